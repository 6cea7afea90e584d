//! What every problem's `mip` does once its program is built.
//!
//! HiGHS works to absolute tolerances, and its search leaves nothing from which a bound could be
//! proved again. So the costs are scaled until those tolerances cannot matter, the bound is lowered
//! by them, and a search that ends with a gap is repeated with stricter ones.

use crate::contract::{Control, Improvement, Outcome};
use crate::lp::{self, Program, Progress};
use crate::space::granularity::Granularity;
use crate::space::tolerance::{ROUNDING, TOLERANCE};
use crate::{Error, Result};

/// How far HiGHS's tolerances may lift a bound, in the program's units.
const SLACK: f64 = 1e-6;
/// The same as a share of the bound. HiGHS can prune a solution that agrees with its best one to
/// eight digits.
const RELATIVE_SLACK: f64 = 5e-8;
/// That share where the costs are whole. The scaling then keeps two solutions apart until they
/// agree to nine digits.
const RELATIVE_SLACK_IF_WHOLE: f64 = 2e-9;
/// The least difference between two whole costs, in the program's units. It is far above `SLACK`,
/// because nothing checks HiGHS's bound afterwards. A larger value would make the coefficients
/// larger.
const STEP_SIZE: f64 = 1e-2;
/// The program sees no cost above this many times that of a known solution. No optimum pays such a
/// cost, and it would spoil the scaling.
const DEAREST: f64 = 1e3;
/// The program is scaled and solved again if it finds a solution this many times cheaper than the
/// one that it was scaled for. A lower value repeats more solves, and a higher one trusts a coarser
/// scale.
pub(crate) const RESCALING_GAIN: f64 = 50.0;

/// How one attempt counts its costs.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub known_cost: f64,
    pub unit: f64,
    typical_cost: f64,
    granularity: Granularity,
    is_strict: bool,
}

impl Scale {
    /// `known_cost` is that of some solution. An optimum costs about `typical_cost`, or more.
    pub fn new(known_cost: f64, typical_cost: f64, granularity: Granularity) -> Self {
        let unit = lp::cost_unit(typical_cost, granularity, STEP_SIZE);
        Self { known_cost, unit, typical_cost, granularity, is_strict: false }
    }

    /// A cost in the program's units.
    pub fn of(self, cost: f64) -> f64 {
        cost.min(DEAREST * self.known_cost) / self.unit
    }

    /// HiGHS's feasibility tolerance, unless its default serves. It can prune a solution that beats
    /// its best one by less than that share, so without whole costs it must be below the slack.
    fn tolerance(self) -> Option<f64> {
        match (self.is_strict, self.granularity.step_at(self.known_cost)) {
            (true, _) => Some(1e-9),
            (false, None) => Some(1e-8),
            (false, Some(_)) => None,
        }
    }

    fn bound(self, objective: f64) -> f64 {
        let is_whole = self.granularity.step_at(objective * self.unit).is_some();
        let share = if is_whole { RELATIVE_SLACK_IF_WHOLE } else { RELATIVE_SLACK };
        let bound = (objective * (1.0 - share) - SLACK).max(0.0) * self.unit;
        // An error of HiGHS must not grow to a whole step.
        let step = self.granularity.step_at(bound);
        step.map_or(bound, |step| bound.max(self.granularity.round_up(bound - step / 4.0)))
    }

    /// What a bound is worth if no attempt at a finer scale follows. Far below this scale, HiGHS's
    /// error is a share of the scale, and can exceed the bound itself.
    fn if_cut_off(self, bound: f64) -> f64 {
        if bound >= self.typical_cost / RESCALING_GAIN {
            return bound;
        }
        self.granularity.round_up((bound - TOLERANCE * self.typical_cost).max(0.0))
    }
}

