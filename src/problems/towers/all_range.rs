//! A control for claims: every village gets a tower that sees the ground as far as `B`.
//!
//! The solution is always feasible and very wasteful. So a claim that it passes too says nothing in
//! favour of a real algorithm.

use super::{Instance, Solution};
use crate::contract::{Algorithm, AlgorithmInfo, Outcome};

pub(super) const ALGORITHM: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "all-range",
        "a tower of range B everywhere, as a control for claims",
        "none",
        "baseline",
    ),
    solve: |instance, _, _| Ok(Outcome::of(all_range(instance))),
};

/// In every village, a tower that sees the ground as far as `B`. It is at least `L` high.
pub fn all_range(instance: &Instance) -> Solution {
    let params = instance.params();
    let height = params.obstacle_height * (params.range / params.clearance).max(1.0);
    Solution { heights: vec![height; instance.points().len()] }
}
