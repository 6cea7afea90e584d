//! Published claims, tried against the runs by the rules that the config states.
//!
//! A claim is tried once for each reading. Under each, its rule gives a verdict, which missing runs
//! can turn into `not testable` and a control that passes into `no evidence`.

mod factor;
mod figures;
mod noise;
mod readings;
mod replication;
mod slope;
mod trend;
mod trial;

use std::cmp::Ordering;
use std::collections::HashSet;

use indexmap::IndexSet;
use itertools::Itertools;
use serde_json::Value;

use self::noise::Noise;
pub(crate) use self::readings::{Choice, Reading, fit_in_words};
use self::trial::Limits;
pub(crate) use self::trial::{Exhibit, Trial, Verdict};
use super::frame::Runs;
use super::results::Row;
use super::summary::statistics::RISK;
use super::summary::{Basis, Summary, count_cases};
use crate::Result;
use crate::config::columns;
use crate::config::views::{Claim, Measure, Rule, Slope, View};
use crate::wording::counted;

/// The verdict on a claim, with all that it rests on.
pub(crate) struct Judgement<'a> {
    pub claim: &'a Claim,
    pub trial: Trial,
    pub unit: String,
    /// The worst ratio on the hunted instances, in words, if the claim has those.
    pub hunted: Option<String>,
    /// A claim that leaves nothing open has one.
    pub readings: Vec<Reading>,
    rows: Vec<&'a Row<'a>>,
}

/// Whether the runs are those that the claims were written for.
#[derive(Clone, Copy)]
pub(crate) struct Conditions {
    /// Every planned run has a result.
    pub is_complete: bool,
    /// `--set` changed more than the seed and the limits.
    pub is_overridden: bool,
}

impl Judgement<'_> {
    /// `20 (320 cases)`.
    pub fn instances(&self) -> String {
        let instances: HashSet<_> =
            self.rows.iter().map(|row| row.case.instance.content()).collect();
        match count_cases(&self.rows) {
            cases if cases == instances.len() => cases.to_string(),
            cases => format!("{} ({cases} cases)", instances.len()),
        }
    }

    pub fn experiments(&self) -> IndexSet<&str> {
        let own = self.rows.iter().map(|row| row.case.experiment.as_str());
        own.chain(self.claim.hunted.as_deref()).collect()
    }
}

pub(crate) fn judge<'a>(
    claims: &'a [Claim],
    runs: &Runs<'a>,
    conditions: Conditions,
) -> Result<Vec<Judgement<'a>>> {
    let mut all: Vec<Judgement<'a>> = Vec::new();
    for claim in claims {
        let (mut readings, mut rows, mut hunted) = (Vec::new(), Vec::new(), None);
        match &claim.rule {
            Rule::NotTestable(reason) => {
                let trial = Trial::default().untestable(reason);
                readings.push(Reading { choice: Choice::new(), trial });
            }
            Rule::AllOf(names) => {
                let part = |name: &'a String| {
                    let part = all.iter().find(|part| part.claim.name.as_ref() == Some(name));
                    rows.extend(part.iter().flat_map(|part| &part.rows));
                    (name.as_str(), part.map_or(&[][..], |part| &part.readings))
                };
                readings = readings::joined(&names.iter().map(part).collect_vec());
            }
            _ => {
                let narrowed = readings::narrowed(claim, runs)?;
                let risk = RISK / narrowed.len() as f64;
                for (choice, view, measure) in narrowed {
                    let court =
                        Court { claim, view: &view, measure: &measure, runs, conditions, risk };
                    let mut trial = court.try_with_controls()?;
                    if let Some(on_hunted) = court.try_on_hunted()? {
                        hunted = Some(on_hunted.ours.clone());
                        trial = factor::with_hunted(trial, on_hunted);
                    }
                    readings.push(Reading { choice, trial });
                }
                rows = runs.matching(&claim.measure.narrow(&claim.view.filter))?;
                rows.retain(|row| row.result.status.succeeded());
            }
        }
        let mut trial = readings::overall(&readings, |choice| name_of(choice, runs));
        if claim.is_fitted
            && matches!(trial.verdict, Verdict::Reproduced | Verdict::DependsOnReading)
        {
            trial.verdict = trial.verdict.max(Verdict::Fitted);
            trial.reason +=
                ". This figure helped to choose the set-up, so it is fitted, not reproduced";
        }
        let unit = unit(claim, &rows, runs);
        all.push(Judgement { claim, trial, unit, hunted, readings, rows });
    }
    Ok(all)
}

/// `side = 40 km, tree = cheapest`.
pub(crate) fn name_of(choice: &Choice, runs: &Runs<'_>) -> String {
    let name = |(column, value): (&String, &Value)| match value.as_str() {
        Some(text) if !columns::is_text(column) => format!("{} = {text}", columns::title(column)),
        _ => runs.name_of(column, value),
    };
    choice.iter().filter(|(_, value)| !value.is_null()).map(name).join(", ")
}

/// A claim under one reading.
struct Court<'a> {
    claim: &'a Claim,
    view: &'a View,
    measure: &'a Measure,
    runs: &'a Runs<'a>,
    conditions: Conditions,
    risk: f64,
}

