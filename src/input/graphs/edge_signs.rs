//! What tells an edge list from other tables.

use std::borrow::Cow;
use std::collections::HashSet;

use itertools::Itertools;

use crate::input::table::heading::{Meaning, words};
use crate::input::table::number::{is_number, is_wrapped};
use crate::input::table::{Grid, Row, Table};

/// Headings of the two ends, without the words of `FILLERS`.
const ENDS: [[&str; 2]; 13] = [
    ["source", "target"],
    ["source", "destination"],
    ["from", "to"],
    ["src", "dst"],
    ["src", "dest"],
    ["origin", "destination"],
    ["input", "target"],
    ["u", "v"],
    ["node1", "node2"],
    ["nodea", "nodeb"],
    ["id1", "id2"],
    ["endnodes1", "endnodes2"],
    ["tail", "head"],
];
/// These also head times and indices, so they count only beside a filler or a weight.
const VAGUE_ENDS: [[&str; 2]; 2] = [["start", "end"], ["i", "j"]];
const FILLERS: [&str; 5] = ["id", "nid", "node", "vertex", "name"];
const WEIGHTS: [&str; 8] = ["weight", "w", "length", "distance", "dist", "cost", "km", "value"];
/// Fewer pairs of whole numbers than this have the pattern of a graph too often by chance.
const FEWEST_TO_SUSPECT: usize = 8;

pub(super) fn is_weight(heading: &str) -> bool {
    words(heading).first().is_some_and(|word| WEIGHTS.contains(&word.as_str()))
}

/// The columns of the two ends, if these headings name them.
pub(super) fn named_ends(headings: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    let is_filler = |word: &String| FILLERS.contains(&word.as_str());
    let all = headings.iter().take(100).map(|heading| words(heading.as_ref())).collect_vec();
    let position = |name: &str| {
        all.iter().position(|words| {
            let whole = words.concat();
            whole == name
                || whole.strip_suffix("nodeid") == Some(name)
                || words.iter().filter(|word| !is_filler(word) && *word != "n").join("") == name
        })
    };
    let find = |[from, to]: &[&str; 2]| Some([position(from)?, position(to)?]);
    let is_backed = |&[from, _]: &[usize; 2]| {
        all[from].len() > 1
            || (headings.len() == 3 && is_weight(headings[2].as_ref()) && all[2] != ["value"])
    };
    ENDS.iter().find_map(find).or_else(|| VAGUE_ENDS.iter().find_map(find).filter(is_backed))
}

/// The row or comment, at most a few from the top, that names the ends.
pub(super) fn named_header<'g>(grid: &'g Grid<'_>) -> Option<&'g Row> {
    let width = grid.rows.last()?.cells.len();
    let above = grid.comments.iter().filter(|row| row.line < grid.rows[0].line);
    let wordy = grid.rows.iter().take(5).take_while(|row| {
        row.line == grid.rows[0].line || !grid.row(row).iter().any(|cell| is_number(cell))
    });
    let fits = |row: &Row| {
        row.cells.len() == width || (row.cells.len() + 1 == width && grid.has_row_numbers())
    };
    wordy.chain(above).find(|row| fits(row) && named_ends(grid.row(row)).is_some())
}

/// KONECT starts a file with a comment such as `% sym unweighted`.
pub(super) fn konect_kind<'g>(grid: &'g Grid<'_>) -> Option<&'g str> {
    let first = grid.comments.first().filter(|row| row.line == 1)?;
    let kind = grid.row(first).first()?.split(' ').next()?;
    ["sym", "asym", "bip"].contains(&kind).then_some(kind)
}

/// Whether a comment above the rows has the `Nodes: 5 Edges: 7` of SNAP.
fn counts_edges(grid: &Grid<'_>) -> bool {
    let mut above = grid.comments.iter().take_while(|row| row.line < grid.rows[0].line);
    above.any(|row| {
        let line = grid.row(row).join(" ");
        line.starts_with("Nodes: ") && line.contains(" Edges: ")
    })
}

/// Whether a table is plainly an edge list: by its comments, its headings, or two columns of names.
/// `chosen` is the user's choice of columns, which must then start with the ends.
pub(in crate::input) fn is_one(grid: &Grid<'_>, chosen: Option<&str>) -> bool {
    let chosen = chosen.map(|names| names.split(',').map(str::trim).collect_vec());
    if grid.rows.is_empty()
        || chosen.is_some_and(|names| {
            named_ends(&names) != Some([0, 1]) && !names.starts_with(&["1", "2"])
        })
    {
        return false;
    }
    if konect_kind(grid).is_some() || counts_edges(grid) {
        return true;
    }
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
        (2..=3).contains(&cells.len())
            && !cells[..2].iter().any(|cell| is_number(cell) || is_wrapped(cell))
    };
    grid.rows.len() > 1 && rows().all(is_two_names) && {
        let all = || grid.rows.iter().map(|row| grid.row(row));
        let sources: HashSet<_> = all().map(|cells| &cells[0]).collect();
        sources.len() < grid.rows.len()
            || all().any(|cells| cells.get(1).is_some_and(|target| sources.contains(target)))
            || rows().all(|cells| cells.len() == 2)
    }
}

/// Whether the first two columns hold whole numbers that pair up as the nodes of a graph do.
pub(in crate::input) fn may_be_one(table: &Table<'_>) -> bool {
    if !(2..=3).contains(&table.width())
        || table.meaning(0) != table.meaning(1)
        || table.meaning(0).is_some_and(Meaning::is_a_coordinate)
    {
        return false;
    }
    let pair =
        |row: &Row| Some((table.cell(row, 0).parse().ok()?, table.cell(row, 1).parse().ok()?));
    let Some(pairs) = table.body.iter().map(pair).collect::<Option<Vec<(u32, u32)>>>() else {
        return false;
    };
    let loops = pairs.iter().filter(|(u, v)| u == v).count();
    let is_oriented = pairs.iter().all(|(u, v)| u <= v) || pairs.iter().all(|(u, v)| u >= v);
    let is_numbered = table.width() == 3 && table.counts_rows(0) && !is_oriented;
    if is_numbered || (loops > 0 && !is_oriented) {
        return false;
    }
    let sources: HashSet<u32> = pairs.iter().map(|pair| pair.0).collect();
    let targets: HashSet<u32> = pairs.iter().map(|pair| pair.1).collect();
    let (least, most) = sources.union(&targets).minmax().into_option().unwrap_or((&0, &0));
    let nodes = sources.union(&targets).count();
    let is_gapless =
        *least <= 1 && (most - least) as usize + 1 == nodes && nodes <= pairs.len() + 1;
    if pairs.len() < FEWEST_TO_SUSPECT {
        let has_counts = pairs.first() == Some(&(nodes as u32, pairs.len() as u32 - 1));
        return pairs.len() > 2 && is_gapless && (is_oriented || has_counts) && loops == 0;
    }
    // Programs list a graph node by node, or each edge from its lower end.
    let is_grouped = sources.len() < pairs.len()
        && pairs.iter().map(|pair| pair.0).dedup().count() == sources.len();
    let shares_nodes = 8 * sources.intersection(&targets).count() >= nodes;
    2 * loops < nodes && (is_gapless || (shares_nodes && (is_oriented || is_grouped)))
}
