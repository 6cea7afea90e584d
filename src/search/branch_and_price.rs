//! Branch and price over a set-cover program, whose rows and columns are both generated.
//!
//! A node's *master* program covers a few *witness* points. It gains the clusters that its duals would
//! pay for, and the points that its solution leaves out. Where the solution stays fractional, the node
//! branches. Bounds are recomputed from the duals, so they hold whatever the solver's tolerances.
//!
//! A node that is left open only for want of precision keeps its bound, so the search may end without
//! a proof.

use super::best_first::{Frontier, MOST_PRECISION_BRANCHES};
#[cfg(test)]
use super::debug_solution::Watched;
use super::incumbent::Incumbent;
use crate::Result;
use crate::space::granularity::Granularity;

/// Unless the costs are whole, a node whose bound is this near to the best cost is closed.
pub(crate) const GAP: f64 = 2e-8;
/// A master is scaled anew once the best cost is below this share of the one it was made for.
pub(crate) const RESCALED_BELOW: f64 = 0.05;

/// When a node turns from pricing to new witnesses, and from those to branching.
pub(crate) struct Thresholds {
    /// Pricing pauses once the bound is within this share of the node's gap of its value. A lower share
    /// spends longer on programs that the next witnesses will outdate.
    pub priced_enough: f64,
    /// A fractional node branches once new witnesses close less than this share of its gap. A lower
    /// share gives fewer nodes with larger programs.
    pub witnessed_enough: f64,
    /// Nor does it branch before its value is this share of the best cost, since its children would
    /// each have to find the same witnesses.
    pub worth_branching: f64,
}

pub(crate) struct Priced {
    /// No solution of the node costs less, unless it costs as much as the best one.
    pub bound: f64,
    pub has_new_columns: bool,
}

/// What becomes of a node whose master has a whole solution that does not close it.
pub(crate) enum WholeNode<D> {
    Splits([D; 2]),
    /// No solution of it costs less.
    Costs(f64),
}

type Best<'a, 'b, F> = Incumbent<'a, 'b, <F as Formulation>::Solution>;

/// What a problem brings to the search.
pub(crate) trait Formulation {
    type Solution: Clone;
    type Node;
    type Master;
    /// One of two sides, of which every solution is on one.
    type Decision;

    const THRESHOLDS: Thresholds;

    /// All the work so far, in distances computed or their equal in other steps.
    fn work(&self) -> u64;

    /// The node's program, scaled for `best_cost`.
    fn master(&self, node: &Self::Node, best_cost: f64) -> Self::Master;

    /// The master's value, or `None` if time ran out.
    fn solve(
        &mut self,
        master: &mut Self::Master,
        best: &Best<'_, '_, Self>,
    ) -> Result<Option<f64>>;

    fn price(&mut self, master: &mut Self::Master, best: &Best<'_, '_, Self>) -> Priced;

    /// Offers a solution made from the master's. Returns whether that has outdated the last pricing.
    fn round(&mut self, master: &mut Self::Master, best: &mut Best<'_, '_, Self>) -> bool;

    /// Makes witnesses of some points that the master's solution leaves out, if there are any.
    fn add_witnesses(&mut self, master: &mut Self::Master, best: &Best<'_, '_, Self>) -> bool;

    /// `None` if the master's solution leaves nothing open. `gap` is how far it is from the best cost.
    fn branch(&self, master: &Self::Master, gap: f64) -> Option<[Self::Decision; 2]>;

    fn branch_when_whole(&self, _master: &Self::Master) -> WholeNode<Self::Decision> {
        WholeNode::Costs(0.0)
    }

    /// For each of `decisions`, the master's node with that one added. They start where it left off.
    fn successors(
        &self,
        master: &Self::Master,
        decisions: impl IntoIterator<Item = Option<Self::Decision>>,
    ) -> Vec<Self::Node>;

    /// The cost of the debug solution's dearest cluster, if the node holds that solution.
    #[cfg(test)]
    fn watched_in(&self, node: &Self::Node) -> Option<Watched<f64>>;
}

/// How much more a search may do before it pauses.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub work: u64,
    pub nodes: usize,
}

impl Budget {
    pub const UNLIMITED: Self = Self { work: u64::MAX, nodes: usize::MAX };
}

