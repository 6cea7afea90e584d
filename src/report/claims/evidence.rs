//! What the verdict on a claim rests on: its readings, its figures and its experiments.

use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

use super::fit_map;
use crate::Result;
use crate::analysis::claims::{Exhibit, Judgement, Reading, fit_in_words, name_of};
use crate::analysis::frame::{Runs, csv};
use crate::config::columns;
use crate::contract::settings::show_value;
use crate::report::figure::Figure;
use crate::report::files::Files;
use crate::report::numbers::four_digits;
use crate::report::table::{NO_VALUE, Table};
use crate::wording::sentence;

#[derive(Serialize)]
pub(super) struct Evidence {
    map: Option<Figure>,
    tables: Vec<Table>,
    experiments: Vec<String>,
}

impl Evidence {
    /// A claim with a name also gets files for its readings and its map.
    pub fn new(judgement: &Judgement<'_>, runs: &Runs<'_>, files: &mut Files) -> Result<Self> {
        let mut tables = Vec::new();
        if !judgement.claim.readings.is_empty() {
            let (table, csv) = by_reading(judgement)?;
            if judgement.claim.name.is_some() {
                files.add_table(&table, csv);
            }
            tables.push(table);
        }
        tables.extend(Some(figures(judgement, runs)).filter(|table| !table.rows.is_empty()));
        let map = fit_map::figure(judgement, runs)?;
        map.iter().for_each(|map| files.add_figure(map));
        let experiments = judgement.experiments().into_iter().map(str::to_owned).collect();
        Ok(Self { map, tables, experiments })
    }
}

/// The table, and its CSV.
fn by_reading(judgement: &Judgement<'_>) -> Result<(Table, String)> {
    let claim = judgement.claim;
    let line = |Reading { choice, trial }: &Reading| {
        let open =
            claim.readings.iter().map(|column| choice.get(column).cloned().unwrap_or_default());
        let outcome = [
            fit_in_words(trial.verdict).into(),
            trial.distance.into(),
            trial.ours.as_str().into(),
            sentence(&trial.reason).into(),
        ];
        open.chain(outcome).collect_vec()
    };
    let lines = judgement.readings.iter().map(line).collect_vec();
    let names =
        claim.readings.iter().map(String::as_str).chain(["reading", "distance", "ours", "reason"]);
    let shown = |(place, value): (usize, &Value)| match value.as_f64() {
        Some(distance) if place == claim.readings.len() + 1 => format!("{distance:.1}"),
        _ if show_value(value).is_empty() => NO_VALUE.to_owned(),
        _ => show_value(value),
    };
    let has_distance = judgement.readings.iter().any(|reading| reading.trial.distance.is_some());
    let table = Table {
        name: claim.name.clone().unwrap_or_default(),
        title: format!("{}, under each reading", claim.view.name),
        header: names.clone().map(|name| columns::title(name).to_owned()).collect(),
        rows: lines.iter().map(|line| line.iter().enumerate().map(shown).collect()).collect(),
        label_columns: names.clone().count(),
        notes: [claim.view.title.as_str()]
            .into_iter()
            .chain(has_distance.then_some(fit_map::DISTANCE))
            .map(str::to_owned)
            .collect(),
        ..Table::default()
    };
    Ok((table, csv(names, lines)?))
}

fn figures(judgement: &Judgement<'_>, runs: &Runs<'_>) -> Table {
    let number = |value: Option<f64>| value.map_or(NO_VALUE.to_owned(), four_digits);
    let row = |(reading, exhibit): (String, &Exhibit)| {
        let whose = exhibit.control.iter().map(|name| format!("the control {name}"));
        let labels = [reading].into_iter().chain(whose).chain([exhibit.what.clone()]);
        vec![
            labels.filter(|label| !label.is_empty()).join(": "),
            number(exhibit.value),
            exhibit.interval.map_or(NO_VALUE.to_owned(), |ends| ends.map(four_digits).join(" to ")),
            exhibit.published.map_or(NO_VALUE.to_owned(), |value| value.to_string()),
            exhibit.runs.to_string(),
        ]
    };
    Table {
        name: String::new(),
        title: "The figures".to_owned(),
        header: ["figure", "ours", "95% interval or range", "published", "runs"]
            .map(str::to_owned)
            .into(),
        rows: exhibits(judgement, runs).map(row).collect(),
        label_columns: 1,
        notes: Vec::new(),
        ..Table::default()
    }
}

/// The figures of all claims, at full precision.
pub(super) fn as_csv(judgements: &[Judgement<'_>], runs: &Runs<'_>) -> Result<String> {
    const NAMES: [&str; 10] = [
        "source",
        "claim",
        "reading",
        "control",
        "figure",
        "value",
        "low",
        "high",
        "published",
        "runs",
    ];
    let lines = judgements.iter().flat_map(|judgement| {
        exhibits(judgement, runs).map(|(reading, exhibit)| {
            vec![
                judgement.claim.view.name.as_str().into(),
                judgement.claim.view.title.as_str().into(),
                Some(reading).filter(|name| !name.is_empty()).into(),
                exhibit.control.as_deref().into(),
                exhibit.what.as_str().into(),
                exhibit.value.into(),
                exhibit.interval.map(|[low, _]| low).into(),
                exhibit.interval.map(|[_, high]| high).into(),
                exhibit.published.into(),
                exhibit.runs.into(),
            ]
        })
    });
    csv(NAMES, lines.collect())
}

/// Each figure, with the name of its reading.
fn exhibits<'a>(
    judgement: &'a Judgement<'_>,
    runs: &'a Runs<'_>,
) -> impl Iterator<Item = (String, &'a Exhibit)> {
    judgement.readings.iter().flat_map(|reading| {
        std::iter::repeat(name_of(&reading.choice, runs)).zip(&reading.trial.exhibits)
    })
}
