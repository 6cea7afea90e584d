//! Which cases the algorithms of a view may be compared on.

use std::collections::{BTreeMap, HashSet};

use itertools::Itertools;
use serde_json::Value;

use crate::analysis::cells;
use crate::analysis::results::Row;

/// The cases, by number, that every algorithm finished. Cells that differ in an axis of the case
/// are paired apart. An algorithm that finished none of a cell's cases shows no figure there, and
/// so takes no case away from the others.
pub(super) fn common_cases<'a>(
    rows: impl Iterator<Item = &'a Row<'a>>,
    axes: &[String],
) -> HashSet<usize> {
    let mut cases: BTreeMap<usize, (&Row<'_>, Vec<&str>)> = BTreeMap::new();
    for row in rows.filter(|row| row.result.status.succeeded()) {
        cases.entry(row.case_number).or_insert((row, Vec::new())).1.push(&row.run.label);
    }
    let all: HashSet<&str> = cases.values().flat_map(|(_, finished)| finished).copied().collect();
    if cases.values().all(|(row, finished)| is_complete(row, finished, &all)) {
        return cases.into_keys().collect();
    }
    let cell_of = |(row, _): &(&Row<'_>, Vec<&str>)| -> Vec<Value> {
        axes.iter()
            .filter(|axis| cells::describes_case(row, axis))
            .map(|axis| cells::cell(row, axis))
            .collect()
    };
    let mut common = HashSet::new();
    for cases in cases.into_values().into_group_map_by(cell_of).into_values() {
        let shown: HashSet<&str> =
            cases.iter().flat_map(|(_, finished)| finished).copied().collect();
        let complete = cases.iter().filter(|(row, finished)| is_complete(row, finished, &shown));
        common.extend(complete.map(|(row, _)| row.case_number));
    }
    common
}

/// Whether each algorithm that is shown, and was planned for a row's case, has finished it.
fn is_complete(row: &Row<'_>, finished: &[&str], shown: &HashSet<&str>) -> bool {
    let mut planned = row.case.runs.iter().map(|run| run.label.as_str());
    planned.all(|label| finished.contains(&label) || !shown.contains(label))
}
