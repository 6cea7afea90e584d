//! The rules that hold each cell's figure to limits: `within`, `at_least` and `at_most`.

use itertools::Itertools;

use super::noise::{Noise, TOO_FEW};
use super::trial::{
    Limits, MOST_LISTED, Trial, Verdict, axes_in_words, filled_keys, span, with_interval,
};
use crate::analysis::summary::resampling::Estimate;
use crate::analysis::summary::statistics::hull;
use crate::analysis::summary::{Cell, Key, Summary};
use crate::config::views::Statistic;
use crate::wording::significant;

pub(super) const WEAK_BOUNDS: &str =
    "no optimum is proved, and the bounds leave the true ratios too open";

/// What one cell says of its limits.
struct Finding {
    verdict: Verdict,
    /// Where the true figure lies, if it has noise that could be measured.
    interval: Option<[f64; 2]>,
}

/// The keys of the cells that have a published value.
pub(super) fn published_keys(summary: &Summary<'_>) -> Vec<Key> {
    let mut keys = filled_keys(summary);
    keys.retain(|key| summary.measured[0].published(key).is_some());
    keys
}

/// The cells that have a published value. The trial is an error unless every such value has one.
pub(super) fn published_cells(summary: &Summary<'_>) -> Result<Trial, Box<Trial>> {
    let (published, keys) = (&summary.measured[0].measure.published, published_keys(summary));
    let trial = Trial {
        published: span(published.iter().map(|published| published.value), MOST_LISTED),
        ..Trial::of_cells(summary, &keys)
    };
    match keys.len() < published.len() {
        true => Err(trial.untestable("the runs do not cover every published value").into()),
        false => Ok(trial),
    }
}

pub(super) fn within(summary: &Summary<'_>, tolerance: f64, noise: &Noise<'_>) -> Trial {
    let trial = match published_cells(summary) {
        Ok(trial) => trial,
        Err(trial) => return *trial,
    };
    let gaps = trial.exhibits.iter().filter_map(|cell| {
        let theirs = cell.published?;
        Some((cell.value? - theirs).abs() / theirs.abs().max(f64::MIN_POSITIVE))
    });
    let widest = gaps.fold(0.0, f64::max);
    let (measured, keys) = (&summary.measured[0], published_keys(summary));
    let findings = keys.iter().filter_map(|key| {
        let theirs = measured.published(key)?;
        let room = tolerance * theirs.abs();
        let limits = Limits(Some(theirs - room), Some(theirs + room));
        Some(hold(&measured.cells[key], limits, noise, keys.len()))
    });
    let what = format!("within {}% of the published", significant(100.0 * tolerance, 3));
    let mut trial = conclude(trial, summary, &findings.collect_vec(), &what);
    trial.reason += &format!("; the widest gap is {:.1}%", 100.0 * widest);
    trial
}

pub(super) fn between(summary: &Summary<'_>, limits: Limits, noise: &Noise<'_>) -> Trial {
    let (measured, keys) = (&summary.measured[0], filled_keys(summary));
    let cells = keys.iter().map(|key| &measured.cells[key]);
    let statistic = measured.measure.statistic;
    // The limit that every single run has to keep, if there is one.
    let of_each_run = match statistic {
        Statistic::Max => Limits(None, limits.1),
        Statistic::Min => Limits(limits.0, None),
        _ => Limits(None, None),
    };
    let is_refuted = |cell: &Cell<'_>| of_each_run.judge(bracket(cell)) == Verdict::NotReproduced;
    let finding = |cell: &Cell<'_>| {
        let plain = without_noise(cell, limits);
        let is_of_single_runs = match statistic {
            // That no run reached a limit may be luck, unlike a run that did.
            Statistic::Min | Statistic::Max => {
                plain.verdict != Verdict::NotReproduced || is_refuted(cell)
            }
            _ => most_possible(statistic, cell)
                .is_some_and(|all| limits.0 >= Some(all) || limits.1.is_some_and(|it| it <= 0.0)),
        };
        if is_of_single_runs { plain } else { hold(cell, limits, noise, keys.len()) }
    };
    let trial = Trial {
        published: limits.to_string(),
        has_counterexample: cells.clone().any(is_refuted),
        ..Trial::of_cells(summary, &keys)
    };
    conclude(trial, summary, &cells.map(finding).collect_vec(), &limits.to_string())
}

