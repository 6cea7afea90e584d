//! The runs as data for the page's script.

use indexmap::IndexSet;
use serde::Serialize;
use serde_json::Value;

use crate::analysis::cells;
use crate::analysis::frame::Runs;

/// What a reader looks for comes before the parameters.
const FIRST: [&str; 8] =
    ["experiment", "instance", "algorithm", "status", "ratio", "ratio_to", "cost", "seconds"];

/// A column as its distinct values, which keeps a page of many runs small and quick to sort.
#[derive(Serialize)]
struct Column<'a> {
    name: &'a str,
    values: IndexSet<Value>,
    /// For each run, a position in `values`. Empty if there is only one.
    codes: Vec<usize>,
}

/// JSON that is safe inside a `<script>` element.
pub(super) fn json(runs: &Runs<'_>) -> String {
    let mut all = Vec::new();
    let others = runs.names.iter().map(String::as_str).filter(|name| !FIRST.contains(name));
    for name in FIRST.into_iter().chain(others) {
        let mut values = IndexSet::new();
        let mut codes: Vec<usize> =
            runs.rows.iter().map(|row| values.insert_full(cells::cell(row, name)).0).collect();
        if values.len() == 1 {
            codes.clear();
        }
        if !values.iter().all(Value::is_null) {
            all.push(Column { name, values, codes });
        }
    }
    let columns = serde_json::to_string(&all).unwrap_or_default().replace('<', "\\u003c");
    format!("{{\"count\":{},\"columns\":{columns}}}", runs.rows.len())
}
