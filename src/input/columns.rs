//! Which columns of a table are coordinates, and which names the rows.

use itertools::Itertools;

use super::options::{Options, Shape};
use super::table::Table;
use super::table::heading::{self, Meaning};
use super::table::number::{is_missing, is_wrapped};
use crate::Result;
use crate::error::bad_input;
use crate::wording::excerpt;

/// So many rows tell whether a column's cells are alike or distinct.
const SAMPLED_ROWS: usize = 1000;

pub(super) fn with_meaning(table: &Table<'_>, meaning: Meaning) -> Vec<usize> {
    (0..table.width()).filter(|&column| table.meaning(column) == Some(meaning)).collect()
}

/// Why columns count as coordinates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Evidence {
    /// They are headed longitude and latitude.
    Degrees,
    /// Their headings or the user say so.
    Named,
    /// They hold numbers, and nothing says what they are.
    Guessed,
}

pub(super) fn coordinate_columns(
    table: &Table<'_>,
    options: &Options,
    shape: Shape,
    taken: &[usize],
) -> Result<(Vec<usize>, Evidence)> {
    let chosen: Option<Vec<usize>> = options
        .columns
        .as_ref()
        .map(|names| names.split(',').map(|name| table.column(name)).try_collect())
        .transpose()?;
    if let Some(&twice) = chosen.iter().flatten().duplicates().next() {
        bad_input!("`columns` names column {} twice", table.list(&[twice]));
    }
    let headed = |meaning: Meaning| {
        let is_open = |column: &usize| {
            chosen.as_ref().map_or(!taken.contains(column), |chosen| chosen.contains(column))
        };
        let all = with_meaning(table, meaning).into_iter().filter(is_open).collect_vec();
        // `x` wins over `x offset`, and over the `X` that R gives to old row numbers.
        let is_plain = |&column: &usize| {
            heading::is_bare(&table.headings[column]) && !table.counts_rows(column)
        };
        all.iter()
            .copied()
            .filter(is_plain)
            .exactly_one()
            .map_or_else(|_| all.clone(), |only| vec![only])
    };
    let pair = |a: Meaning, b: Meaning| {
        Some([headed(a), headed(b)].concat()).filter(|pair| pair.len() == 2 && headed(a).len() == 1)
    };
    let degrees = [headed(Meaning::Longitude), headed(Meaning::Latitude)];
    let profile = pair(Meaning::Distance, Meaning::Elevation)
        .or(pair(Meaning::Distance, Meaning::Z))
        .filter(|_| shape == Shape::Profile);
    if degrees.iter().all(|columns| !columns.is_empty()) && profile.is_none() {
        let columns = chosen.clone().filter(|chosen| chosen.len() > 2).unwrap_or(degrees.concat());
        match shape {
            Shape::Profile => bad_input!(
                "a profile has columns of distance and elevation, not of longitude and latitude"
            ),
            _ if columns.len() == 2 => return Ok((columns, Evidence::Degrees)),
            _ => bad_input!(
                "a place has one latitude and one longitude; choose them from {} with columns=a,b",
                table.list(&columns)
            ),
        }
    }
    let cartesian = pair(Meaning::X, Meaning::Y).map(|pair| [pair, headed(Meaning::Z)].concat());
    let (columns, evidence) = match chosen.clone().or(profile).or(cartesian) {
        Some(columns) => (columns, Evidence::Named),
        None if degrees[1].iter().any(|&column| table.is_numeric(column)) => bad_input!(
            "column {} is a latitude, but no heading says longitude; head one `lon`, or name plain coordinates with columns=a,b",
            table.list(&degrees[1])
        ),
        None => (measurements(table, taken, shape)?, Evidence::Guessed),
    };
    match (columns.len(), shape) {
        (2, _) | (1.., Shape::Space) => Ok((columns, evidence)),
        (0, _) => bad_input!("no column holds coordinates; name them with columns=a,b"),
        (count, _) => bad_input!(
            "expected two columns of coordinates, but found {count} ({}); name them with columns=a,b",
            table.list(&columns)
        ),
    }
}

/// The columns of numbers that name no row.
fn measurements(table: &Table<'_>, taken: &[usize], shape: Shape) -> Result<Vec<usize>> {
    let sample =
        |column: usize| table.cells(column).filter(|cell| !is_missing(cell)).take(SAMPLED_ROWS);
    // Passing over such a column would make coordinates of whatever else is there.
    let holds_wrapped = |&column: &usize| {
        !taken.contains(&column)
            && table.meaning(column) != Some(Meaning::Identifier)
            && sample(column).next().is_some()
            && sample(column).all(is_wrapped)
    };
    if let Some(column) = (0..table.width()).find(holds_wrapped) {
        bad_input!(
            "column {} holds cells such as `{}`; expected one bare number in a cell, so split or clean it, or name the coordinates with columns=a,b",
            table.list(&[column]),
            excerpt(sample(column).next().unwrap_or_default())
        );
    }
    // `osmid` and `CUSTOMERID`, but not `acid`.
    let holds_ids = |column: usize| {
        table.headings[column].to_lowercase().ends_with("id")
            && sample(column).all(|cell| cell.parse::<u64>().is_ok())
            && sample(column).all_unique()
    };
    let is_measured = |&column: &usize| {
        let is_other = |meaning: Meaning| meaning.is_a_label() || meaning == Meaning::OpeningCost;
        !taken.contains(&column)
            && !table.meaning(column).is_some_and(is_other)
            && table.is_numeric(column)
            && !holds_ids(column)
    };
    let mut columns = (0..table.width()).filter(is_measured).collect_vec();
    // The distances along a profile may well be 0, 1, 2.
    if shape != Shape::Profile
        && columns.len() > 2
        && table.body.len() > 2
        && table.counts_rows(columns[0])
    {
        columns.remove(0);
    }
    Ok(columns)
}

/// The column that best tells the rows apart for a reader.
pub(super) fn label_column(table: &Table<'_>, taken: &[usize]) -> Option<usize> {
    let rank = |column: usize| {
        let is_distinct = table.cells(column).take(SAMPLED_ROWS).all_unique();
        match table.meaning(column) {
            Some(Meaning::Name) => Some(0),
            Some(Meaning::Role | Meaning::Kind) => None,
            _ if !table.is_numeric(column) => Some(if is_distinct { 1 } else { 3 }),
            Some(Meaning::Identifier) if is_distinct => Some(2),
            _ => (column == 0 && table.counts_rows(0)).then_some(2),
        }
    };
    let open =
        (0..table.width()).filter(|column| !taken.contains(column) && !table.is_empty(*column));
    open.filter_map(|column| Some((rank(column)?, column))).min().map(|(_, column)| column)
}
