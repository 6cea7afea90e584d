//! Tables of distances and of service costs, and how a square table is told from points.

use std::collections::HashMap;

use itertools::Itertools;

use super::document::{Content, Document, Names};
use super::options::{Needs, Options};
use super::sites::{self, Extras};
use super::table::heading::{Meaning, is_bare};
use super::table::number::is_missing;
use super::table::{Row, Table, counts_from};
use crate::Result;
use crate::error::bad_input;
use crate::wording::counted;

/// Distances from dot products leave about the root of the machine's precision on the diagonal.
const NOISE: f64 = 1e-7;

/// The columns of a table that may be a matrix.
struct Block {
    label: Option<usize>,
    /// Where the headings repeat the labels, in the order of the rows.
    columns: Vec<usize>,
    is_labelled_twice: bool,
}

impl Block {
    fn new(table: &Table<'_>, options: &Options) -> Result<Self> {
        let is_there = |&column: &usize| {
            !table.is_empty(column) || (table.has_header && !table.headings[column].is_empty())
        };
        let mut columns = (0..table.width()).filter(is_there).collect_vec();
        let size = table.body.len();
        // An empty column may be the edge of a triangle, but not beside a whole square.
        let is_blank = |&column: &usize| table.cells(column).all(is_missing);
        let is_whole = |&&column: &&usize| {
            table.cells(column).filter(|cell| is_missing(cell)).nth(1).is_none()
                && table.is_numeric(column)
        };
        if columns.iter().any(is_blank) && columns.iter().filter(is_whole).count() >= size {
            columns.retain(|column| !is_blank(column));
        }
        let has_labels = |&first: &usize| {
            columns.len() == size + 1
                && (table.counts_rows(first)
                    || (table.has_header && table.cells(first).all_unique()))
        };
        let by_heading: HashMap<&str, usize> =
            columns.iter().map(|&column| (table.headings[column].as_str(), column)).collect();
        let headed_by = |label: usize| {
            let ordered: Vec<usize> = table
                .cells(label)
                .map(|name| by_heading.get(name).copied())
                .collect::<Option<_>>()?;
            (table.has_header
                && size > 1
                && ordered.iter().all_unique()
                && !ordered.contains(&label))
            .then_some(ordered)
        };
        let is_text = |column: usize| !table.is_numeric(column) && !is_blank(&column);
        let label = match &options.label_column {
            Some(name) => Some(table.column(name)?),
            None => columns
                .iter()
                .copied()
                .find(|&column| is_text(column))
                .or(columns.first().copied().filter(has_labels)),
        };
        let ordered = label.and_then(headed_by);
        // Any table that pandas saves may have both its rows and its columns numbered.
        let is_labelled_twice =
            ordered.is_some() && label.is_some_and(|label| !table.counts_rows(label));
        let is_a_remark = |column: usize| {
            is_text(column) && ordered.as_ref().is_none_or(|ordered| !ordered.contains(&column))
        };
        columns.retain(|&column| Some(column) != label && !is_a_remark(column));
        let columns = ordered.filter(|ordered| ordered.len() == columns.len()).unwrap_or(columns);
        Ok(Self { label, columns, is_labelled_twice })
    }
}

