//! The rules that look at each cell's figure as it is: `within`, `at_least`, `at_most` and `trend`.

use itertools::Itertools;

use super::trial::{
    Limits, MOST_LISTED, Trial, Verdict, axes_in_words, figure, filled_keys, span, with_interval,
};
use crate::analysis::summary::Summary;
use crate::analysis::summary::statistics::widened;
use crate::space::tolerance::{at_least, at_most};
use crate::wording::significant;

/// The cells that have a published value. The trial is an error unless every such value has one.
pub(super) fn published_cells(summary: &Summary<'_>) -> Result<Trial, Box<Trial>> {
    let measured = &summary.measured[0];
    let (published, mut keys) = (&measured.measure.published, filled_keys(summary));
    keys.retain(|key| measured.published(key).is_some());
    let trial = Trial {
        published: span(published.iter().map(|published| published.value), MOST_LISTED),
        ..Trial::of_cells(summary, &keys)
    };
    match keys.len() < published.len() {
        true => Err(trial.untestable("the runs do not cover every published value").into()),
        false => Ok(trial),
    }
}

pub(super) fn within(summary: &Summary<'_>, tolerance: f64) -> Trial {
    let trial = match published_cells(summary) {
        Ok(trial) => trial,
        Err(trial) => return *trial,
    };
    let gaps = trial.exhibits.iter().filter_map(|cell| {
        let theirs = cell.published?;
        Some((cell.value? - theirs).abs() / theirs.abs().max(f64::MIN_POSITIVE))
    });
    let widest = gaps.clone().fold(0.0, f64::max);
    let verdicts = gaps.map(|gap| Verdict::of(at_most(gap, tolerance))).collect_vec();
    let what = format!("within {}% of the published", significant(100.0 * tolerance, 3));
    let reason =
        format!("{}; the widest gap is {:.1}%", tally(summary, &verdicts, &what), 100.0 * widest);
    trial.with(Verdict::of_all(verdicts), reason)
}

/// If the measure asks for an interval, that must be within the limits, and else the figure.
pub(super) fn between(summary: &Summary<'_>, limits: Limits) -> Trial {
    let (measured, keys) = (&summary.measured[0], filled_keys(summary));
    let mut trial = Trial { published: limits.to_string(), ..Trial::of_cells(summary, &keys) };
    if !measured.measure.interval {
        let verdicts = trial.values.iter().map(|&value| limits.judge([value; 2])).collect_vec();
        let reason = tally(summary, &verdicts, &limits.to_string());
        return trial.with(Verdict::of_all(verdicts), reason);
    }
    for (cell, key) in trial.exhibits.iter_mut().zip(&keys) {
        let instances = measured.cells[key].instances();
        cell.interval =
            cell.value.zip(cell.interval).map(|(value, ends)| widened(value, ends, instances));
    }
    let intervals: Option<Vec<_>> = trial.exhibits.iter().map(|cell| cell.interval).collect();
    let Some(intervals) = intervals else {
        return trial.untestable("an interval needs three instances in every cell");
    };
    if let ([value], [interval]) = (&trial.values[..], &intervals[..]) {
        trial.ours = with_interval(*value, *interval);
    }
    let verdicts = intervals.into_iter().map(|interval| limits.judge(interval)).collect_vec();
    let reason = match Verdict::of_all(verdicts.iter().copied()) {
        Verdict::NoEvidence => format!("a 95% interval is neither within nor outside {limits}"),
        _ => tally(summary, &verdicts, &format!("{limits}, by the 95% interval")),
    };
    trial.with(Verdict::of_all(verdicts), reason)
}

pub(super) fn trend(summary: &Summary<'_>, is_rising: bool) -> Trial {
    let by = axes_in_words(summary);
    let mut trial = Trial {
        published: format!("{} with {by}", if is_rising { "rises" } else { "falls" }),
        ..Trial::of_cells(summary, &filled_keys(summary))
    };
    let is_in_order = |a: f64, b: f64| if is_rising { at_least(b, a) } else { at_most(b, a) };
    let [first, .., last] = trial.values[..] else {
        return trial.untestable("a trend needs two values");
    };
    if trial.values.len() > MOST_LISTED {
        trial.ours = [first, last].map(figure).join(", ..., ");
    }
    let holds = trial.values.is_sorted_by(|&a, &b| is_in_order(a, b)) && !is_in_order(last, first);
    let what = match holds {
        true => "it never moves the other way",
        false => "it stays level or moves the other way somewhere",
    };
    let reason = format!("{what}, over {} values of {by}", trial.values.len());
    trial.with(Verdict::of(holds), reason)
}

fn tally(summary: &Summary<'_>, verdicts: &[Verdict], what: &str) -> String {
    let held = verdicts.iter().filter(|&&verdict| verdict == Verdict::Reproduced).count();
    match verdicts.len() {
        1 => format!("ours {} the rule: {what}", if held == 1 { "meets" } else { "misses" }),
        all => format!("{held} of {all} values by {} are {what}", axes_in_words(summary)),
    }
}
