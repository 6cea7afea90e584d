//! The runs as data for the page's script.

use std::hash::Hash;

use indexmap::IndexSet;
use polars::prelude as frame;
use serde::Serialize;
use serde_json::Value;

use crate::Result;
use crate::analysis::frame::Runs;
use crate::config::columns::is_text;
use crate::contract::settings::{parse_value, show_value};

/// What a reader looks for comes before the parameters.
const FIRST: [&str; 8] =
    ["experiment", "instance", "algorithm", "status", "ratio", "ratio_to", "cost", "seconds"];

/// A column as its distinct values, which keeps a page of many runs small and quick to sort.
#[derive(Serialize)]
struct Column<'a> {
    name: &'a str,
    values: Vec<Value>,
    /// For each run, a position in `values`. Empty if there is only one.
    codes: Vec<usize>,
}

impl<'a> Column<'a> {
    fn new(name: &'a str, column: &frame::Column) -> Self {
        // The frame has text for settings such as 4 and "all", which the page can tell apart.
        let typed = |text: &str| match parse_value(text) {
            value if !is_text(name) && show_value(&value) == text => value,
            _ => text.into(),
        };
        if let Some(whole) = column.try_i64() {
            Self::encode(name, whole.iter(), Value::from)
        } else if let Some(numbers) = column.try_f64() {
            let bits = numbers.iter().map(|number| number.map(f64::to_bits));
            Self::encode(name, bits, |bits| f64::from_bits(bits).into())
        } else {
            Self::encode(name, column.try_str().into_iter().flat_map(|it| it.iter()), typed)
        }
    }

    fn encode<T: Hash + Eq>(
        name: &'a str,
        cells: impl Iterator<Item = Option<T>>,
        value: impl Fn(T) -> Value,
    ) -> Self {
        let mut distinct = IndexSet::new();
        let mut codes: Vec<usize> = cells.map(|cell| distinct.insert_full(cell).0).collect();
        if distinct.len() == 1 {
            codes.clear();
        }
        let values = distinct.into_iter().map(|cell| cell.map_or(Value::Null, &value)).collect();
        Self { name, values, codes }
    }
}

/// JSON that is safe inside a `<script>` element.
pub(super) fn json(runs: &Runs<'_>) -> Result<String> {
    let mut all = Vec::new();
    let others = runs.names.iter().map(String::as_str).filter(|name| !FIRST.contains(name));
    for name in FIRST.into_iter().chain(others) {
        let column = runs.column(name)?;
        if column.null_count() < column.len() {
            all.push(Column::new(name, column));
        }
    }
    let columns = serde_json::to_string(&all).unwrap_or_default().replace('<', "\\u003c");
    Ok(format!("{{\"count\":{},\"columns\":{columns}}}", runs.rows.len()))
}
