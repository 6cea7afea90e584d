//! The table of targets: each limit, what was measured, the margin and the verdict.

use itertools::Itertools;
use serde_json::Value;

use super::files::Files;
use super::table::Table;
use crate::Result;
use crate::analysis::frame::csv;
use crate::analysis::targets::{Measurement, TargetResult};
use crate::analysis::verdict::{Subject, Verdict};
use crate::config::DATA_VARIABLE;
use crate::config::views::{Statistic, Target, Unit};
use crate::wording::{counted, significant};

const HEADER: [&str; 7] = ["ceiling", "target", "measured", "from", "margin", "verdict", "note"];
/// The CSV also has these, with every digit.
const NUMBERS: [&str; 3] = ["limit", "value", "unit"];

/// Adds the table to `files`, unless there are no targets.
pub(super) fn table(results: &[TargetResult<'_>], files: &mut Files) -> Result<Option<Table>> {
    if results.is_empty() {
        return Ok(None);
    }
    let tally =
        results.iter().map(|one| one.verdict.name(Subject::Target)).counts().into_iter().sorted();
    let mut tally = tally.map(|(word, count)| format!("{count} {word}"));
    let table = Table {
        name: "ceilings".to_owned(),
        title: format!("Ceilings: {}", tally.join(", ")),
        header: HEADER.map(str::to_owned).into(),
        rows: results.iter().map(|one| row(one).into()).collect(),
        label_columns: HEADER.len(),
        notes: vec!["The margin is the factor by which a figure is better than its target. Below 1, the target is missed.".to_owned()],
..Table::default()
    };
    let line = |one: &TargetResult<'_>| {
        let numbers: [Value; 3] = [
            one.target.limit().into(),
            one.measurement.as_ref().map(|measurement| measurement.value).into(),
            text(one.target.unit.symbol().to_owned()),
        ];
        row(one).into_iter().map(text).chain(numbers).collect()
    };
    files.add_table(
        &table,
        csv(HEADER.into_iter().chain(NUMBERS), results.iter().map(line).collect())?,
    );
    Ok(Some(table))
}

fn text(cell: String) -> Value {
    Some(cell).filter(|cell| !cell.is_empty()).into()
}

fn row(TargetResult { target, measurement, verdict, reason }: &TargetResult<'_>) -> [String; 7] {
    let limit = target.limits.in_words(|limit| quantity(limit, target.unit, Digits::All));
    let measured = measurement.as_ref().map(|measurement| {
        let more = if measurement.is_more_than { "more than " } else { "" };
        format!("{more}{}", quantity(measurement.value, target.unit, Digits::Few))
    });
    let grounds = match verdict {
        Verdict::Skipped => Some(format!("needs `{DATA_VARIABLE}`")),
        _ => reason.clone(),
    };
    let grounds =
        measurement.iter().flat_map(|measurement| sources(target, measurement)).chain(grounds);
    [
        target.view.name.clone(),
        limit,
        measured.unwrap_or_default(),
        grounds.collect_vec().join(", "),
        measurement
            .as_ref()
            .and_then(|measurement| margin(target, measurement))
            .unwrap_or_default(),
        verdict.name(Subject::Target).to_owned(),
        target.view.note.clone().unwrap_or_default(),
    ]
}

/// What a measurement rests on: `0.109 s against 9.69 s`, `worst of 3`.
fn sources(target: &Target, measurement: &Measurement) -> Vec<String> {
    let (statistic, runs) = (target.measure.statistic, measurement.runs);
    let sides = measurement.sides.map(|sides| {
        let unit = Unit::of_column(&target.measure.of);
        sides.map(|side| quantity(side, unit, Digits::Few)).join(" against ")
    });
    let is_worst = statistic == if target.is_upper() { Statistic::Max } else { Statistic::Min };
    let sample = match statistic {
        _ if runs == 1 => None,
        _ if is_worst => Some(format!("worst of {runs}")),
        _ if measurement.groups > 1 => {
            Some(format!("worst of {} groups, {runs} runs", measurement.groups))
        }
        _ if statistic.keeps_the_scale() => {
            let worst = quantity(measurement.worst, target.unit, Digits::Few);
            Some(format!("{} of {runs}, worst {worst}", statistic.name()))
        }
        _ => Some(counted(runs, "run")),
    };
    sides.into_iter().chain(sample).collect()
}

/// Rounded down, so that a miss never reads as 1.
fn margin(target: &Target, measurement: &Measurement) -> Option<String> {
    let limit = target.limit().filter(|&limit| limit > 0.0)?;
    let (margin, open) = match target.is_upper() {
        true if measurement.value <= 0.0 && !measurement.is_more_than => {
            return Some("∞".to_owned());
        }
        true => (limit / measurement.value, "less than "),
        false => (measurement.value / limit, "more than "),
    };
    // Two equal costs may differ by rounding, which the verdict forgives.
    let margin: f64 = significant(margin, 6).parse().ok()?;
    let places = if (1.0..1.1).contains(&margin) { 3 } else { decimals(margin, 3) };
    let scale = 10_f64.powi(places as i32);
    let rounded = grouped(&format!("{:.places$}", (margin * scale + 1e-9).floor() / scale));
    Some(format!("{}{rounded}", if measurement.is_more_than { open } else { "" }))
}

enum Digits {
    Few,
    All,
}

/// `8.32 ms`, `1,000 MB`, `0.15%`.
fn quantity(number: f64, unit: Unit, digits: Digits) -> String {
    let (number, symbol) = match unit {
        Unit::Seconds if number < 0.1 => (number * 1000.0, "ms"),
        _ => (number, unit.symbol()),
    };
    // A bare number is mostly a ratio of costs, and those lie close to 1.
    let places = match (digits, unit) {
        (Digits::All, _) => decimals(number, 10),
        (Digits::Few, Unit::Plain) if (0.1..1.0).contains(&number) => 4,
        (Digits::Few, Unit::Plain) => decimals(number, 5),
        (Digits::Few, _) => decimals(number, 3),
    };
    let text = format!("{number:.places$}");
    let text = if places > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    let space = if matches!(unit, Unit::Plain | Unit::Excess) { "" } else { " " };
    format!("{}{space}{symbol}", grouped(text))
}

/// How many decimal places show that many significant digits.
fn decimals(number: f64, digits: i32) -> usize {
    if !number.is_normal() {
        return 0;
    }
    (digits - 1 - number.abs().log10().floor() as i32).max(0) as usize
}

/// Puts a comma between the thousands.
fn grouped(number: &str) -> String {
    let mut text = number.to_owned();
    let (start, end) =
        (usize::from(number.starts_with('-')), number.find('.').unwrap_or(number.len()));
    (start + 1..=end).rev().step_by(3).skip(1).for_each(|at| text.insert(at, ','));
    text
}
