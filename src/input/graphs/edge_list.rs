//! Edge lists: on each line two nodes, with any labels, and perhaps a weight.

use std::borrow::Cow;
use std::collections::HashSet;

use indexmap::IndexSet;
use itertools::Itertools;

use super::Edges;
use crate::Result;
use crate::error::bad_input;
use crate::input::document::{Document, Names};
use crate::input::options::Options;
use crate::input::table::heading::words;
use crate::input::table::number::is_number;
use crate::input::table::{Grid, Row, Table};
use crate::wording::counted;

const ENDS: [[&str; 2]; 12] = [
    ["source", "target"],
    ["source", "destination"],
    ["from", "to"],
    ["src", "dst"],
    ["src", "dest"],
    ["origin", "destination"],
    ["u", "v"],
    ["node1", "node2"],
    ["nodea", "nodeb"],
    ["id1", "id2"],
    ["fromnodeid", "tonodeid"],
    ["tail", "head"],
];
const WEIGHTS: [&str; 8] = ["weight", "w", "length", "distance", "dist", "cost", "km", "value"];
/// Fewer pairs of whole numbers than this have the pattern of a graph too often by chance.
const FEWEST_TO_SUSPECT: usize = 8;

/// The columns of the two ends, if these headings name them.
fn named_ends(headings: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    let keys =
        headings.iter().take(100).map(|heading| words(heading.as_ref()).concat()).collect_vec();
    let position = |name: &str| keys.iter().position(|key| key == name);
    ENDS.iter().find_map(|[from, to]| Some([position(from)?, position(to)?]))
}

/// The row or comment, at most a few from the top, that names the ends.
fn named_header<'g>(grid: &'g Grid<'_>) -> Option<&'g Row> {
    let width = grid.rows.last()?.cells.len();
    let above = grid.comments.iter().filter(|row| row.line < grid.rows[0].line);
    let wordy = grid.rows.iter().take(5).take_while(|row| {
        row.line == grid.rows[0].line || !grid.row(row).iter().any(|cell| is_number(cell))
    });
    wordy.chain(above).find(|row| row.cells.len() == width && named_ends(grid.row(row)).is_some())
}

/// Whether a table is plainly an edge list: by its headings, or by two columns that share names.
pub(in crate::input) fn is_one(grid: &Grid<'_>) -> bool {
    let has_coordinates = |row: &Row| {
        grid.row(row)
            .iter()
            .any(|cell| ["x", "lat", "latitude"].contains(&cell.to_lowercase().as_str()))
            && row.cells.len() > 3
    };
    if let Some(header) = named_header(grid) {
        // `u` and `v` are also the names of coordinates.
        let is_a_node = |cell: &Cow<'_, str>| {
            cell.parse()
                .map_or(!is_number(cell), |number: f64| number >= 0.0 && number.fract() == 0.0)
        };
        let ends = named_ends(grid.row(header)).unwrap_or_default();
        let has_nodes =
            |row: &Row| ends.iter().filter_map(|&end| grid.row(row).get(end)).all(is_a_node);
        return !has_coordinates(header) && grid.rows.iter().all(has_nodes);
    }
    let rows = || grid.rows.iter().skip(1).map(|row| grid.filled(row));
    let is_two_names = |cells: &[Cow<'_, str>]| {
        (2..=3).contains(&cells.len()) && !cells[..2].iter().any(|cell| is_number(cell))
    };
    grid.rows.len() > 1 && rows().all(is_two_names) && {
        let all = || grid.rows.iter().map(|row| grid.row(row));
        let sources: HashSet<_> = all().map(|cells| &cells[0]).collect();
        all().any(|cells| cells.get(1).is_some_and(|target| sources.contains(target)))
            || rows().all(|cells| cells.len() == 2)
    }
}

