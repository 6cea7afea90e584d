//! The table of targets: each limit, what was measured, the margin and the verdict.

use itertools::Itertools;
use serde::Serialize;

use super::files::Files;
use super::records::{Text, csv};
use super::table::{Field, Table};
use crate::Result;
use crate::analysis::targets::{Measurement, TargetResult};
use crate::analysis::verdict::{Subject, Verdict};
use crate::config::DATA_VARIABLE;
use crate::config::views::{Statistic, Target, Unit};
use crate::wording::{counted, significant};

const MARGIN: &str = "The margin is the factor by which a figure is better than its target. \
    Below 1, the target is missed.";

#[derive(Default, Serialize)]
struct Record {
    ceiling: Text,
    target: Text,
    measured: Text,
    from: Text,
    margin: Text,
    verdict: Text,
    note: Text,
    // Only the CSV has these, with every digit.
    limit: Option<f64>,
    value: Option<f64>,
    unit: &'static str,
}

/// Adds the table to `files`, unless there are no targets.
pub(super) fn table(results: &[TargetResult<'_>], files: &mut Files) -> Result<Option<Table>> {
    if results.is_empty() {
        return Ok(None);
    }
    let tally =
        results.iter().map(|one| one.verdict.name(Subject::Target)).counts().into_iter().sorted();
    let mut tally = tally.map(|(word, count)| format!("{count} {word}"));
    let records = results.iter().map(record).collect_vec();
    let columns: [Field<Record>; 7] = [
        ("ceiling", |it| &it.ceiling),
        ("target", |it| &it.target),
        ("measured", |it| &it.measured),
        ("from", |it| &it.from),
        ("margin", |it| &it.margin),
        ("verdict", |it| &it.verdict),
        ("note", |it| &it.note),
    ];
    let table = Table {
        name: "ceilings".to_owned(),
        title: format!("Ceilings: {}", tally.join(", ")),
        notes: vec![MARGIN.to_owned()],
        ..Table::of_records(&records, &columns, "")
    };
    files.add_table(&table, csv(records)?);
    Ok(Some(table))
}

fn record(TargetResult { target, measurement, verdict, reason }: &TargetResult<'_>) -> Record {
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
    let measurement = measurement.as_ref();
    Record {
        ceiling: (&target.view.name).into(),
        target: limit.into(),
        measured: measured.unwrap_or_default().into(),
        from: grounds.collect_vec().join(", ").into(),
        margin: measurement.and_then(|it| margin(target, it)).unwrap_or_default().into(),
        verdict: verdict.name(Subject::Target).into(),
        note: target.view.note.clone().unwrap_or_default().into(),
        limit: target.limit(),
        value: measurement.map(|it| it.value),
        unit: target.unit.symbol(),
    }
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
