//! The unit in which a program counts its costs. HiGHS's tolerances are absolute, about 1e-7.

use crate::space::granularity::Granularity;

/// What a known solution usually comes to. A tolerance is then 1e-10 of it.
const USUAL_OBJECTIVE: f64 = 1e3;
/// The most that it may come to. Beyond this, rounding errors would reach the tolerances.
const LARGEST_OBJECTIVE: f64 = 1e8;
/// What the least difference between two whole costs should come to, so that it shows.
pub(crate) const VISIBLE_STEP: f64 = 1e-4;

/// The unit for solutions of about `known_cost`. With whole costs it is fine enough that their
/// least difference comes to `step_size`, as far as floating point allows.
pub(crate) fn cost_unit(known_cost: f64, granularity: Granularity, step_size: f64) -> f64 {
    let usual = known_cost / USUAL_OBJECTIVE;
    let fine = granularity.step_at(known_cost).map_or(usual, |step| step / step_size);
    fine.clamp(known_cost / LARGEST_OBJECTIVE, usual)
}
