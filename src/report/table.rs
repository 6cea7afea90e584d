//! Lays a summary out as rows of text. Every markup format renders this one layout.

use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

use crate::analysis::summary::{Basis, Cell, Key, Measured, Summary, count_cases};
use crate::config::views::{Statistic, TableView};
use crate::problems::settings::show_value;
use crate::wording::significant;

pub(super) const NO_VALUE: &str = "-";
const OURS: &str = "ours";
const RANGE: &str = "range";

#[derive(Clone, Serialize)]
pub(super) struct Table {
    pub name: String,
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// How many columns at the left hold labels and not numbers.
    pub label_columns: usize,
    pub notes: Vec<String>,
}

impl Table {
    pub fn new(view: &TableView, summary: &Summary<'_>) -> Self {
        let mut table = Self {
            name: view.view.name.clone(),
            title: view.view.title.clone(),
            header: (0..view.rows.len()).map(|axis| summary.heading(axis)).collect(),
            rows: Vec::new(),
            label_columns: view.rows.len(),
            notes: view.view.note.iter().cloned().collect(),
        };
        if view.columns.is_empty() {
            table.list(view, summary);
        } else {
            table.pivot(view, summary);
        }
        table.notes.extend(summary.notes());
        if summary.basis() == Some(Basis::Mixed) {
            table.notes.push("≤ marks a figure with ratios to a bound in it.".to_owned());
        }
        table.count_cases(view, summary);
        if table.rows.is_empty() {
            table.header.resize(table.header.len().max(1), NO_VALUE.to_owned());
            table.notes.push("No run matches this table.".to_owned());
        }
        table
    }

    pub fn without_last_column(&self) -> Self {
        let mut table = self.clone();
        table.rows.iter_mut().chain([&mut table.header]).for_each(|row| drop(row.pop()));
        table
    }

    /// Where runs were left out, a last column says how many cases each row rests on.
    fn count_cases(&mut self, view: &TableView, summary: &Summary<'_>) {
        if summary.omissions().is_empty() {
            return;
        }
        let (split, keys) = (view.rows.len(), summary.keys(0..view.rows.len()));
        let cells = summary.compared().flat_map(|measured| &measured.cells);
        let by_row = cells.map(|(key, cell)| (&key[..split], cell)).into_group_map();
        let lines = self.rows.len() / keys.len();
        for (key, rows) in keys.iter().zip(self.rows.chunks_mut(lines)) {
            let cells: &[&Cell<'_>] = by_row.get(key.as_slice()).map_or(&[], Vec::as_slice);
            let used = cells.iter().flat_map(|cell| &cell.used);
            let all = count_cases(used.clone().chain(cells.iter().flat_map(|cell| cell.omitted())));
            rows[0].push(format!("{} of {all}", count_cases(used)));
            rows[1..].iter_mut().for_each(|row| row.push(String::new()));
        }
        self.header.push("cases".to_owned());
    }

    /// A column for each measure, with its published values in the next.
    fn list(&mut self, view: &TableView, summary: &Summary<'_>) {
        let (keys, is_mixed) =
            (summary.keys(0..view.rows.len()), summary.basis() == Some(Basis::Mixed));
        self.rows = keys.iter().map(|key| labels(key)).collect();
        for measured in &summary.measured {
            let mut add_column = |heading: &str, cell: &dyn Fn(&Key) -> String| {
                self.header.push(heading.to_owned());
                self.rows.iter_mut().zip(&keys).for_each(|(row, key)| row.push(cell(key)));
            };
            add_column(&measured.measure.label, &|key| ours(view, measured, key, is_mixed, true));
            if measured.has_published() {
                add_column("published", &|key| published(view, measured, key));
            }
        }
    }

    /// A column for each value of the column axes. The measures share a cell, as they often do in
    /// papers. A row's ranges over replications and its published values stand in the next rows.
    fn pivot(&mut self, view: &TableView, summary: &Summary<'_>) {
        let split = view.rows.len();
        let columns = summary.keys(split..summary.axes.len());
        let has_range = |measured: &Measured<'_>| {
            measured.measure.replicate.is_some()
                && measured.cells.values().any(|cell| cell.interval.is_some())
        };
        let mut sources = vec![OURS];
        sources.extend(summary.measured.iter().any(has_range).then_some(RANGE));
        sources.extend(summary.measured.iter().any(Measured::has_published).then_some("published"));
        if sources.len() > 1 {
            self.header.push("source".to_owned());
            self.label_columns += 1;
        }
        for key in &columns {
            self.header.push(
                (split..).zip(key).map(|(axis, value)| summary.name_of(axis, value)).join(", "),
            );
        }
        let is_mixed = summary.basis() == Some(Basis::Mixed);
        let figure = |source: &str, measured: &Measured<'_>, key: &[Value]| match source {
            OURS => ours(view, measured, key, is_mixed, !has_range(measured)),
            RANGE => measured
                .cells
                .get(key)
                .and_then(|cell| cell.interval.filter(|_| has_range(measured)))
                .map_or(NO_VALUE.to_owned(), |ends| ends.map(|end| number(view, end)).join("-")),
            _ => published(view, measured, key),
        };
        for row_key in summary.keys(0..split) {
            for source in &sources {
                let mut row = labels(&row_key);
                row.extend((sources.len() > 1).then(|| (*source).to_owned()));
                for column_key in &columns {
                    let key = [row_key.as_slice(), column_key].concat();
                    row.push(
                        summary
                            .measured
                            .iter()
                            .map(|measured| figure(source, measured, &key))
                            .join(", "),
                    );
                }
                self.rows.push(row);
            }
        }
        if summary.measured.len() > 1 {
            let order = summary.measured.iter().map(|measured| &measured.measure.label).join(", ");
            self.notes.push(format!("Each cell: {order}."));
        }
    }
}

