//! Points from a table: which columns are coordinates, and which say something else.

use itertools::Itertools;

use super::document::{Content, Document, Names, Role, Sites};
use super::earth;
use super::options::{Needs, Options, Shape};
use super::table::heading::{self, Meaning};
use super::table::{Numbers, Row, Table, number};
use crate::Result;
use crate::error::bad_input;
use crate::wording::{counted, excerpt};

const ROLES: [(Role, &[&str]); 3] = [
    (Role::Client, &["client", "clients", "customer", "demand", "point", "target", "c", "p"]),
    (
        Role::Facility,
        &["facility", "facilities", "site", "depot", "disk", "disc", "sensor", "f", "d"],
    ),
    (Role::Both, &["both"]),
];

/// The columns that are not coordinates.
pub(super) struct Extras {
    pub label: Option<usize>,
    role: Option<usize>,
    pub cost: Option<usize>,
    radius: Option<usize>,
}

impl Extras {
    pub fn find(table: &Table<'_>, options: &Options, needs: Needs) -> Result<Self> {
        let named =
            |name: &Option<String>| name.as_ref().map(|name| table.column(name)).transpose();
        let headed = |meaning: Meaning| match with_meaning(table, meaning)[..] {
            [] => Ok(None),
            [column] => Ok(Some(column)),
            ref several => bad_input!(
                "the columns {} may mean the same; choose with role_column, cost_column or radius_column",
                table.list(several)
            ),
        };
        let find = |is_needed: bool, name: &Option<String>, meaning: Meaning| match named(name)? {
            None if is_needed => headed(meaning),
            column => Ok(column),
        };
        // Single letters are as likely to be names.
        let holds_roles = |&column: &usize| {
            table.cells(column).all(|cell| cell.len() > 1 && role(cell).is_some())
        };
        let role = find(needs.roles, &options.role_column, Meaning::Role)?
            .or_else(|| (0..table.width()).filter(|_| needs.roles).find(holds_roles));
        Ok(Self {
            label: named(&options.label_column)?,
            role,
            cost: find(needs.opening_costs, &options.cost_column, Meaning::OpeningCost)?,
            radius: find(needs.radii, &options.radius_column, Meaning::Radius)?,
        })
    }

    pub fn all(&self) -> Vec<usize> {
        [self.label, self.role, self.cost, self.radius].into_iter().flatten().collect()
    }
}

pub(super) fn read(table: Table<'_>, options: &Options, needs: Needs) -> Result<Document> {
    let mut extras = Extras::find(&table, options, needs)?;
    let (columns, is_geographic) = coordinate_columns(&table, options, needs.shape, &extras.all())?;
    let taken = [columns.clone(), extras.all()].concat();
    extras.label = extras.label.or_else(|| label_column(&table, &taken));
    let measured = columns.iter().copied().chain(extras.cost).chain(extras.radius).collect_vec();
    let numbers = table.numbers(&measured)?;

    let mut sites = Sites { dimension: columns.len(), ..Sites::default() };
    let mut notes = table.notes.clone();
    notes.insert(0, describe(&table, &columns, &extras));
    if is_geographic {
        let place = |row: &Row| {
            Ok([
                angle(&table, &numbers, row, columns[0], 360.0)?,
                angle(&table, &numbers, row, columns[1], 90.0)?,
            ])
        };
        let places: Vec<[f64; 2]> = table.body.iter().map(place).collect::<Result<_>>()?;
        sites.coordinates =
            earth::project(&places, |index| table.place(&table.body[index]))?.into_flattened();
        sites.places = Some(places);
        notes.push(
            "longitude and latitude were projected to km east and north of their middle".to_owned(),
        );
    } else {
        sites.coordinates.reserve(table.body.len() * columns.len());
        for row in &table.body {
            for &column in &columns {
                sites.coordinates.push(numbers.at(row, column)?);
            }
        }
        let units = columns.iter().map(|&column| heading::unit(&table.headings[column]));
        sites.unit = units.clone().all_equal_value().ok().flatten();
        if needs.shape != Shape::Profile && !units.flatten().all_equal() {
            notes.push("the headings name different units, and none was converted".to_owned());
        }
    }
    sites.roles = extras.role.map(|column| roles(&table, column)).transpose()?;
    let roles = sites.roles.as_deref();
    let sizes = |column: usize, blank_is_a_client: bool| {
        let size = |(index, row): (usize, &Row)| {
            let is_client = roles.map_or(blank_is_a_client, |roles| roles[index] == Role::Client);
            if is_client && number::is_missing(table.cell(row, column)) {
                Ok(0.0)
            } else {
                numbers.length_at(row, column)
            }
        };
        table.body.iter().enumerate().map(size).collect::<Result<Vec<f64>>>()
    };
    sites.opening_costs = extras.cost.map(|column| sizes(column, false)).transpose()?;
    sites.radii = extras.radius.map(|column| sizes(column, true)).transpose()?;
    Ok(Document::new(Content::Sites(sites), names(&table, extras.label), notes))
}

pub(super) fn names(table: &Table<'_>, column: Option<usize>) -> Names {
    let name = |(index, cell): (usize, &str)| {
        if cell.is_empty() { index.to_string() } else { cell.to_owned() }
    };
    match column {
        Some(column) if !table.counts_rows(column) => {
            Names::Listed(table.cells(column).enumerate().map(name).collect())
        }
        Some(column) if table.cells(column).next().is_some_and(|cell| cell.starts_with('1')) => {
            Names::FromOne
        }
        _ => Names::Indices,
    }
}

