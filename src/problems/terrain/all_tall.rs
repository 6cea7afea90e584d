//! A control for claims: every village gets its tallest candidate height.
//!
//! The solution is always feasible and very wasteful. So a claim that it passes too says nothing in
//! favour of a real algorithm.

use super::{Instance, Solution};
use crate::contract::{Algorithm, AlgorithmInfo, Outcome};

pub(super) const ALGORITHM: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "all-tall",
        "the tallest candidate everywhere, as a control for claims",
        "none",
        "baseline",
    ),
    solve: |instance, _, _| Ok(Outcome::of(all_tall(instance))),
};

/// Gives every village its tallest candidate height, which connects them if anything does.
pub fn all_tall(instance: &Instance) -> Solution {
    let tallest = |heights: &Vec<f64>| heights.iter().copied().fold(0.0, f64::max);
    Solution { heights: instance.candidates().iter().map(tallest).collect() }
}
