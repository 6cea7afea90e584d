//! The settings that a source leaves open, and the verdict on a claim over all choices of them.

use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::Value;

use super::evaluation::{Evaluation, span};
use crate::Result;
use crate::analysis::frame::Runs;
use crate::analysis::verdict::{Subject, Verdict};
use crate::config::views::{Claim, Measure, View};
use crate::wording::first_few;

/// A reason names this many interpretations, and leaves the rest to the evidence.
const MOST_NAMED: usize = 4;

/// A value for each column that is left open. It is empty for a claim without interpretations.
pub(crate) type Choice = IndexMap<String, Value>;

/// The evaluation of a claim under one interpretation.
#[derive(Clone)]
pub(crate) struct Interpretation {
    pub choice: Choice,
    pub evaluation: Evaluation,
}

impl Interpretation {
    pub fn values(&self, columns: &[String]) -> Vec<Value> {
        columns.iter().map(|column| self.choice.get(column).cloned().unwrap_or_default()).collect()
    }
}

/// Each interpretation that the runs have, with the claim's view and measure narrowed to it.
pub(super) fn narrowed(claim: &Claim, runs: &Runs<'_>) -> Result<Vec<(Choice, View, Measure)>> {
    let groups = runs.grouped(&claim.measure.narrow(&claim.view.filter), &claim.open_columns)?;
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
        for (column, value) in claim.open_columns.iter().zip(key) {
            view.filter.insert(column.clone(), vec![value.clone()]);
            // An option that the algorithm lacks is that of its rival.
            let rivals_value =
                rival_run.filter(|_| value.is_null()).map(|run| runs.value(run, column));
            choice.insert(column.clone(), rivals_value.unwrap_or_else(|| value.clone()));
        }
        all.push((choice, view, Measure { versus: rival.cloned(), ..claim.measure.clone() }));
    }
    Ok(all)
}

/// The interpretations under which all `parts` were tested, each with the verdict on them together.
/// Two interpretations are the same if they agree in the columns that both have.
pub(super) fn joined(parts: &[(&str, &[Interpretation])]) -> Vec<Interpretation> {
    let mut all: Vec<(Choice, Vec<&Evaluation>)> = vec![(Choice::new(), Vec::new())];
    for (_, interpretations) in parts {
        let pairs = all.iter().cartesian_product(*interpretations).filter(
            |((choice, _), interpretation)| {
                interpretation
                    .choice
                    .iter()
                    .all(|(column, value)| choice.get(column).is_none_or(|own| own == value))
            },
        );
        all = pairs
            .map(|((choice, evaluations), interpretation)| {
                let choice =
                    choice.clone().into_iter().chain(interpretation.choice.clone()).collect();
                (choice, [&evaluations[..], &[&interpretation.evaluation]].concat())
            })
            .collect();
    }
    let join = |(choice, evaluations): (Choice, Vec<&Evaluation>)| {
        let outcomes = parts.iter().zip(&evaluations);
        let evaluation = Evaluation {
            verdict: Verdict::of_all(evaluations.iter().map(|evaluation| evaluation.verdict)),
            reason: outcomes
                .map(|((name, _), evaluation)| {
                    format!("{name} {}", evaluation.verdict.name(Subject::Interpretation))
                })
                .join(", "),
            distance: evaluations
                .iter()
                .filter_map(|evaluation| evaluation.distance)
                .reduce(f64::max),
            ..Evaluation::default()
        };
        Interpretation { choice, evaluation }
    };
    all.into_iter().map(join).collect()
}

/// One evaluation for all interpretations. `name` puts a choice into words.
pub(super) fn overall(
    interpretations: &[Interpretation],
    name: impl Fn(&Choice) -> String,
) -> Evaluation {
    let first = match interpretations {
        [] => {
            return Evaluation::default()
                .untestable("no reading has runs for every part of the claim");
        }
        [only] => return only.evaluation.clone(),
        [first, ..] => &first.evaluation,
    };
    let with = |verdict: Verdict| {
        interpretations
            .iter()
            .filter(move |interpretation| interpretation.evaluation.verdict == verdict)
    };
    let values = interpretations
        .iter()
        .flat_map(|interpretation| &interpretation.evaluation.values)
        .copied();
    let evaluation = Evaluation {
        published: first.published.clone(),
        ours: span(values, 1),
        ..Evaluation::default()
    };
    if let Some(Interpretation { choice, evaluation: own }) = with(Verdict::Untestable).next() {
        return evaluation.untestable(format!("under {}: {}", name(choice), own.reason));
    }
    let (all, fitting) = (interpretations.len(), with(Verdict::Holds).count());
    match (fitting, with(Verdict::Undecided).next()) {
        (0, None) => evaluation.with(Verdict::Fails, format!("none of the {all} readings fits")),
        (0, Some(Interpretation { choice, evaluation: own })) => evaluation.with(
            Verdict::Undecided,
            format!("no reading is shown to fit; under {}, {}", name(choice), own.reason),
        ),
        _ if fitting == all => evaluation.with(Verdict::Holds, format!("all {all} readings fit")),
        // That the interpretation matters is shown only by one that fails.
        (_, Some(Interpretation { choice, evaluation: own }))
            if with(Verdict::Fails).count() == 0 =>
        {
            let (open, why) = (name(choice), &own.reason);
            let reason =
                format!("it is shown for {fitting} of {all} readings; under {open}, {why}");
            evaluation.with(Verdict::Undecided, reason)
        }
        _ => {
            let names = with(Verdict::Holds)
                .map(|interpretation| format!("[{}]", name(&interpretation.choice)));
            let verb = if fitting == 1 { "fits" } else { "fit" };
            let reason =
                format!("{fitting} of {all} readings {verb}: {}", first_few(names, MOST_NAMED));
            evaluation.with(Verdict::DependsOnInterpretation, reason)
        }
    }
}
