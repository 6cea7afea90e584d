//! Which cases a view may compare, so that it compares like with like.

use std::collections::{BTreeMap, HashSet};

use itertools::Itertools;
use serde_json::Value;

use crate::analysis::cells;
use crate::analysis::results::Row;

/// Cases, by their number.
pub(super) struct Pairing {
    /// Those that every algorithm finished.
    pub common: HashSet<usize>,
    /// Those of `common` whose instance is missing at another value of a parameter that is an axis.
    pub unmatched: HashSet<usize>,
}

/// The cases that every algorithm finished, found separately for each value of an axis such as `n`
/// or a parameter. An algorithm that finished none of a cell's cases shows no figure there, and so
/// takes no case away from the others.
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
    let mut common = HashSet::new();
    for cases in cases.into_values().into_group_map_by(|(row, _)| place(row, axes)).into_values() {
        let shown: HashSet<&str> =
            cases.iter().flat_map(|(_, finished)| finished).copied().collect();
        let complete = cases.iter().filter(|(row, finished)| is_complete(row, finished, &shown));
        common.extend(complete.map(|(row, _)| row.case_number));
    }
    common
}

/// The `common` cases that must go so that every value of a parameter's axis has the same instances.
/// Otherwise a hard value, which only the easy instances survive, would look easy. A value that no
/// instance survives shows no figure, and so takes none away from the others.
pub(super) fn unmatched_cases<'a>(
    rows: impl Iterator<Item = &'a Row<'a>>,
    axes: &[String],
    common: &HashSet<usize>,
) -> HashSet<usize> {
    let (counted, lost): (Vec<_>, Vec<_>) =
        rows.unique_by(|row| row.case_number).partition(|row| common.contains(&row.case_number));
    if lost.is_empty() {
        return HashSet::new();
    }
    // All that stays fixed along the parameters' axes.
    let line = |row: &'a Row<'a>| {
        let case = row.case;
        let other_axes = axes.iter().filter(|axis| case.params.value(axis).is_none());
        let other_params = case.params.only(|name, _| axes.iter().all(|axis| axis != name));
        (&case.problem, &case.instance.name, other_params.fingerprint(), place(row, other_axes))
    };
    let shown: HashSet<_> = counted.iter().map(|row| place(row, axes)).collect();
    // Two experiments may hold the same case, and only one of them have lost it.
    let present: HashSet<_> = counted.iter().map(|row| (line(row), place(row, axes))).collect();
    let gaps = lost.into_iter().map(|row| (line(row), place(row, axes)));
    let broken: HashSet<_> = gaps
        .filter(|gap| shown.contains(&gap.1) && !present.contains(gap))
        .map(|(line, _)| line)
        .collect();
    counted
        .into_iter()
        .filter(|row| broken.contains(&line(row)))
        .map(|row| row.case_number)
        .collect()
}

/// A row's values on those axes that all runs on its case share.
fn place<'s>(row: &Row<'_>, axes: impl IntoIterator<Item = &'s String>) -> Vec<Value> {
    let shared = axes.into_iter().filter(|axis| cells::describes_case(row, axis));
    shared.map(|axis| cells::cell(row, axis)).collect()
}

/// Whether each algorithm that is shown, and was planned for a row's case, has finished it.
fn is_complete(row: &Row<'_>, finished: &[&str], shown: &HashSet<&str>) -> bool {
    let mut planned = row.case.runs.iter().map(|run| run.label.as_str());
    planned.all(|label| finished.contains(&label) || !shown.contains(label))
}
