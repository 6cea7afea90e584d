//! The rule `factor`: a theorem's guarantee, held against every run.

use itertools::Itertools;

use super::evaluation::{Evaluation, Observation, span};
use crate::analysis::results::{Row, quotient};
use crate::analysis::summary::{Basis, Measured};
use crate::analysis::verdict::Verdict;
use crate::space::tolerance::at_most;
use crate::wording::{counted, ratio};

/// A run that has both a ratio to a bound and a factor.
struct Checked<'a> {
    row: &'a Row<'a>,
    ratio: f64,
    factor: f64,
}

/// The optimum lies between the best bound and the best cost. A ratio to the first can confirm a
/// factor, and only a ratio to the second can refute it. Without a `stated` factor each run is held
/// to its own, and a control to that of the run that it stands in for.
pub(super) fn factor<'a>(measured: &Measured<'a>, stated: Option<f64>) -> Evaluation {
    let factor = |row: &Row<'_>| stated.or(row.result.factor);
    let check = |&row: &&'a Row<'a>| {
        Some(Checked { row, ratio: measured.scored(row)?.ratio()?, factor: factor(row)? })
    };
    let checked = measured.used().filter_map(check).collect_vec();
    let factors = checked.iter().map(|run| run.factor).chain(stated);
    let worst = checked.iter().map(|run| run.ratio).reduce(f64::max);
    let shares = checked.iter().filter_map(|run| Some((quotient(run.ratio, run.factor)?, run)));
    let closest = shares.max_by(|(a, _), (b, _)| a.total_cmp(b));
    let share = closest.map_or(0.0, |(share, _)| share);
    let basis = Basis::of(measured.used()).unwrap_or(Basis::Bound);
    let observation = |(_, &Checked { row, ratio, factor }): (f64, &Checked<'_>)| Observation {
        what: format!("nearest to its factor: {}", row.case),
        value: Some(ratio),
        published: Some(factor),
        runs: checked.len(),
        ..Observation::default()
    };
    let scored = || measured.used().filter_map(|&row| measured.scored(row));
    let is_unbounded = scored().any(|row| row.ratio().is_none());
    let floor = scored().filter_map(Row::ratio_at_least).reduce(f64::max).filter(|_| is_unbounded);
    let evaluation = Evaluation {
        published: span(factors.sorted_by(f64::total_cmp).dedup(), 1),
        ours: match (floor, worst) {
            (Some(floor), _) => format!("≥ {}", ratio(floor)),
            (_, Some(worst)) if basis == Basis::Optimum => ratio(worst),
            (_, Some(worst)) => format!("≤ {}", ratio(worst)),
            _ => String::new(),
        },
        values: Vec::from_iter(floor.or(worst)),
        observations: Vec::from_iter(closest.map(observation)),
        ..Evaluation::default()
    };

    let refutes = |&&row: &&&'a Row<'a>| {
        let finished = measured.scored(row).filter(|scored| scored.result.status.succeeded());
        let costs = finished.and_then(|scored| scored.result.cost).zip(row.best_cost);
        costs.zip(factor(row)).is_some_and(|((cost, best), factor)| !at_most(cost, factor * best))
    };
    let unproved = measured.used().filter(|row| factor(row).is_none()).count();
    let worst_ratio = format!("the worst ratio to the {}", basis.divisor());
    match (measured.used().chain(measured.left_out()).filter(refutes).count(), stated) {
        (0, _) if is_unbounded || !at_most(share, 1.0) => {
            evaluation.untestable("the lower bounds are too weak to confirm the factor")
        }
        (0, _) if unproved > 0 => {
            evaluation.untestable(format!("{} without a proved factor", counted(unproved, "run")))
        }
        (0, Some(factor)) => {
            evaluation.with(Verdict::Holds, format!("{worst_ratio}, against the factor {factor}"))
        }
        (0, None) => {
            let percent = (100.0 * share).ceil();
            let reason = format!("{worst_ratio}; no run is above {percent:.0}% of its own factor");
            evaluation.with(Verdict::Holds, reason)
        }
        (count, _) => evaluation.with(
            Verdict::Fails,
            format!("{} above the factor times a known cost", counted(count, "run")),
        ),
    }
}

/// Adds the evaluation on hunted instances to that on the others. Hunted instances can refute a
/// theorem or leave it untested, but they were chosen against the algorithm, so no control is
/// tested there.
pub(super) fn with_hunted(mut evaluation: Evaluation, hunted: Evaluation) -> Evaluation {
    let named = |observation: Observation| Observation {
        what: format!("hunted, {}", observation.what),
        ..observation
    };
    evaluation.observations.extend(hunted.observations.into_iter().map(named));
    match Verdict::of_all([evaluation.verdict, hunted.verdict]) {
        verdict if verdict == evaluation.verdict => evaluation,
        verdict => evaluation.with(verdict, format!("on the hunted instances, {}", hunted.reason)),
    }
}