/// Whether pairs of whole numbers, with no header, use every number up to their largest as the
/// nodes of a graph do.
pub(in crate::input) fn may_be_one(table: &Table<'_>) -> bool {
    if table.has_header || !(2..=3).contains(&table.width()) || table.body.len() < FEWEST_TO_SUSPECT
    {
        return false;
    }
    let pair =
        |row: &Row| Some((table.cell(row, 0).parse().ok()?, table.cell(row, 1).parse().ok()?));
    let Some(pairs) = table.body.iter().map(pair).collect::<Option<Vec<(u32, u32)>>>() else {
        return false;
    };
    let ends = || pairs.iter().flat_map(|&(u, v)| [u, v]);
    let (least, most) = ends().minmax().into_option().unwrap_or_default();
    let (nodes, loops) =
        ((most - least) as usize + 1, pairs.iter().filter(|(u, v)| u == v).count());
    let is_oriented = pairs.iter().all(|(u, v)| u <= v) || pairs.iter().all(|(u, v)| u >= v);
    let is_numbered = table.width() == 3 && table.counts_rows(0) && !is_oriented;
    least <= 1
        && nodes <= pairs.len() + 1
        && !is_numbered
        && (loops == 0 || (is_oriented && 2 * loops < nodes))
        && ends().unique().count() == nodes
}

/// NetworkX writes an edge's data as `{'weight': 3}`.
pub(in crate::input) fn without_python_dictionaries(text: &str) -> Cow<'_, str> {
    let plain =
        |line: &str| match line.trim_end().strip_suffix('}').and_then(|line| line.split_once(" {"))
        {
            Some((ends, data)) => {
                let weight =
                    data.split_once("'weight':").and_then(|(_, rest)| rest.split(',').next());
                format!("{ends} {}", weight.unwrap_or("1"))
            }
            None => line.to_owned(),
        };
    if text.trim_end().ends_with('}') {
        text.lines().map(plain).join("\n").into()
    } else {
        text.into()
    }
}

pub(in crate::input) fn read(mut grid: Grid<'_>, options: &Options) -> Result<Document> {
    let header = match options.header {
        Some(false) => None,
        stated => named_header(&grid)
            .or(grid.rows.first().filter(|_| stated.is_some()))
            .cloned()
            .map_or_else(|| unnamed_header(&grid), |row| Ok(Some(row)))?,
    };
    grid.rows.retain(|row| header.as_ref().is_none_or(|header| row.line > header.line));
    let Some(first) = grid.rows.first() else {
        bad_input!("there are no edges; expected two nodes on each line")
    };
    let width = grid.filled(first).len();
    let mut headings =
        header.iter().flat_map(|row| grid.row(row)).map(|cell| cell.to_string()).collect_vec();
    headings.extend((headings.len() + 1..=width).map(|number| number.to_string()));
    if let Some(row) = grid.rows.iter().find(|row| {
        grid.filled(row).len() < 2
            || (row.cells.len() != first.cells.len() && grid.filled(row).len() != width)
    }) {
        bad_input!(
            "line {} has {}; expected {}: two nodes and perhaps a weight",
            row.line,
            counted(grid.filled(row).len(), "cell"),
            width.max(2)
        );
    }
    let table =
        Table::of_records(grid, headings, header.is_some(), "line").with_decimal(options.decimal);
    let (ends, weight) = columns(&table, options)?;
    if let Some(row) =
        table.body.iter().find(|row| ends.iter().any(|&end| table.cell(row, end).is_empty()))
    {
        bad_input!("{}: expected a node, not an empty cell", table.place(row));
    }

    let labels =
        || table.body.iter().flat_map(|row| ends.map(|end| plain_label(table.cell(row, end))));
    let mut nodes: IndexSet<&str> = labels().collect();
    if nodes.iter().all(|label| label.parse::<i64>().is_ok()) {
        nodes.sort_by_cached_key(|label| label.parse::<i64>().ok());
    }
    let (mut edges, numbers) = (Edges::default(), table.numbers(weight.as_slice())?);
    for (row, (u, v)) in
        table.body.iter().zip(labels().filter_map(|label| nodes.get_index_of(label)).tuples())
    {
        edges.add(u, v, weight.map_or(Ok(1.0), |column| numbers.length_at(row, column))?);
    }
    let counts_from =
        |start: usize| nodes.iter().zip(start..).all(|(label, number)| label.parse() == Ok(number));
    let names = match (counts_from(0), counts_from(1)) {
        (true, _) => Names::Indices,
        (_, true) => Names::FromOne,
        _ => Names::Listed(nodes.iter().map(|&label| label.to_owned()).collect()),
    };
    let format = format!(
        "an edge list, from columns {}",
        table.list(&ends.into_iter().chain(weight).collect_vec())
    );
    Ok(edges.into_document(&format, nodes.len(), names))
}