/// Solves at the scale of a `known` solution. If the answer is so much cheaper that the solver's
/// tolerances could have decided it, that becomes the scale of another attempt.
pub(crate) fn at_a_fitting_scale<S>(
    mut known: S,
    granularity: Granularity,
    cost: impl Fn(&S) -> f64,
    mut attempt: impl FnMut(Scale) -> Result<Outcome<S>>,
) -> Result<Outcome<S>> {
    loop {
        let known_cost = cost(&known);
        if known_cost == 0.0 {
            return Ok(Outcome { lower_bound: Some(0.0), ..Outcome::of(known) });
        }
        let scale = Scale::new(known_cost, known_cost, granularity);
        match better_of(Outcome::of(known), until_proved(scale, &cost, &mut attempt)?, &cost) {
            Outcome { solution: Some(found), timed_out: false, .. }
                if cost(&found) < known_cost / RESCALING_GAIN =>
            {
                known = found;
            }
            outcome @ Outcome { timed_out: true, .. } => {
                let lower_bound = outcome.lower_bound.map(|bound| scale.if_cut_off(bound));
                return Ok(Outcome { lower_bound, ..outcome });
            }
            outcome => return Ok(outcome),
        }
    }
}

/// An attempt with the usual tolerances and, if they leave a gap, one with strict ones.
pub(crate) fn until_proved<S>(
    scale: Scale,
    cost: impl Fn(&S) -> f64,
    mut attempt: impl FnMut(Scale) -> Result<Outcome<S>>,
) -> Result<Outcome<S>> {
    let strict = Scale { is_strict: true, ..scale };
    let first = match attempt(scale) {
        Err(Error::Failed(_)) => return attempt(strict),
        first => first?,
    };
    let is_done = |(solution, bound): (&S, f64)| {
        let cost = cost(solution);
        cost <= scale.known_cost * (1.0 + TOLERANCE)
            && scale.granularity.settles(bound, cost, TOLERANCE / 2.0)
    };
    if first.timed_out || first.solution.as_ref().zip(first.lower_bound).is_some_and(is_done) {
        return Ok(first);
    }
    Ok(match attempt(strict) {
        Ok(second) => better_of(first, second, cost),
        Err(_) => first,
    })
}

/// The cheaper solution, or of equals the later, with the best bound that it does not refute.
fn better_of<S>(first: Outcome<S>, later: Outcome<S>, cost: impl Fn(&S) -> f64) -> Outcome<S> {
    let solutions = later.solution.into_iter().chain(first.solution);
    let solution = solutions.min_by(|a, b| cost(a).total_cmp(&cost(b)));
    let least = solution.as_ref().map_or(f64::INFINITY, &cost);
    let bounds = first.lower_bound.into_iter().chain(later.lower_bound);
    let lower_bound = bounds.filter(|&bound| bound <= least * (1.0 + ROUNDING)).reduce(f64::max);
    Outcome { solution, lower_bound, timed_out: later.timed_out, ..Outcome::default() }
}

/// Solves a program whose objective counts in the units of `scale`, announcing each improvement.
pub(crate) fn solve<S>(
    program: Program,
    scale: Scale,
    control: &mut Control<'_, S>,
    solution: impl Fn(&[f64]) -> S,
) -> Result<Outcome<S>> {
    let search = program.minimise(scale.tolerance(), control.time_left(), |progress| {
        control.announce(match progress {
            Progress::Incumbent(values) => Improvement::Solution(solution(values)),
            Progress::Bound(objective) => {
                // A bound that the known solution refutes is an error of HiGHS.
                Improvement::Bound(
                    Some(scale.if_cut_off(scale.bound(objective)))
                        .filter(|&bound| bound <= scale.known_cost)
                        .unwrap_or(0.0),
                )
            }
        });
    })?;
    Ok(Outcome {
        solution: search.values.as_deref().map(solution),
        lower_bound: search.lower_bound.map(|objective| scale.bound(objective)),
        timed_out: search.timed_out,
        ..Outcome::default()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bound that is left when a search from a solution of `known` times out with `bound`.
    fn left_of(bound: f64, known: f64) -> f64 {
        let cut_off =
            |_| Ok(Outcome { lower_bound: Some(bound), timed_out: true, ..Outcome::of(known) });
        at_a_fitting_scale(known, Granularity::NONE, |&cost| cost, cut_off)
            .unwrap()
            .lower_bound
            .unwrap()
    }

    #[test]
    fn a_search_that_is_cut_off_keeps_only_the_bound_that_its_scale_can_show() {
        assert_eq!(left_of(1670.0, 1e15), 0.0);
        assert_eq!(left_of(1670.0, 2000.0), 1670.0);
        assert!((1668.0..1670.0).contains(&left_of(1670.0, 1e6)));
    }
}