/// Whether a table holds distances rather than points. A doubtful one is refused with a question.
pub(super) fn is_one(table: &Table<'_>, options: &Options) -> Result<bool> {
    let size = table.body.len();
    let is_a_coordinate =
        |column: usize| table.meaning(column).is_some_and(Meaning::is_a_coordinate);
    let has_coordinates = (0..table.width()).any(is_a_coordinate);
    if size < 2 || table.width() + 1 < size || options.columns.is_some() {
        return Ok(false);
    }
    let Block { columns, is_labelled_twice, .. } = Block::new(table, options)?;
    let side = size.min(columns.len());
    // `Long Beach` and `East` may also head a matrix.
    let is_an_axis = |&column: &usize| is_a_coordinate(column) && is_bare(&table.headings[column]);
    let may_be_names = size == columns.len() && size > 2 && !columns.iter().all(is_an_axis);
    if is_labelled_twice || (has_coordinates && !may_be_names) || side < 2 {
        return Ok(is_labelled_twice);
    }
    let numbers = match table.numbers(&columns) {
        Err(_) if has_coordinates => return Ok(false),
        numbers => numbers?,
    };
    let cell = |i: usize, j: usize| table.cell(&table.body[i], columns[j]);
    let entry = |i: usize, j: usize| numbers.parse(cell(i, j));
    let is_hollow =
        (0..side).all(|i| is_missing(cell(i, i)) || is_nought(i, side, |j| entry(i, j)));
    let is_mirrored = |(i, j): (usize, usize)| match entry(i, j).zip(entry(j, i)) {
        Some((a, b)) => (a - b).abs() <= 1e-6 * a.abs(),
        None => true,
    };
    let is_symmetric = (0..side).flat_map(|i| (0..i).map(move |j| (i, j))).all(is_mirrored);
    let has_even_diagonal = (0..side).map(|i| entry(i, i)).all_equal();
    let has_distances =
        (1..side).any(|i| entry(i, 0).or(entry(0, i)).is_some_and(|entry| entry > 0.0));
    Ok(match (size == columns.len(), is_hollow) {
        _ if has_coordinates => is_hollow && is_symmetric,
        // A matrix that has lost a row or a column.
        (false, _) => is_hollow && is_symmetric && has_distances && side > 2,
        (true, true) if is_symmetric || side > 3 => true,
        (true, true) => bad_input!(
            "is this a matrix of distances that differ by direction, or {size} points in {size} dimensions? Say which with --format matrix or --format points"
        ),
        // Similarities, which `read` refuses.
        (true, false) if side > 2 => is_symmetric || has_even_diagonal,
        (true, false) => is_symmetric && has_even_diagonal,
    })
}

/// Whether a row's entry on the diagonal is 0, but for the rounding errors of what computed it.
fn is_nought(diagonal: usize, size: usize, entry: impl Fn(usize) -> Option<f64>) -> bool {
    entry(diagonal).map(f64::abs).is_some_and(|own| {
        own == 0.0 || (own < NOISE && (0..size).filter_map(&entry).any(|other| own < NOISE * other))
    })
}

/// Whether many pairs are 0 apart although their rows differ, which coinciding points never do.
fn is_an_adjacency_matrix(rows: &[Vec<f64>]) -> bool {
    let weigh =
        |row: &Vec<f64>| row.iter().zip(1..).map(|(entry, at)| entry * f64::from(at).sqrt()).sum();
    let prints: Vec<f64> = rows.iter().map(weigh).collect();
    let pairs = (0..rows.len()).cartesian_product(0..rows.len());
    let gaps = pairs.filter(|&(i, j)| rows[i][j] == 0.0 && prints[i] != prints[j]).count();
    gaps > 0 && 4 * gaps >= rows.len() * (rows.len() - 1)
}

