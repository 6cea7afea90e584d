//! A baseline: start with all disks, and drop each in turn if the rest still separate.
//!
//! No disk of the result is needless, but there is no guarantee, and the result depends on the
//! order of the input.

use super::{Instance, Solution};
use crate::contract::{Algorithm, AlgorithmInfo, Control, Outcome};
use crate::search::incumbent::Incumbent;

pub(super) const ALGORITHM: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "prune",
        "drops each disk in turn if the rest still separate",
        "none",
        "baseline",
    ),
    solve: |instance, _, _| Ok(Outcome::of(prune(instance))),
};

/// Starts with all disks, and drops each in the order of the input if the rest still separate.
pub fn prune(instance: &Instance) -> Solution {
    Solution::of(drop_in_order(instance, instance.all_disks()))
}

/// Prunes `chosen`, which must separate the pairs. It tries to drop runs of disks at once, which
/// takes fewer tests and gives the same result.
pub(super) fn drop_in_order(instance: &Instance, mut chosen: Vec<usize>) -> Vec<usize> {
    let (mut kept, mut run) = (0, 1);
    while kept < chosen.len() {
        run = run.min(chosen.len() - kept);
        let rest = [&chosen[..kept], &chosen[kept + run..]].concat();
        if instance.joined(&rest).is_empty() {
            (chosen, run) = (rest, 2 * run);
        } else if run == 1 {
            kept += 1;
        } else {
            run /= 2;
        }
    }
    chosen
}

/// The solution of [`prune`] to start from. All disks count if the run is killed before that ends.
pub(super) fn pruned<'a, 'b>(
    instance: &Instance,
    control: &'a mut Control<'b, Solution>,
) -> Incumbent<'a, 'b, Solution> {
    control.report_solution(Solution::of(instance.all_disks()));
    let (solution, cost) = prune(instance).with_cost();
    Incumbent::new(control, solution, cost)
}
