//! Points from a table, with their labels, roles, opening costs and radii.

use itertools::Itertools;

use super::columns::{Evidence, coordinate_columns, label_column, with_meaning};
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
        &[
            "facility",
            "facilities",
            "site",
            "depot",
            "warehouse",
            "plant",
            "disk",
            "disc",
            "sensor",
            "f",
            "d",
        ],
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
            Some(column) if !is_needed => {
                bad_input!("this problem has no use for column {}", table.list(&[column]))
            }
            column => Ok(column),
        };
        // Single letters are as likely to be names.
        let holds_roles = |&column: &usize| {
            table.cells(column).all(|cell| cell.len() > 1 && role(cell).is_some())
                // One misspelt role must not hide all the others.
                || (table.meaning(column) == Some(Meaning::Kind)
                    && table.cells(column).filter_map(role).any(|role| role == Role::Client)
                    && table.cells(column).filter_map(role).any(|role| role == Role::Facility))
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
    let (columns, evidence) = coordinate_columns(&table, options, needs.shape, &extras.all())?;
    let is_geographic = evidence == Evidence::Degrees;
    let taken = [columns.clone(), extras.all()].concat();
    extras.label = extras.label.or_else(|| label_column(&table, &taken));
    let measured = columns.iter().copied().chain(extras.cost).chain(extras.radius).collect_vec();
    let numbers = table.numbers(&measured)?;

    let mut sites = Sites { dimension: columns.len(), ..Sites::default() };
    let mut notes = table.notes.clone();
    notes.insert(0, describe(&table, &columns, &extras));
    if is_geographic {
        let [is_west, is_south] =
            [0, 1].map(|axis| heading::counts_backwards(&table.headings[columns[axis]]));
        let place = |row: &Row| {
            Ok([
                angle(&table, &numbers, row, columns[0], 360.0, is_west)?,
                angle(&table, &numbers, row, columns[1], 90.0, is_south)?,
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
        sites.unit = units
            .clone()
            .all_equal_value()
            .ok()
            .flatten()
            .map(|name| (heading::metres(&name), name));
        let distances =
            sites.coordinates.iter().step_by(2).filter(|_| needs.shape == Shape::Profile);
        if let Some(row) = distances.tuple_windows().position(|(a, b)| b <= a) {
            bad_input!(
                "{}: the distance does not increase; expected a profile from left to right",
                table.place(&table.body[row + 1])
            );
        }
        if needs.shape != Shape::Profile && !units.flatten().all_equal() {
            if needs.shape == Shape::Plane {
                bad_input!(
                    "the columns {} name different units; expected one for both",
                    table.list(&columns)
                );
            }
            notes.push("the headings name different units, and none was converted".to_owned());
        }
    }
    if needs.opening_costs
        && evidence == Evidence::Guessed
        && options.format.as_deref() != Some("points")
        && may_be_service_costs(&table, &extras, &sites)
    {
        bad_input!(
            "do the columns {} hold coordinates, or the cost of serving each client? Say which with --format points or --format costs",
            table.list(&columns)
        );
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
    let unit =
        if is_geographic { Some("km") } else { sites.unit.as_ref().map(|(_, name)| name.as_str()) };
    let radius_unit = extras.radius.and_then(|column| heading::unit(&table.headings[column]));
    if let Some((from, to)) = radius_unit.as_deref().zip(unit)
        && let Some((old, new)) = heading::metres(from).zip(heading::metres(to))
        && old != new
    {
        sites.radii.iter_mut().flatten().for_each(|radius| *radius = *radius * old / new);
        notes.push(format!("radii were converted from {from} to {to}"));
    }
    Ok(Document::new(Content::Sites(sites), names(&table, extras.label), notes))
}

/// Whether the rows may be facilities, with a column for each client.
fn may_be_service_costs(table: &Table<'_>, extras: &Extras, sites: &Sites) -> bool {
    let names_facilities = extras.label.is_some_and(|column| {
        heading::words(&table.headings[column])
            .iter()
            .any(|word| word.len() > 1 && role(word) == Some(Role::Facility))
    });
    let is_wide = sites.dimension > sites.len().max(3);
    extras.role.is_none()
        && (extras.cost.is_some() || names_facilities || is_wide)
        && sites.coordinates.iter().all(|&number| number >= 0.0)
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

fn angle(
    table: &Table<'_>,
    numbers: &Numbers<'_>,
    row: &Row,
    column: usize,
    most: f64,
    is_backwards: bool,
) -> Result<f64> {
    let cell = table.cell(row, column);
    let signed = |angle: f64| if is_backwards && angle > 0.0 { -angle } else { angle };
    let angle = numbers.parse(cell).map(signed).or_else(|| number::degrees(cell));
    let (expected, wrong_letters) = if most > 90.0 {
        ("a longitude in degrees", ['N', 'S'])
    } else {
        ("a latitude in degrees", ['E', 'W'])
    };
    let angle =
        angle.filter(|_| !cell.starts_with(wrong_letters) && !cell.ends_with(wrong_letters));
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