/// An empty cell stands for its mirror image, and on the diagonal for 0.
pub(super) fn read(table: Table<'_>, options: &Options) -> Result<Document> {
    let Block { label, columns, .. } = Block::new(&table, options)?;
    let size = table.body.len();
    if columns.len() != size {
        bad_input!(
            "a distance matrix is square, but this one has {} and {}, ending on {}; if the rows are points, give --format points",
            counted(size, "row"),
            counted(columns.len(), "column"),
            table.place(&table.body[size - 1])
        );
    }
    let numbers = table.numbers(&columns)?;
    let is_blank = |i: usize, j: usize| is_missing(table.cell(&table.body[i], columns[j]));
    let pairs = || (0..size).flat_map(|i| (0..i).map(move |j| (i, j)));
    let is_triangle = pairs().all(|(i, j)| is_blank(i, j)) || pairs().all(|(i, j)| is_blank(j, i));
    let entry = |i: usize, j: usize| match (i == j, is_blank(i, j)) {
        (true, true) => Ok(0.0),
        (false, true) if is_triangle => numbers.length_at(&table.body[j], columns[i]),
        (false, _) => numbers.length_at(&table.body[i], columns[j]),
        (true, false) => match numbers.at(&table.body[i], columns[i])? {
            _ if is_nought(i, size, |j| numbers.parse(table.cell(&table.body[i], columns[j]))) => {
                Ok(0.0)
            }
            other => bad_input!(
                "{}: the diagonal holds {other}; expected 0. Are these similarities rather than distances? If the rows are points, give --format points",
                table.place(&table.body[i])
            ),
        },
    };
    (0..size).try_for_each(|i| entry(i, i).map(drop))?;
    let mut rows: Vec<Vec<f64>> =
        (0..size).map(|i| (0..size).map(|j| entry(i, j)).try_collect()).try_collect()?;
    let mut notes =
        vec![format!("read as a matrix of distances between {}", counted(size, "point"))];
    let is_stated = options.format.as_deref() == Some("matrix");
    // Programs fill the half that they do not compute with zeros.
    if size > 2
        && (pairs().all(|(i, j)| rows[i][j] == 0.0) != pairs().all(|(i, j)| rows[j][i] == 0.0))
    {
        for (i, j) in pairs() {
            let distance = rows[i][j].max(rows[j][i]);
            (rows[i][j], rows[j][i]) = (distance, distance);
        }
        notes.push("one triangle is all zeros, so the other was mirrored".to_owned());
    }
    if !is_stated && is_an_adjacency_matrix(&rows) {
        bad_input!(
            "many entries off the diagonal are 0; is this an adjacency matrix? Give a graph as an edge list, or confirm that these are distances with --format matrix"
        );
    }
    notes.extend_from_slice(&table.notes);
    // Remarks that repeat name the rows worse than the headings do.
    let is_apt = |&label: &usize| {
        options.label_column.is_some() || !table.has_header || table.cells(label).all_unique()
    };
    let names = match label.filter(is_apt) {
        None if table.has_header => {
            Names::Listed(columns.iter().map(|&column| table.headings[column].clone()).collect())
        }
        label => sites::names(&table, label),
    };
    Ok(Document::new(Content::Matrix(rows), names, notes))
}

/// A row for each facility, and a column for each client.
pub(super) fn read_costs(table: Table<'_>, options: &Options, needs: Needs) -> Result<Document> {
    let extras = Extras::find(&table, options, needs)?;
    let is_label = |&column: &usize| {
        !table.is_numeric(column) || table.meaning(column).is_some_and(Meaning::is_a_label)
    };
    let label = extras.label.or(Some(0).filter(is_label));
    let clients = (0..table.width())
        .filter(|&column| ![label, extras.cost].contains(&Some(column)) && !table.is_empty(column));
    let clients = clients.collect_vec();
    let first = &table.body[0];
    let is_numbered =
        |start: usize| counts_from(start, clients.iter().map(|&column| table.cell(first, column)));
    if !table.has_header
        && options.header.is_none()
        && label.is_some()
        && clients.len() > 1
        && (is_numbered(0) || is_numbered(1))
    {
        bad_input!(
            "{}: does this row number the clients, or hold costs? Say which with header=true or header=false",
            table.place(first)
        );
    }
    let numbers =
        table.numbers(&(0..table.width()).filter(|&column| Some(column) != label).collect_vec())?;
    let row = |row: &Row| {
        clients.iter().map(|&column| numbers.length_at(row, column)).collect::<Result<Vec<f64>>>()
    };
    let opening = |column: usize| {
        table.body.iter().map(|row| numbers.length_at(row, column)).collect::<Result<Vec<f64>>>()
    };
    let content = Content::Costs {
        rows: table.body.iter().map(row).try_collect()?,
        opening: extras.cost.map(opening).transpose()?,
    };
    let note = format!(
        "read {} of service costs, with clients in columns {}",
        counted(table.body.len(), "row"),
        table.list(&clients)
    );
    Ok(Document::new(
        content,
        sites::names(&table, label),
        [vec![note], table.notes.clone()].concat(),
    ))
}