/// The value of a share or a count when every run counts.
fn most_possible(statistic: Statistic, cell: &Cell<'_>) -> Option<f64> {
    let all = if statistic.is_whole() { cell.used.len() as f64 } else { 1.0 };
    (!statistic.keeps_the_scale()).then_some(all)
}

/// Where the cell's figure would lie if every optimum were known.
fn bracket(cell: &Cell<'_>) -> [f64; 2] {
    let value = cell.value.unwrap_or(f64::INFINITY);
    let floor = cell.floor_value().unwrap_or(value);
    [value.min(floor), value.max(floor)]
}

fn without_noise(cell: &Cell<'_>, limits: Limits) -> Finding {
    let verdict = match limits.judge(bracket(cell)) {
        Verdict::NoEvidence => Verdict::NotTestable,
        verdict => verdict,
    };
    Finding { verdict, interval: None }
}

/// Any of a claim's `cells` can refute it, so for that they share the risk.
fn hold(cell: &Cell<'_>, limits: Limits, noise: &Noise<'_>, cells: usize) -> Finding {
    let plain = without_noise(cell, limits);
    if plain.verdict == Verdict::NotTestable || (!noise.measure.interval && noise.is_absent(cell)) {
        return plain;
    }
    let ends = std::iter::once(cell).chain(cell.floor.as_deref()).filter(|end| end.value.is_some());
    let Some(estimates) = ends.map(|end| noise.estimate(end)).collect::<Option<Vec<_>>>() else {
        return Finding { verdict: Verdict::NoEvidence, interval: None };
    };
    let all = most_possible(noise.measure.statistic, cell);
    let interval = |risk: f64| {
        let intervals = estimates.iter().map(|estimate| estimate.interval(risk));
        intervals.fold(bracket(cell), hull).map(|end| all.map_or(end, |all| end.clamp(0.0, all)))
    };
    let risk =
        if plain.verdict == Verdict::Reproduced { noise.risk } else { noise.risk / cells as f64 };
    let interval = interval(risk);
    // Noise is not to blame if either end of the bracket alone would decide.
    let decides = |end: &Estimate| limits.judge(end.interval(risk)) != Verdict::NoEvidence;
    let verdict = match limits.judge(interval) {
        Verdict::NoEvidence if cell.floor.is_some() && estimates.iter().any(decides) => {
            Verdict::NotTestable
        }
        verdict => verdict,
    };
    Finding { verdict, interval: Some(interval) }
}

/// There is a finding for each of the trial's exhibits. `what` is the rule in words.
fn conclude(mut trial: Trial, summary: &Summary<'_>, findings: &[Finding], what: &str) -> Trial {
    for (exhibit, finding) in trial.exhibits.iter_mut().zip_eq(findings) {
        exhibit.interval = finding.interval.filter(|[_, high]| high.is_finite());
    }
    if let [only] = &trial.exhibits[..]
        && let Some((value, interval)) = only.value.zip(only.interval)
        && !summary.measured[0].has_a_floor()
    {
        trial.ours = with_interval(value, interval);
    }
    let verdicts = findings.iter().map(|finding| finding.verdict).collect_vec();
    let verdict = Verdict::of_all(verdicts.iter().copied());
    let has_interval = findings.iter().any(|finding| finding.interval.is_some());
    let reason = match verdict {
        Verdict::NotTestable => WEAK_BOUNDS.to_owned(),
        Verdict::NoEvidence if has_interval => {
            format!("the noise leaves it undecided whether ours is {what}")
        }
        Verdict::NoEvidence => TOO_FEW.to_owned(),
        _ if has_interval => tally(summary, &verdicts, &format!("{what}, by the 95% interval")),
        _ => tally(summary, &verdicts, what),
    };
    trial.with(verdict, reason)
}

fn tally(summary: &Summary<'_>, verdicts: &[Verdict], what: &str) -> String {
    let held = verdicts.iter().filter(|&&verdict| verdict == Verdict::Reproduced).count();
    match verdicts.len() {
        1 => format!("ours {} the rule: {what}", if held == 1 { "meets" } else { "misses" }),
        all => format!("{held} of {all} values by {} are {what}", axes_in_words(summary)),
    }
}
