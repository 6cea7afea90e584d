//! Branch and price over the set-cover program, for a large k.
//!
//! A node's program covers a few *witness* points with at most k clusters. It gains the clusters that
//! its duals would pay for, and the points that its solution cannot take in. Where the solution stays
//! fractional, the node branches. Bounds are recomputed from the duals, so they hold whatever the
//! solver's tolerances, and the triangle inequality is not needed.
//!
//! A node that is left open only for want of precision keeps its bound, so the search may end without
//! a proof.

mod branching;
mod extension;
mod master;
mod pricing;
mod rules;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use self::branching::branch;
use self::extension::Extension;
use self::master::{Column, Inheritance, Master};
use self::rules::{Count, Decision, Rules};
use super::Instance;
use crate::Result;
use crate::problems::shared::frontier::Frontier;
use crate::problems::shared::incumbent::Incumbent;
use crate::space::grain::Grain;

/// Unless the costs are whole, a node whose bound is this near to the best cost is closed.
pub(super) const GAP: f64 = 2e-8;
/// Pricing pauses for new witnesses once the bound is within this share of the node's gap of its value.
/// A lower share spends longer on programs that the next witnesses will outdate.
const PRICED_ENOUGH: f64 = 0.3;
/// A fractional node branches once new witnesses close less than this share of its gap.
const WITNESSED_ENOUGH: f64 = 0.15;
/// Nor does it branch before its value is this share of the best cost, since its children would each
/// have to find the same witnesses.
const WORTH_BRANCHING: f64 = 0.75;

type Best<'a, 'b> = Incumbent<'a, 'b, Vec<Vec<usize>>>;

struct Node {
    decisions: Vec<Decision>,
    start: Rc<Inheritance>,
}

/// A search that can pause and go on.
pub(super) struct Columns<'a> {
    instance: &'a Instance,
    points: &'a [usize],
    grain: Grain,
    frontier: Frontier<Node>,
    /// In distances, or their equal in other steps.
    work: usize,
}

impl<'a> Columns<'a> {
    /// `clusters` is a partition of `points` into at most k.
    pub fn new(
        instance: &'a Instance,
        points: &'a [usize],
        grain: Grain,
        clusters: &[Vec<usize>],
    ) -> Self {
        let mut start = Inheritance::default();
        for pair in clusters.iter().filter_map(|cluster| instance.space().farthest_pair(cluster)) {
            let mut members = vec![pair.from, pair.to];
            members.dedup();
            start.witnesses.extend(&members);
            start.columns.push(Column { width: pair.distance, members });
        }
        let limit =
            Count { width: 0.0, count: instance.k().min(points.len()) as f64, is_at_least: false };
        let root = Node { decisions: vec![Decision::Count(limit)], start: Rc::new(start) };
        Self { instance, points, grain, frontier: Frontier::new(root), work: 0 }
    }

    /// Improves `best` and its bound for about `work` more, or until no node is left.
    pub fn advance(&mut self, best: &mut Best<'_, '_>, work: usize) -> Result<()> {
        let most_work = self.work.saturating_add(work);
        while self.work < most_work && !best.control.time_is_up() {
            let Some((mut bound, node)) = self.frontier.pop() else { break };
            #[cfg(test)]
            let decisions = node.decisions.clone();
            let children = self.explore(node, &mut bound, best, most_work)?;
            #[cfg(test)]
            let bound = self.check_debug_solution(&decisions, bound, &children, best.cost);
            self.frontier.put(bound, children, |node| node.decisions.len());
            best.prove(self.frontier.bound().min(self.grain.to_beat(best.cost, GAP)));
        }
        Ok(())
    }