/// A search that can pause and go on.
pub(crate) struct BranchAndPrice<F: Formulation> {
    formulation: F,
    granularity: Granularity,
    frontier: Frontier<F::Node>,
    /// How many have been explored.
    pub nodes: usize,
    /// The nodes that were split only for want of precision.
    precision_branches: usize,
}

impl<F: Formulation> BranchAndPrice<F> {
    pub fn new(formulation: F, granularity: Granularity, root: F::Node) -> Self {
        Self {
            formulation,
            granularity,
            frontier: Frontier::new(root),
            nodes: 0,
            precision_branches: 0,
        }
    }

    /// Improves `best` and its bound until the budget is spent, time is up, or no node is left.
    pub fn advance(&mut self, best: &mut Best<'_, '_, F>, budget: Budget) -> Result<()> {
        let most_work = self.formulation.work().saturating_add(budget.work);
        let most_nodes = self.nodes.saturating_add(budget.nodes);
        while self.formulation.work() < most_work
            && self.nodes < most_nodes
            && !best.control.time_is_up()
            && let Some((mut bound, node)) = self.frontier.pop()
        {
            #[cfg(test)]
            let watched = self.formulation.watched_in(&node);
            let successors = self.explore(node, &mut bound, best, most_work)?;
            // Pricing leaves out the clusters that cost as much as the best solution.
            #[cfg(test)]
            if let Some(watched) = watched.filter(|dearest| dearest.solution < best.cost) {
                watched.bounded(bound);
                let holds = |node| self.formulation.watched_in(node).is_some();
                watched.branched(successors.iter().map(holds));
            }
            if successors.is_empty() {
                self.frontier.close(bound);
            }
            successors.into_iter().rev().for_each(|node| self.frontier.push(bound, node));
            best.prove(self.frontier.bound().min(best.cost));
        }
        Ok(())
    }

    /// Raises a node's bound. Returns its children, or what is left of it if it must be taken up again.
    fn explore(
        &mut self,
        node: F::Node,
        bound: &mut f64,
        best: &mut Best<'_, '_, F>,
        most_work: u64,
    ) -> Result<Vec<F::Node>> {
        let Self { formulation, granularity, frontier, .. } = self;
        if granularity.settles(*bound, best.cost, GAP) {
            return Ok(Vec::new());
        }
        self.nodes += 1;
        let (mut master, scale) = (formulation.master(&node, best.cost), best.cost);
        let mut last_value = f64::NEG_INFINITY;
        let sides = loop {
            let Some(value) = formulation.solve(&mut master, best)? else { return Ok(vec![node]) };
            let priced = formulation.price(&mut master, best);
            #[cfg(test)]
            let priced = Priced {
                bound: crate::search::debug_solution::planted("pricing", priced.bound),
                ..priced
            };
            *bound = bound.max(granularity.round_up(priced.bound));
            best.prove(bound.min(frontier.bound()).min(best.cost));
            if granularity.settles(*bound, best.cost, GAP) {
                return Ok(Vec::new());
            }
            if formulation.work() >= most_work || best.cost < RESCALED_BELOW * scale {
                return Ok(formulation.successors(&master, [None]));
            }
            let gap = best.cost - value;
            if priced.has_new_columns && value - priced.bound > F::THRESHOLDS.priced_enough * gap {
                continue;
            }
            let is_outdated = formulation.round(&mut master, best);
            if granularity.settles(*bound, best.cost, GAP) {
                return Ok(Vec::new());
            } else if is_outdated {
                continue;
            }
            let gain = value - std::mem::replace(&mut last_value, value);
            let has_stalled = gain < F::THRESHOLDS.witnessed_enough * gap
                && value >= F::THRESHOLDS.worth_branching * best.cost;
            match formulation.branch(&master, gap.max(0.0)) {
                Some(sides) if has_stalled => break sides,
                _ if formulation.add_witnesses(&mut master, best) => {}
                Some(sides) => break sides,
                None if priced.has_new_columns => {}
                None => match formulation.branch_when_whole(&master) {
                    WholeNode::Splits(sides) => break sides,
                    WholeNode::Costs(cost) => {
                        *bound = bound.max(cost);
                        return Ok(Vec::new());
                    }
                },
            }
        };
        if *bound >= best.cost * (1.0 - GAP) {
            self.precision_branches += 1;
            if self.precision_branches > MOST_PRECISION_BRANCHES {
                return Ok(Vec::new());
            }
        }
        Ok(formulation.successors(&master, sides.map(Some)))
    }
}
