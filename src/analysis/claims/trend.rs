//! The rule `trend`: the ends differ beyond the noise, and nothing between them goes the other way.

use std::cmp::Ordering;

use itertools::Itertools;

use super::evaluation::{Evaluation, MOST_LISTED, axes_in_words, figure, filled_keys};
use super::noise::{FEWEST_WITHOUT_SPREAD, Noise, are_disjoint};
use crate::analysis::summary::Summary;
use crate::analysis::summary::resampling::Estimate;
use crate::analysis::verdict::Verdict;
use crate::config::views::Statistic;
use crate::space::tolerance::{TOLERANCE, at_least, at_most};

/// One cell of the axis.
struct Point {
    value: f64,
    by_instance: Vec<(String, f64)>,
    resampled: Option<Vec<f64>>,
    is_noiseless: bool,
}

/// `claimed` is how a later value compares with an earlier one.
pub(super) fn trend(summary: &Summary<'_>, claimed: Ordering, noise: &Noise<'_>) -> Evaluation {
    let (by, keys) = (axes_in_words(summary), filled_keys(summary));
    let mut evaluation = Evaluation {
        published: format!("{} with {by}", if claimed.is_gt() { "rises" } else { "falls" }),
        ..Evaluation::of_cells(summary, &keys)
    };
    let cells = keys.iter().map(|key| &summary.first().cells[key]);
    let points = cells.clone().zip(&evaluation.values).map(|(cell, &value)| Point {
        value,
        by_instance: noise.by_instance(cell),
        resampled: noise.resampled(cell),
        is_noiseless: noise.is_absent(cell),
    });
    let points = points.collect_vec();
    let [first, .., last] = &points[..] else {
        return evaluation.untestable("a trend needs two values");
    };
    if points.len() > MOST_LISTED {
        evaluation.ours = [first.value, last.value].map(figure).join(", ..., ");
    }
    let statistic = noise.measure.statistic;
    let ends = step(first, last, statistic, noise.risk)
        .or_else(|| unbroken_order(&points, noise.risk).filter(|_| are_disjoint(cells)));
    // Any pair can refute the trend, so the pairs share the risk.
    let risk = noise.risk / (points.len() * (points.len() - 1) / 2) as f64;
    let turns = |(index, earlier): (usize, &Point)| {
        let mut later = points[index + 1..].iter();
        later.any(|later| step(earlier, later, statistic, risk) == Some(claimed.reverse()))
    };
    let (verdict, what) = match ends {
        _ if ends == Some(claimed.reverse()) || points.iter().enumerate().any(turns) => {
            (Verdict::Fails, "it moves the other way somewhere")
        }
        Some(Ordering::Equal) => (Verdict::Fails, "it ends where it starts"),
        Some(_) => {
            (Verdict::Holds, "its ends differ beyond the noise, and no step is shown to go back")
        }
        None => (Verdict::Undecided, "the noise is too large to tell its ends apart"),
    };
    evaluation.with(verdict, format!("{what}, over {} values of {by}", points.len()))
}

/// How `later` compares with `earlier`, unless the noise leaves that open.
fn step(earlier: &Point, later: &Point, statistic: Statistic, risk: f64) -> Option<Ordering> {
    let is_noiseless = earlier.is_noiseless && later.is_noiseless;
    if is_noiseless && earlier.by_instance.len() == 1 && later.by_instance.len() == 1 {
        return Some(order(earlier.value, later.value));
    }
    let step = unanimous_step(earlier, later, risk).or_else(|| match statistic {
        Statistic::Max => step_of_extremes(earlier, later, Ordering::Greater, risk),
        Statistic::Min => step_of_extremes(earlier, later, Ordering::Less, risk),
        _ => resampled_step(earlier, later, risk),
    });
    let instances = earlier.by_instance.len().min(later.by_instance.len());
    step.filter(|step| step.is_ne() || is_noiseless || instances >= FEWEST_WITHOUT_SPREAD)
}

fn order(earlier: f64, later: f64) -> Ordering {
    match (at_least(later, earlier), at_most(later, earlier)) {
        (true, false) => Ordering::Greater,
        (false, true) => Ordering::Less,
        _ => Ordering::Equal,
    }
}

/// The sign test, where both have the same instances and none of them dissents. Unlike an interval,
/// it loses nothing when the instances differ in scale.
fn unanimous_step(earlier: &Point, later: &Point, risk: f64) -> Option<Ordering> {
    let pairs = earlier.by_instance.iter().zip_longest(&later.by_instance).map(|pair| {
        let ((digest, before), (other, after)) = pair.both()?;
        (digest == other).then(|| order(*before, *after))
    });
    let mut moves: Vec<Ordering> = pairs.collect::<Option<_>>()?;
    moves.retain(|own| own.is_ne());
    let overall = order(earlier.value, later.value);
    let is_beyond_chance = match moves.len() {
        _ if earlier.is_noiseless && later.is_noiseless => true,
        count => count == 0 || 2.0 * 0.5_f64.powi(count as i32) <= risk,
    };
    (is_beyond_chance && moves.iter().all(|&own| own == overall)).then_some(overall)
}

fn resampled_step(earlier: &Point, later: &Point, risk: f64) -> Option<Ordering> {
    let resamples = earlier.resampled.as_ref()?.iter().zip(later.resampled.as_ref()?);
    let differences = resamples.map(|(before, after)| after - before).collect_vec();
    let instances = earlier.by_instance.len().min(later.by_instance.len());
    let difference = Estimate::new(later.value - earlier.value, &differences, instances)?;
    sign(difference.interval(risk), TOLERANCE * earlier.value.abs())
}

/// The sign of all of an interval. Whatever is within `rounding` of 0 is 0.
pub(super) fn sign([low, high]: [f64; 2], rounding: f64) -> Option<Ordering> {
    let of = |end: f64| if end.abs() <= rounding { Ordering::Equal } else { end.total_cmp(&0.0) };
    Some(of(low)).filter(|&sign| sign == of(high))
}

/// Rosenbaum's test: could so many instances of one cell lie beyond the other's extreme by chance?
fn step_of_extremes(
    earlier: &Point,
    later: &Point,
    outward: Ordering,
    risk: f64,
) -> Option<Ordering> {
    let overall = order(earlier.value, later.value);
    let (inner, outer) = if overall == outward { (earlier, later) } else { (later, earlier) };
    let beyond = outer.by_instance.iter().filter(|(_, own)| order(inner.value, *own) == outward);
    let (own, all) = (outer.by_instance.len(), outer.by_instance.len() + inner.by_instance.len());
    let chance: f64 =
        (0..beyond.count()).map(|taken| (own - taken) as f64 / (all - taken) as f64).product();
    (2.0 * chance <= risk).then_some(overall)
}

/// Independent values fall into either of the two monotone orders with the chance 2 / n!.
fn unbroken_order(points: &[Point], risk: f64) -> Option<Ordering> {
    let orders: f64 = (1..=points.len()).map(|count| count as f64).product();
    let steps = points.windows(2).map(|pair| order(pair[0].value, pair[1].value));
    steps.into_iter().all_equal_value().ok().filter(|_| 2.0 / orders <= risk)
}
