//! What the verdict on a claim rests on: its interpretations, its figures and its experiments.

use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

use super::fit_map;
use crate::Result;
use crate::analysis::claims::{ClaimResult, Interpretation, Observation, name_of};
use crate::analysis::frame::{Runs, csv};
use crate::analysis::verdict::Subject;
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
    /// A claim with a name also gets files for its interpretations and its map.
    pub fn new(result: &ClaimResult<'_>, runs: &Runs<'_>, files: &mut Files) -> Result<Self> {
        let mut tables = Vec::new();
        if !result.claim.open_columns.is_empty() {
            let (table, csv) = by_interpretation(result)?;
            if result.claim.name.is_some() {
                files.add_table(&table, csv);
            }
            tables.push(table);
        }
        tables.extend(Some(figures(result, runs)).filter(|table| !table.rows.is_empty()));
        let map = fit_map::figure(result, runs)?;
        map.iter().for_each(|map| files.add_figure(map));
        let experiments = result.experiments().into_iter().map(str::to_owned).collect();
        Ok(Self { map, tables, experiments })
    }
}

/// The table, and its CSV.
fn by_interpretation(result: &ClaimResult<'_>) -> Result<(Table, String)> {
    let claim = result.claim;
    let line = |Interpretation { choice, evaluation }: &Interpretation| {
        let open =
            claim.open_columns.iter().map(|column| choice.get(column).cloned().unwrap_or_default());
        let outcome = [
            evaluation.verdict.name(Subject::Interpretation).into(),
            evaluation.distance.into(),
            evaluation.ours.as_str().into(),
            sentence(&evaluation.reason).into(),
        ];
        open.chain(outcome).collect_vec()
    };
    let lines = result.interpretations.iter().map(line).collect_vec();
    let names = claim
        .open_columns
        .iter()
        .map(String::as_str)
        .chain(["reading", "distance", "ours", "reason"]);
    let shown = |(place, value): (usize, &Value)| match value.as_f64() {
        Some(distance) if place == claim.open_columns.len() + 1 => format!("{distance:.1}"),
        _ if show_value(value).is_empty() => NO_VALUE.to_owned(),
        _ => show_value(value),
    };
    let has_distance = result
        .interpretations
        .iter()
        .any(|interpretation| interpretation.evaluation.distance.is_some());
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

fn figures(result: &ClaimResult<'_>, runs: &Runs<'_>) -> Table {
    let number = |value: Option<f64>| value.map_or(NO_VALUE.to_owned(), four_digits);
    let row = |(interpretation, observation): (String, &Observation)| {
        let whose = observation.control.iter().map(|name| format!("the control {name}"));
        let labels = [interpretation].into_iter().chain(whose).chain([observation.what.clone()]);
        vec![
            labels.filter(|label| !label.is_empty()).join(": "),
            number(observation.value),
            observation
                .interval
                .map_or(NO_VALUE.to_owned(), |ends| ends.map(four_digits).join(" to ")),
            observation.published.map_or(NO_VALUE.to_owned(), |value| value.to_string()),
            observation.runs.to_string(),
        ]
    };
    Table {
        name: String::new(),
        title: "The figures".to_owned(),
        header: ["figure", "ours", "95% interval or range", "published", "runs"]
            .map(str::to_owned)
            .into(),
        rows: observations(result, runs).map(row).collect(),
        label_columns: 1,
        notes: Vec::new(),
        ..Table::default()
    }
}

/// The figures of all claims, at full precision.
pub(super) fn as_csv(results: &[ClaimResult<'_>], runs: &Runs<'_>) -> Result<String> {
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
    let lines = results.iter().flat_map(|result| {
        observations(result, runs).map(|(interpretation, observation)| {
            vec![
                result.claim.view.name.as_str().into(),
                result.claim.view.title.as_str().into(),
                Some(interpretation).filter(|name| !name.is_empty()).into(),
                observation.control.as_deref().into(),
                observation.what.as_str().into(),
                observation.value.into(),
                observation.interval.map(|[low, _]| low).into(),
                observation.interval.map(|[_, high]| high).into(),
                observation.published.into(),
                observation.runs.into(),
            ]
        })
    });
    csv(NAMES, lines.collect())
}

/// Each figure, with the name of its interpretation.
fn observations<'a>(
    result: &'a ClaimResult<'_>,
    runs: &'a Runs<'_>,
) -> impl Iterator<Item = (String, &'a Observation)> {
    result.interpretations.iter().flat_map(|interpretation| {
        std::iter::repeat(name_of(&interpretation.choice, runs))
            .zip(&interpretation.evaluation.observations)
    })
}
