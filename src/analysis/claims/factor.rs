//! The rule `factor`: a theorem's guarantee, held against every run.

use itertools::Itertools;

use super::trial::{Exhibit, Trial, Verdict, span};
use crate::analysis::results::{Row, quotient};
use crate::analysis::summary::{Basis, Measured};
use crate::space::tolerance::at_most;
use crate::wording::{counted, ratio};

/// The optimum lies between the best bound and the best cost. A ratio to the first can confirm a
/// factor, and only a ratio to the second can refute it. Without a `stated` factor each run is held
/// to its own, and a control to that of the run that it stands in for.
pub(super) fn factor<'a>(measured: &Measured<'a>, stated: Option<f64>) -> Trial {
    let factor = |row: &Row<'_>| stated.or(row.result.factor);
    let tried = measured
        .used()
        .filter_map(|&row| Some((row, measured.scored(row)?.ratio()?, factor(row)?)))
        .collect_vec();
    let factors = tried.iter().map(|&(.., factor)| factor).chain(stated);
    let worst = tried.iter().map(|&(_, ratio, _)| ratio).reduce(f64::max);
    let shares = tried.iter().filter_map(|run| Some((quotient(run.1, run.2)?, run)));
    let closest = shares.max_by(|a, b| a.0.total_cmp(&b.0));
    let share = closest.map_or(0.0, |(share, _)| share);
    let basis = Basis::of(measured.used()).unwrap_or(Basis::Bound);
    let exhibit = |(_, &(row, ratio, factor)): (f64, &(&Row<'_>, f64, f64))| Exhibit {
        what: format!("nearest to its factor: {}", row.case),
        value: Some(ratio),
        published: Some(factor),
        runs: tried.len(),
        ..Exhibit::default()
    };
    let scored = || measured.used().filter_map(|&row| measured.scored(row));
    let is_unbounded = scored().any(|row| row.ratio().is_none());
    let floor = scored().filter_map(Row::ratio_at_least).reduce(f64::max).filter(|_| is_unbounded);
    let trial = Trial {
        published: span(factors.sorted_by(f64::total_cmp).dedup(), 1),
        ours: match (floor, worst) {
            (Some(floor), _) => format!("≥ {}", ratio(floor)),
            (_, Some(worst)) if basis == Basis::Optimum => ratio(worst),
            (_, Some(worst)) => format!("≤ {}", ratio(worst)),
            _ => String::new(),
        },
        values: Vec::from_iter(floor.or(worst)),
        exhibits: Vec::from_iter(closest.map(exhibit)),
        ..Trial::default()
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
            trial.untestable("the lower bounds are too weak to confirm the factor")
        }
        (0, _) if unproved > 0 => {
            trial.untestable(format!("{} without a proved factor", counted(unproved, "run")))
        }
        (0, Some(factor)) => {
            trial.with(Verdict::Reproduced, format!("{worst_ratio}, against the factor {factor}"))
        }
        (0, None) => {
            let percent = (100.0 * share).ceil();
            let reason = format!("{worst_ratio}; no run is above {percent:.0}% of its own factor");
            trial.with(Verdict::Reproduced, reason)
        }
        (count, _) => trial.with(
            Verdict::NotReproduced,
            format!("{} above the factor times a known cost", counted(count, "run")),
        ),
    }
}

/// Adds the trial on hunted instances to that on the others. Hunted instances can refute a theorem
/// or leave it untested, but they were chosen against the algorithm, so no control is tried there.
pub(super) fn with_hunted(mut trial: Trial, hunted: Trial) -> Trial {
    let named = |exhibit: Exhibit| Exhibit { what: format!("hunted, {}", exhibit.what), ..exhibit };
    trial.exhibits.extend(hunted.exhibits.into_iter().map(named));
    match Verdict::of_all([trial.verdict, hunted.verdict]) {
        verdict if verdict == trial.verdict => trial,
        verdict => trial.with(verdict, format!("on the hunted instances, {}", hunted.reason)),
    }
}
