//! The [debug solution](crate::search::debug_solution) of the medians: its open facilities.

use crate::problems::medians::{Instance, Solution, heuristic};
use crate::search::debug_solution::{Watched, optimum};

/// It opens all k facilities, as `branching` expects.
pub(super) fn watched(search: &'static str, instance: &Instance) -> Option<Watched<Vec<usize>>> {
    let solution = heuristic::filled(instance, optimum::<Solution>()?.open);
    Some(Watched { search, cost: instance.total(&solution), solution: solution.open })
}

impl Watched<Vec<usize>> {
    /// Whether it opens all of `open`, and otherwise only some of `free`.
    pub fn lies_within(&self, open: &[usize], free: &[usize]) -> bool {
        open.iter().all(|facility| self.solution.contains(facility))
            && self.solution.iter().all(|it| open.contains(it) || free.contains(it))
    }
}
