//! What the verdict on a claim rests on: its interpretations, its figures and its experiments.

use itertools::Itertools;
use serde::Serialize;

use super::fit_map;
use crate::Result;
use crate::analysis::claims::{ClaimResult, Interpretation, Observation, name_of};
use crate::analysis::frame::Runs;
use crate::analysis::summary::Key;
use crate::analysis::verdict::Subject;
use crate::config::columns;
use crate::contract::settings::show_value;
use crate::report::figure::Figure;
use crate::report::files::Files;
use crate::report::numbers::four_digits;
use crate::report::records::{Text, csv, fields, keyed_csv};
use crate::report::table::{NO_VALUE, Table};
use crate::wording::sentence;

#[derive(Serialize)]
pub(super) struct Evidence {
    map: Option<Figure>,
    tables: Vec<Table>,
    experiments: Vec<String>,
}

/// What one interpretation comes to.
#[derive(Default, Serialize)]
struct FitRecord {
    reading: &'static str,
    distance: Option<f64>,
    ours: Text,
    reason: Text,
}

#[derive(Default, Serialize)]
struct FigureRecord {
    source: Text,
    claim: Text,
    reading: Text,
    control: Option<Text>,
    figure: Text,
    value: Option<f64>,
    low: Option<f64>,
    high: Option<f64>,
    published: Option<f64>,
    runs: usize,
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
    let line = |one @ Interpretation { evaluation, .. }: &Interpretation| {
        let record = FitRecord {
            reading: evaluation.verdict.name(Subject::Interpretation),
            distance: evaluation.distance,
            ours: (&evaluation.ours).into(),
            reason: sentence(&evaluation.reason).into(),
        };
        (one.values(&claim.open_columns), record)
    };
    let lines = result.interpretations.iter().map(line).collect_vec();
    let row = |(key, FitRecord { reading, distance, ours, reason }): &(Key, FitRecord)| {
        let distance = distance.map_or(String::new(), |distance| format!("{distance:.1}"));
        let outcome = [*reading, &distance, ours.as_str(), reason.as_str()].map(str::to_owned);
        let cells = key.iter().map(show_value).chain(outcome);
        cells.map(|cell| if cell.is_empty() { NO_VALUE.to_owned() } else { cell }).collect()
    };
    let fields = fields(&FitRecord::default());
    let names = claim.open_columns.iter().chain(&fields);
    let has_distance = result
        .interpretations
        .iter()
        .any(|interpretation| interpretation.evaluation.distance.is_some());
    let table = Table {
        name: claim.name.clone().unwrap_or_default(),
        title: format!("{}, under each reading", claim.view.name),
        header: names.clone().map(|name| columns::title(name).to_owned()).collect(),
        rows: lines.iter().map(row).collect(),
        label_columns: names.count(),
        notes: [claim.view.title.as_str()]
            .into_iter()
            .chain(has_distance.then_some(fit_map::DISTANCE))
            .map(str::to_owned)
            .collect(),
        ..Table::default()
    };
    Ok((table, keyed_csv(&claim.open_columns, &fields, &lines)?))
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
    csv(results.iter().flat_map(|result| {
        observations(result, runs).map(|(interpretation, observation)| FigureRecord {
            source: (&result.claim.view.name).into(),
            claim: (&result.claim.view.title).into(),
            reading: interpretation.into(),
            control: observation.control.as_ref().map(Text::from),
            figure: (&observation.what).into(),
            value: observation.value,
            low: observation.interval.map(|[low, _]| low),
            high: observation.interval.map(|[_, high]| high),
            published: observation.published,
            runs: observation.runs,
        })
    }))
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
