//! Edge lists: on each line two nodes, with any labels, and perhaps a weight.

use std::borrow::Cow;

use indexmap::IndexSet;
use itertools::Itertools;

use super::Edges;
use super::edge_signs::{is_weight, konect_kind, named_ends, named_header};
use crate::Result;
use crate::error::bad_input;
use crate::input::document::{Document, Names};
use crate::input::numbers::data_lines;
use crate::input::options::Options;
use crate::input::table::number::is_number;
use crate::input::table::{Grid, Row, Table};
use crate::wording::counted;

/// Rewrites `a -> b`, and the `a b {'weight': 3}` of NetworkX, as plain cells.
pub(in crate::input) fn without_notation(text: &str) -> Cow<'_, str> {
    let plain = |line: &str| {
        if let Some([from, to]) = arrow_ends(line) {
            return format!("{from} {to}");
        }
        let Some((ends, data)) =
            line.trim_end().strip_suffix('}').and_then(|line| line.split_once('{'))
        else {
            return line.to_owned();
        };
        let entries = || data.split(',').filter_map(|entry| entry.split_once(':'));
        let weight = entries()
            .find(|(key, _)| key.trim() == "'weight'")
            .or_else(|| entries().find(|(key, _)| is_weight(key)))
            .map_or("1", |(_, value)| value.trim());
        // NumPy prints `np.float64(3.0)`.
        let bare = weight.strip_suffix(')').and_then(|call| call.split_once('('));
        format!("{ends}{}", bare.map_or(weight, |(_, number)| number))
    };
    let last = text.trim_end().lines().next_back().unwrap_or_default();
    let has_dictionaries = last.ends_with("{}") || (last.ends_with('}') && last.contains("{'"));
    // In a table, `--` may stand for a missing number.
    let has_arrows =
        || data_lines(text).all(|(_, line)| line.starts_with('#') || arrow_ends(line).is_some());
    if has_dictionaries || has_arrows() {
        text.lines().map(plain).join("\n").into()
    } else {
        text.into()
    }
}

fn arrow_ends(line: &str) -> Option<[&str; 2]> {
    let (from, arrow, to) = line.split_whitespace().collect_tuple()?;
    ["--", "->"].contains(&arrow).then_some([from, to.trim_end_matches(';')])
}

pub(in crate::input) fn read(mut grid: Grid<'_>, options: &Options) -> Result<Document> {
    if konect_kind(&grid) == Some("bip") {
        bad_input!(
            "line 1: a bipartite graph numbers each side from 1; expected a label of its own for each node"
        );
    }
    let header = match options.header {
        Some(false) => None,
        stated => named_header(&grid)
            .or(grid.rows.first().filter(|_| stated.is_some()))
            .cloned()
            .map_or_else(|| unnamed_header(&grid), |row| Ok(Some(row)))?,
    };
    let is_wordy = |row: &Row| !grid.row(row).iter().any(|cell| is_number(cell));
    let has_row_numbers = header.as_ref().is_some_and(is_wordy) && grid.has_row_numbers();
    grid.rows.retain(|row| header.as_ref().is_none_or(|header| row.line > header.line));
    let Some(first) = grid.rows.first() else {
        bad_input!("there are no edges; expected two nodes on each line")
    };
    let width = grid.filled(first).len();
    let mut headings =
        header.iter().flat_map(|row| grid.row(row)).map(|cell| cell.to_string()).collect_vec();
    if has_row_numbers && headings.len() + 1 == width {
        headings.insert(0, String::new());
    }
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
    // R calls columns `V1` and `V2`, as a user might call nodes.
    let is_generic = cells.starts_with(&["V1".into(), "V2".into()])
        && !rest.iter().any(|row| {
            grid.row(row).iter().any(|cell| cell.starts_with('V') && is_number(&cell[1..]))
        });
    if is_generic
        || (!cells.iter().any(|cell| is_number(cell)) && (0..cells.len()).any(holds_numbers))
    {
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
    let may_be_weight = |&column: &usize| {
        table.is_numeric(column)
            && table.meaning(column).is_none_or(|meaning| !meaning.is_a_label())
    };
    let named = others.clone().filter(|&column| is_weight(&table.headings[column])).collect_vec();
    match if named.is_empty() { others.filter(may_be_weight).collect_vec() } else { named }[..] {
        [] => Ok((ends, None)),
        [weight] => Ok((ends, Some(weight))),
        ref several => bad_input!(
            "which of the columns {} is the weight? Name the nodes and the weight with columns=a,b,c",
            table.list(several)
        ),
    }
}