    /// Raises a node's bound. Returns its children, or what is left of it if the search must pause.
    fn explore(
        &mut self,
        node: Node,
        bound: &mut f64,
        best: &mut Best<'_, '_>,
        most_work: usize,
    ) -> Result<Vec<Node>> {
        let (space, k, grain) =
            (self.instance.space(), self.instance.k().min(self.points.len()), self.grain);
        if grain.settles(*bound, best.cost, GAP) {
            return Ok(Vec::new());
        }
        // A solution with a cluster as wide as the best cost is no better.
        let rules = Rules::new(space, &node.decisions, best.cost);
        let mut master = Master::new(rules, &node.start, best.cost, grain);
        let mut last_value = f64::NEG_INFINITY;
        let sides = loop {
            if !master.solve(best.control.time_left())? {
                return Ok(vec![node]);
            }
            let (priced, found_clusters) = master.price(k, best.control.deadline());
            *bound = bound.max(grain.round_up(priced));
            self.work += std::mem::take(&mut master.work);
            best.prove(bound.min(self.frontier.bound()).min(grain.to_beat(best.cost, GAP)));
            if grain.settles(*bound, best.cost, GAP) {
                return Ok(Vec::new());
            }
            if self.work >= most_work {
                return Ok(vec![Node { start: Rc::new(master.inheritance()), ..node }]);
            }
            let gap = best.cost - master.value;
            if found_clusters && master.value - priced > PRICED_ENOUGH * gap {
                continue;
            }
            let weighted = master.weighted();
            let extension = Extension::new(space, self.points, &weighted);
            self.work += extension.work;
            if let Some(clusters) = extension.rounded(k) {
                let cost = self.instance.cost_of(&clusters);
                best.offer(clusters, cost);
            }
            let sides = branch(&master.rules, &weighted, gap.max(0.0));
            let gain = master.value - std::mem::replace(&mut last_value, master.value);
            let is_ripe =
                gain < WITNESSED_ENOUGH * gap && master.value >= WORTH_BRANCHING * best.cost;
            let misfits = match sides {
                Some(sides) if is_ripe => break sides,
                _ => extension.misfits(&master.witnesses),
            };
            match sides {
                _ if !misfits.is_empty() => master.add_witnesses(&misfits),
                Some(sides) => break sides,
                None if found_clusters => {}
                None => return Ok(Vec::new()),
            }
        };
        if *bound >= best.cost * (1.0 - GAP) {
            return Ok(Vec::new());
        }
        let start = Rc::new(master.inheritance());
        let child = |side| Node {
            decisions: [&node.decisions[..], &[side]].concat(),
            start: Rc::clone(&start),
        };
        Ok(sides.map(child).into())
    }
}

#[cfg(test)]
impl Columns<'_> {
    /// Returns the node's bound, with any fault that is planted in it.
    fn check_debug_solution(
        &self,
        decisions: &[Decision],
        bound: f64,
        children: &[Node],
        best_cost: f64,
    ) -> f64 {
        let space = self.instance.space();
        let Some(watched) = super::Solution::watched("diameters", space, self.points) else {
            return bound;
        };
        let widths = watched.solution.iter().map(|cluster| space.diameter(cluster));
        let home = |point: usize| watched.solution.iter().find(|it| it.contains(&point)).unwrap();
        let meets = |decision: &Decision| match *decision {
            Decision::Count(Count { width, count, is_at_least }) => {
                let wide = widths.clone().filter(|&own| own >= width).count() as f64;
                if is_at_least { wide >= count } else { wide <= count }
            }
            Decision::Width { point, width, is_at_least } => {
                (space.diameter(home(point)) >= width) == is_at_least
            }
            Decision::Pair { points: [a, b], are_together } => home(a).contains(&b) == are_together,
        };
        let bound = crate::debug_solution::planted(watched.search, bound);
        // Pricing leaves out the clusters that cost as much as the best partition.
        if decisions.iter().all(meets) && widths.clone().all(|width| width < best_cost) {
            watched.bounded(bound);
            watched.branched(children.iter().map(|child| child.decisions.iter().all(meets)));
        }
        bound
    }
}