fn with_meaning(table: &Table<'_>, meaning: Meaning) -> Vec<usize> {
    (0..table.width()).filter(|&column| table.meaning(column) == Some(meaning)).collect()
}

/// The coordinates, and whether they are longitude and latitude.
fn coordinate_columns(
    table: &Table<'_>,
    options: &Options,
    shape: Shape,
    taken: &[usize],
) -> Result<(Vec<usize>, bool)> {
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
        with_meaning(table, meaning).into_iter().filter(is_open).collect_vec()
    };
    let pair = |a: Meaning, b: Meaning| {
        Some([headed(a), headed(b)].concat()).filter(|pair| pair.len() == 2 && headed(a).len() == 1)
    };
    let degrees = [headed(Meaning::Longitude), headed(Meaning::Latitude)];
    let profile = pair(Meaning::Distance, Meaning::Elevation).filter(|_| shape == Shape::Profile);
    if degrees.iter().all(|columns| !columns.is_empty()) && profile.is_none() {
        let columns = chosen.clone().filter(|chosen| chosen.len() > 2).unwrap_or(degrees.concat());
        match shape {
            Shape::Profile => bad_input!(
                "a profile has columns of distance and elevation, not of longitude and latitude"
            ),
            _ if columns.len() == 2 => return Ok((columns, true)),
            _ => bad_input!(
                "a place has one latitude and one longitude; choose them from {} with columns=a,b",
                table.list(&columns)
            ),
        }
    }
    let cartesian = pair(Meaning::X, Meaning::Y).map(|pair| [pair, headed(Meaning::Z)].concat());
    let columns =
        chosen.clone().or(profile).or(cartesian).unwrap_or_else(|| measurements(table, taken));
    match (columns.len(), shape) {
        (2, _) | (1.., Shape::Space) => Ok((columns, false)),
        (0, _) => bad_input!("no column holds coordinates; name them with columns=a,b"),
        (count, _) => bad_input!(
            "expected two columns of coordinates, but found {count} ({}); name them with columns=a,b",
            table.list(&columns)
        ),
    }
}

/// The columns of numbers that name no row.
pub(super) fn measurements(table: &Table<'_>, taken: &[usize]) -> Vec<usize> {
    let is_measured = |&column: &usize| {
        let is_other = |meaning: Meaning| meaning.is_a_label() || meaning == Meaning::OpeningCost;
        !taken.contains(&column)
            && !table.meaning(column).is_some_and(is_other)
            && table.is_numeric(column)
    };
    let mut columns = (0..table.width()).filter(is_measured).collect_vec();
    if columns.len() > 2 && columns[0] == 0 && table.body.len() > 2 && table.counts_rows(0) {
        columns.remove(0);
    }
    columns
}

/// The column that best tells the rows apart for a reader.
fn label_column(table: &Table<'_>, taken: &[usize]) -> Option<usize> {
    let rank = |column: usize| {
        let is_distinct = table.cells(column).take(1000).all_unique();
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

fn angle(
    table: &Table<'_>,
    numbers: &Numbers<'_>,
    row: &Row,
    column: usize,
    most: f64,
) -> Result<f64> {
    let cell = table.cell(row, column);
    let angle = numbers.parse(cell).or_else(|| number::degrees(cell));
    let expected = if most > 90.0 { "a longitude in degrees" } else { "a latitude in degrees" };
    numbers.checked(row, column, expected, angle.filter(|angle| angle.abs() <= most))
}

fn role(cell: &str) -> Option<Role> {
    let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
    ROLES.iter().find(|(_, words)| is_among(words)).map(|&(role, _)| role)
}

fn roles(table: &Table<'_>, column: usize) -> Result<Vec<Role>> {
    let of = |row: &Row| match role(table.cell(row, column)) {
        Some(role) => Ok(role),
        None => bad_input!(
            "{}: expected client, facility, point, disk or both in column {}, not `{}`",
            table.place(row),
            table.list(&[column]),
            excerpt(table.cell(row, column))
        ),
    };
    table.body.iter().map(of).collect()
}

fn describe(table: &Table<'_>, columns: &[usize], extras: &Extras) -> String {
    let mut note = format!(
        "read {} as points in {}, from {} {}",
        counted(table.body.len(), "row"),
        counted(columns.len(), "dimension"),
        if columns.len() == 1 { "column" } else { "columns" },
        table.list(columns)
    );
    for (what, column) in [
        ("labels", extras.label),
        ("roles", extras.role),
        ("opening costs", extras.cost),
        ("radii", extras.radius),
    ] {
        note.extend(column.map(|column| format!("; {what} from column {}", table.list(&[column]))));
    }
    let mut is_used = vec![false; table.width()];
    columns.iter().chain(&extras.all()).for_each(|&column| is_used[column] = true);
    let is_there = |column: usize| {
        !table.is_empty(column) || (table.has_header && !table.headings[column].is_empty())
    };
    let unused =
        (0..table.width()).filter(|&column| !is_used[column] && is_there(column)).collect_vec();
    if !unused.is_empty() {
        note += &format!("; not used: {}", table.list(&unused));
    }
    note
}
