//! The settings that a source leaves open, and the verdict on a claim over all choices of them.

use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::Value;

use super::trial::{Trial, Verdict, span};
use crate::Result;
use crate::analysis::cells;
use crate::analysis::frame::Runs;
use crate::config::views::{Claim, Measure, View};
use crate::wording::first_few;

/// A reason names this many readings, and leaves the rest to the evidence.
const MOST_NAMED: usize = 4;

/// A value for each column that is left open. It is empty for a claim without readings.
pub(crate) type Choice = IndexMap<String, Value>;

/// The trial of a claim under one reading.
#[derive(Clone)]
pub(crate) struct Reading {
    pub choice: Choice,
    pub trial: Trial,
}

/// Each reading that the runs have, with the claim's view and measure narrowed to it.
pub(super) fn narrowed(claim: &Claim, runs: &Runs<'_>) -> Result<Vec<(Choice, View, Measure)>> {
    let groups = runs.grouped(&claim.measure.narrow(&claim.view.filter), &claim.readings)?;
    if groups.is_empty() {
        return Ok(vec![(Choice::new(), claim.view.clone(), claim.measure.clone())]);
    }
    let rivals = match &claim.rivals[..] {
        [] => vec![claim.measure.versus.as_ref()],
        several => several.iter().map(Some).collect(),
    };
    let mut all = Vec::new();
    for ((key, rows), rival) in groups.iter().cartesian_product(rivals) {
        let rival_run = runs.rows.iter().find(|row| {
            Some(&row.run.label) == rival && row.case.experiment == rows[0].case.experiment
        });
        if rival_run.is_none() && !claim.rivals.is_empty() {
            continue;
        }
        let (mut choice, mut view) = (Choice::new(), claim.view.clone());
        for (column, value) in claim.readings.iter().zip(key) {
            view.filter.insert(column.clone(), vec![value.clone()]);
            // An option that the algorithm lacks is that of its rival.
            let rivals_value =
                rival_run.filter(|_| value.is_null()).map(|run| cells::cell(run, column));
            choice.insert(column.clone(), rivals_value.unwrap_or_else(|| value.clone()));
        }
        all.push((choice, view, Measure { versus: rival.cloned(), ..claim.measure.clone() }));
    }
    Ok(all)
}

/// The readings under which all `parts` were tried, each with the verdict on them together. Two
/// readings are the same if they agree in the columns that both have.
pub(super) fn joined(parts: &[(&str, &[Reading])]) -> Vec<Reading> {
    let mut all: Vec<(Choice, Vec<&Trial>)> = vec![(Choice::new(), Vec::new())];
    for (_, readings) in parts {
        let pairs = all.iter().cartesian_product(*readings).filter(|((choice, _), reading)| {
            reading
                .choice
                .iter()
                .all(|(column, value)| choice.get(column).is_none_or(|own| own == value))
        });
        all = pairs
            .map(|((choice, trials), reading)| {
                let choice = choice.clone().into_iter().chain(reading.choice.clone()).collect();
                (choice, [&trials[..], &[&reading.trial]].concat())
            })
            .collect();
    }
    let join = |(choice, trials): (Choice, Vec<&Trial>)| {
        let outcomes = parts.iter().zip(&trials);
        let trial = Trial {
            verdict: Verdict::of_all(trials.iter().map(|trial| trial.verdict)),
            reason: outcomes
                .map(|((name, _), trial)| format!("{name} {}", fit_in_words(trial.verdict)))
                .join(", "),
            distance: trials.iter().filter_map(|trial| trial.distance).reduce(f64::max),
            ..Trial::default()
        };
        Reading { choice, trial }
    };
    all.into_iter().map(join).collect()
}

/// What a verdict under one reading says of that reading.
pub(crate) fn fit_in_words(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Reproduced => "fits",
        Verdict::NotReproduced => "does not fit",
        Verdict::NoEvidence => "is undecided",
        _ => "cannot be tested",
    }
}

/// One trial for all readings. `name` puts a choice into words.
pub(super) fn overall(readings: &[Reading], name: impl Fn(&Choice) -> String) -> Trial {
    let first = match readings {
        [] => {
            return Trial::default().untestable("no reading has runs for every part of the claim");
        }
        [only] => return only.trial.clone(),
        [first, ..] => &first.trial,
    };
    let with =
        |verdict: Verdict| readings.iter().filter(move |reading| reading.trial.verdict == verdict);
    let values = readings.iter().flat_map(|reading| &reading.trial.values).copied();
    let trial =
        Trial { published: first.published.clone(), ours: span(values, 1), ..Trial::default() };
    if let Some(Reading { choice, trial: own }) = with(Verdict::NotTestable).next() {
        return trial.untestable(format!("under {}: {}", name(choice), own.reason));
    }
    let (all, fitting) = (readings.len(), with(Verdict::Reproduced).count());
    match (fitting, with(Verdict::NoEvidence).next()) {
        (0, None) => trial.with(Verdict::NotReproduced, format!("none of the {all} readings fits")),
        (0, Some(Reading { choice, trial: own })) => trial.with(
            Verdict::NoEvidence,
            format!("no reading is shown to fit; under {}, {}", name(choice), own.reason),
        ),
        _ if fitting == all => trial.with(Verdict::Reproduced, format!("all {all} readings fit")),
        // That the reading matters is shown only by one that fails.
        (_, Some(Reading { choice, trial: own })) if with(Verdict::NotReproduced).count() == 0 => {
            let (open, why) = (name(choice), &own.reason);
            let reason =
                format!("it is shown for {fitting} of {all} readings; under {open}, {why}");
            trial.with(Verdict::NoEvidence, reason)
        }
        _ => {
            let names =
                with(Verdict::Reproduced).map(|reading| format!("[{}]", name(&reading.choice)));
            let verb = if fitting == 1 { "fits" } else { "fit" };
            let reason =
                format!("{fitting} of {all} readings {verb}: {}", first_few(names, MOST_NAMED));
            trial.with(Verdict::DependsOnReading, reason)
        }
    }
}
