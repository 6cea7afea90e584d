//! The rows that make the chosen links a tree over the groups, directed away from a root.
//!
//! Its cuts come from a flow network with a node for each group, and a *rung* for each level of a village.
//! A link leads from the rung that it needs at one end to the rung that it needs at the other. From there
//! the flow may descend to the group. It may climb only as far as the tower is higher than its parent
//! needs it to be. So a cut can count one binary in place of all the links that leave above it.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::links::Tower;
use crate::lp::Cut;
use crate::search::branch_and_cut::LazyProgram;
use crate::search::connectivity::{Arc, directed_cuts};

/// The variable of an arc, and the level that it needs at a village.
#[derive(Clone, Copy)]
struct ArcEnd {
    variable: usize,
    level: usize,
}

/// Arcs of which a tree has one at most.
type ExclusiveArcs = Vec<ArcEnd>;

pub(super) struct Tree {
    /// The groups are the first of the nodes.
    groups: usize,
    nodes: usize,
    root: usize,
    arcs: Vec<Arc>,
}

impl Tree {
    /// Adds the arcs of `links` to `program`. A village's `reaches` are its binaries from level 1 up.
    pub fn require(
        program: &mut LazyProgram<'_>,
        links: &[[Tower; 2]],
        group_of: &[usize],
        reaches: &[Vec<usize>],
    ) -> Self {
        let groups = group_of.iter().max().map_or(0, |last| last + 1);
        // No arc enters the root, so the group with the most links saves the most variables.
        let mut ends = vec![0_usize; groups];
        links.iter().flatten().for_each(|tower| ends[group_of[tower.village]] += 1);
        let root = ends.iter().position_max().unwrap_or(0);
        let mut tree = Self { groups, nodes: groups, root, arcs: Vec::new() };
        let rungs = group_of.iter().zip(reaches).map(|(&group, own)| tree.ladder(group, own.len()));
        let rungs = rungs.collect_vec();

        let mut entering = vec![ExclusiveArcs::new(); group_of.len()];
        let mut between: BTreeMap<(usize, usize), ExclusiveArcs> = BTreeMap::new();
        let mut parents = vec![Vec::new(); groups];
        let both_ways = links.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
        for (from, to) in both_ways.filter(|(_, to)| group_of[to.village] != root) {
            let variable = program.continuous(0.0, 1.0);
            tree.arcs.push(Arc::of(
                rungs[from.village][from.level],
                rungs[to.village][to.level],
                variable,
            ));
            parents[group_of[to.village]].push(variable);
            entering[to.village].push(ArcEnd { variable, level: to.level });
            for (Tower { village, level }, other) in [(from, to.village), (to, from.village)] {
                between
                    .entry((village, group_of[other]))
                    .or_default()
                    .push(ArcEnd { variable, level });
            }
        }
        parents.remove(root);
        parents.into_iter().for_each(|parents| program.require_equal(Cut::one_of(parents)));
        let between = between.iter().map(|(&(village, _), exclusive)| (village, exclusive));
        for (village, exclusive) in entering.iter().enumerate().chain(between) {
            for level in exclusive.iter().map(|arc| arc.level).filter(|&level| level > 0).unique() {
                program.require(spare(&reaches[village], exclusive, level));
            }
        }

        for (village, rungs) in rungs.iter().enumerate() {
            for (level, (&lower, &upper)) in (1..).zip(rungs.iter().tuple_windows()) {
                let capacity = Some(spare(&reaches[village], &entering[village], level).terms);
                tree.arcs
                    .extend([Arc::open(upper, lower), Arc { tail: lower, head: upper, capacity }]);
            }
        }
        tree
    }

    /// The node of each level of a village. That of level 0 is its group.
    fn ladder(&mut self, group: usize, rungs: usize) -> Vec<usize> {
        self.nodes += rungs;
        std::iter::once(group).chain(self.nodes - rungs..self.nodes).collect()
    }

    /// Cuts that `values` may break. If they are whole and break none, their arcs reach every group.
    pub fn cuts(&self, values: &[f64]) -> Vec<Cut> {
        let others = (0..self.groups).filter(|&group| group != self.root);
        directed_cuts(self.nodes, &self.arcs, self.root, others, values)
    }
}

/// A village's binary for `level`, less the `exclusive` arcs that need that level. It is never negative.
fn spare(reaches: &[usize], exclusive: &ExclusiveArcs, level: usize) -> Cut {
    let needing = exclusive.iter().filter(|arc| arc.level >= level);
    Cut::within(needing.map(|arc| arc.variable), [reaches[level - 1]])
}

#[cfg(test)]
impl Tree {
    /// The values of all variables for towers at these `levels`, if `links` connect them.
    pub fn values_of(
        &self,
        links: &[[Tower; 2]],
        group_of: &[usize],
        reaches: &[Vec<usize>],
        levels: &[usize],
    ) -> Option<Vec<f64>> {
        let both_ways = links.iter().flat_map(|&[a, b]| [[a, b], [b, a]]);
        let arcs = both_ways.filter(|[_, to]| group_of[to.village] != self.root).collect_vec();
        let (mut joined, mut is_used) = (vec![self.root], vec![false; arcs.len()]);
        while joined.len() < self.groups {
            let (arc, [_, child]) = arcs.iter().find_position(|ends| {
                ends.iter().all(|end| levels[end.village] >= end.level)
                    && ends.map(|end| joined.contains(&group_of[end.village])) == [true, false]
            })?;
            joined.push(group_of[child.village]);
            is_used[arc] = true;
        }
        let reached = reaches
            .iter()
            .zip(levels)
            .flat_map(|(own, &level)| (0..own.len()).map(move |below| below < level));
        Some(reached.chain(is_used).map(f64::from).collect())
    }
}