fn labels(key: &[Value]) -> Vec<String> {
    key.iter().map(show_value).collect()
}

/// With `is_mixed`, a figure that rests on a bound is marked.
fn ours(
    view: &TableView,
    measured: &Measured<'_>,
    key: &[Value],
    is_mixed: bool,
    with_interval: bool,
) -> String {
    let Some((cell, value)) = measured.cells.get(key).and_then(|cell| Some((cell, cell.value?)))
    else {
        return NO_VALUE.to_owned();
    };
    let number = |value: f64| number(view, value);
    let is_bound =
        is_mixed && measured.basis(Some(key)).is_some_and(|basis| basis != Basis::Optimum);
    let interval = cell
        .interval
        .filter(|_| with_interval)
        .map_or(String::new(), |[low, high]| format!(" ({}, {})", number(low), number(high)));
    match measured.measure.statistic {
        Statistic::Finished | Statistic::Proved => {
            format!("{value} of {}", cell.used.len() + cell.infeasible.len())
        }
        statistic if statistic.is_whole() => value.to_string(),
        _ => format!("{}{}{interval}", if is_bound { "≤ " } else { "" }, number(value)),
    }
}

fn number(view: &TableView, value: f64) -> String {
    view.digits.map_or_else(|| four_digits(value), |digits| format!("{value:.digits$}"))
}

fn published(view: &TableView, measured: &Measured<'_>, key: &[Value]) -> String {
    match (measured.published(key), view.digits) {
        (None, _) => NO_VALUE.to_owned(),
        (Some(value), Some(digits)) => format!("{value:.digits$}"),
        (Some(value), None) => value.to_string(),
    }
}

/// At least four significant digits, with trailing zeros so that a column lines up.
pub(super) fn four_digits(value: f64) -> String {
    match value.abs().log10().floor() {
        magnitude @ -6.0..15.0 => format!("{value:.*}", (3.0 - magnitude).max(0.0) as usize),
        _ => significant(value, 4),
    }
}