impl Court<'_> {
    fn try_with_controls(&self) -> Result<Trial> {
        let mut trial = self.try_rule(None)?;
        let is_a_direction = matches!(
            self.claim.rule,
            Rule::Rising | Rule::Falling | Rule::Slope(Slope::Rising | Slope::Falling)
        );
        for name in &self.claim.controls {
            let control = self.try_rule(Some(name))?;
            let of_control = |exhibit| Exhibit { control: Some(name.clone()), ..exhibit };
            trial.exhibits.extend(control.exhibits.into_iter().map(of_control));
            let ours = control.ours;
            match control.verdict {
                _ if trial.verdict != Verdict::Reproduced => {}
                Verdict::Reproduced => {
                    let reason = format!("the control {name} passes too, with {ours}");
                    trial = trial.with(Verdict::NoEvidence, reason);
                }
                // To show no direction is to fail, but a limit must be missed beyond the noise.
                Verdict::NoEvidence if !is_a_direction => {
                    let reason = format!("the control {name} is not shown to fail, with {ours}");
                    trial = trial.with(Verdict::NoEvidence, reason);
                }
                Verdict::NotTestable => {
                    trial = trial.untestable(format!("for the control {name}, {}", control.reason));
                }
                _ if ours.is_empty() => trial.reason += &format!("; the control {name} fails"),
                _ => trial.reason += &format!("; the control {name} fails, with {ours}"),
            }
        }
        Ok(trial)
    }

    /// The same rule and algorithms on the hunted instances. Those are files, so the claim's
    /// conditions on generators and parameters do not carry over.
    fn try_on_hunted(&self) -> Result<Option<Trial>> {
        let Some(experiment) = &self.claim.hunted else { return Ok(None) };
        let mut view = self.view.clone();
        view.filter.retain(|column, _| column == "algorithm");
        view.filter.insert("experiment".to_owned(), vec![experiment.as_str().into()]);
        Court { view: &view, ..*self }.try_rule(None).map(Some)
    }

    fn try_rule(&self, control: Option<&str>) -> Result<Trial> {
        let Claim { by, rule, .. } = self.claim;
        let summary = Summary::of_claim(
            self.runs,
            self.view,
            by,
            self.measure,
            rule.compares_cells(),
            control,
        )?;
        let noise = Noise { runs: self.runs, measure: self.measure, risk: self.risk };
        let trial = match *rule {
            Rule::Factor(stated) => factor::factor(&summary.measured[0], stated),
            Rule::Within(tolerance) => figures::within(&summary, tolerance, &noise),
            Rule::Between(least, most) => figures::between(&summary, Limits(least, most), &noise),
            Rule::Rising => trend::trend(&summary, Ordering::Greater, &noise),
            Rule::Falling => trend::trend(&summary, Ordering::Less, &noise),
            Rule::Replicated => replication::replicated(&summary),
            Rule::Slope(rule) => slope::slope(&summary, rule, &noise),
            Rule::NotTestable(_) | Rule::AllOf(_) => Trial::default(),
        };
        Ok(self.doubt(&summary, &trial).into_iter().fold(trial, Trial::untestable))
    }

    /// Why the runs cannot bear the verdict that the rule gave.
    fn doubt(&self, summary: &Summary<'_>, trial: &Trial) -> Option<String> {
        let (measured, rule) = (&summary.measured[0], &self.claim.rule);
        let (is_a_theorem, lacking) =
            (matches!(rule, Rule::Factor(_)), measured.left_out().count());
        // The other rules work with the range in which the true ratios lie.
        let needs_optima = rule.compares_cells() || matches!(rule, Rule::Replicated);
        let mut filled = measured.cells.values().filter(|cell| !cell.used.is_empty());
        Some(match trial.verdict {
            // One counterexample is enough, whatever else is missing.
            Verdict::NotReproduced if is_a_theorem => return None,
            _ if self.conditions.is_overridden && !is_a_theorem => {
                "--set changed the experiment".to_owned()
            }
            _ if trial.has_counterexample => return None,
            _ if lacking > 0 => {
                format!("{} did not finish or gave no value", counted(lacking, "run"))
            }
            _ if measured.used().next().is_none() => "no run matches".to_owned(),
            _ if !is_a_theorem && filled.any(|cell| cell.figure().is_none()) => {
                "a figure has no finite value".to_owned()
            }
            _ if needs_optima && measured.has_a_floor() => figures::WEAK_BOUNDS.to_owned(),
            _ if !self.conditions.is_complete => "some planned runs have no result".to_owned(),
            _ => return None,
        })
    }
}

/// What the published figure and ours are measured in.
fn unit(claim: &Claim, rows: &[&Row<'_>], runs: &Runs<'_>) -> String {
    let measure = &claim.measure;
    let quantity = match Basis::of(rows) {
        Some(basis) if measure.is_of_ratios() => format!("cost / {}", basis.divisor()),
        _ if measure.over.is_some() || measure.versus.is_some() => measure.quantity(),
        _ if measure.of == "seconds" => "s".to_owned(),
        _ => runs.unit(&measure.of).unwrap_or(&measure.of).to_owned(),
    };
    let of_cells = claim.unit.clone().unwrap_or(match (&claim.rule, measure.up_to) {
        (Rule::NotTestable(_) | Rule::AllOf(_), _) => String::new(),
        (_, Some(most)) => format!("share of runs with {quantity} at most {most}"),
        _ if measure.statistic.is_whole() => "runs".to_owned(),
        _ => quantity,
    });
    match claim.rule {
        Rule::Slope(rule) => slope::unit(rule, &of_cells, columns::title(&claim.by[0])),
        _ => of_cells,
    }
}