/// A spreadsheet may have turned node 12 into 12.0.
fn plain_label(cell: &str) -> &str {
    cell.strip_suffix(".0").filter(|whole| whole.parse::<i64>().is_ok()).unwrap_or(cell)
}

/// The first row, if it differs from the rest as a header would.
fn unnamed_header(grid: &Grid<'_>) -> Result<Option<Row>> {
    let [first, rest @ ..] = &grid.rows[..] else { return Ok(None) };
    let cells = grid.filled(first);
    let holds_numbers = |column: usize| {
        rest.iter().all(|row| grid.row(row).get(column).is_some_and(|cell| is_number(cell)))
    };
    if rest.is_empty() {
        return Ok(None);
    }
    if !cells.iter().any(|cell| is_number(cell)) && (0..cells.len()).any(holds_numbers) {
        return Ok(Some(first.clone()));
    }
    let ends = || rest.iter().flat_map(|row| grid.row(row).iter().take(2));
    let is_size =
        match cells.iter().map(|cell| cell.parse().ok()).collect::<Option<Vec<usize>>>().as_deref()
        {
            Some(&[nodes, edges]) => {
                edges == rest.len()
                    && ends().all(|end| end.parse().is_ok_and(|end: usize| end <= nodes))
                    && 2 * ends().unique().count() > nodes
            }
            _ => false,
        };
    let is_apart = rest.len() > 2
        && !cells.iter().any(|cell| is_number(cell))
        && !ends().any(|end| cells.contains(end));
    if is_size && rest.iter().all(|row| row.cells.len() == 3) {
        return Ok(Some(first.clone()));
    }
    if (is_size && rest.len() > 2) || is_apart {
        bad_input!(
            "line {}: is `{}` a header or an edge? Say which with header=true or header=false",
            first.line,
            cells.join(" ")
        );
    }
    Ok(None)
}

fn columns(table: &Table<'_>, options: &Options) -> Result<([usize; 2], Option<usize>)> {
    if let Some(names) = &options.columns {
        return match names.split(',').map(|name| table.column(name)).collect::<Result<Vec<_>>>()?[..]
        {
            [u, v] => Ok(([u, v], None)),
            [u, v, weight] => Ok(([u, v], Some(weight))),
            _ => bad_input!("for an edge list, `columns` names two nodes and perhaps a weight"),
        };
    }
    let first = usize::from(table.has_header && table.headings[0].is_empty() && table.width() > 2);
    let ends = named_ends(&table.headings).unwrap_or([first, first + 1]);
    let others =
        (first..table.width()).filter(|column| !ends.contains(column) && !table.is_empty(*column));
    let is_weight = |&column: &usize| {
        words(&table.headings[column]).first().is_some_and(|word| WEIGHTS.contains(&word.as_str()))
    };
    let may_be_weight = |&column: &usize| {
        table.is_numeric(column)
            && table.meaning(column).is_none_or(|meaning| !meaning.is_a_label())
    };
    let named = others.clone().filter(is_weight).collect_vec();
    match if named.is_empty() { others.filter(may_be_weight).collect_vec() } else { named }[..] {
        [] => Ok((ends, None)),
        [weight] => Ok((ends, Some(weight))),
        ref several => bad_input!(
            "which of the columns {} is the weight? Name the nodes and the weight with columns=a,b,c",
            table.list(several)
        ),
    }
}
