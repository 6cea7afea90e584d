//! The top of a search tree, on Lagrangian bounds in place of the simplex.
//!
//! Some relaxations spread small fractions over hundreds of variables, which are held in place by as
//! many dense cuts. The simplex then takes hundreds of dear pivots after each round of cuts, to a
//! precision that branching does not need. A few gradient steps give nearly the same bound.
//!
//! 1. At each node, an [`Ascent`] and the oracle's cuts take turns until the bound stalls. Reduced
//!    costs rule variables out on the way.
//! 2. The node is split on one of the program's choices. A few steps in the children of the most
//!    promising splits decide between them.
//! 3. A node with few variables left, or no clearly fractional choice, goes to branch and cut on the
//!    simplex, as a program of its own.
//!
//! Every bound is a [`Proof`], as in branch and cut, and all work is counted, not timed. Gradient
//! steps do badly if the costs that matter differ by orders of magnitude. That costs time, but the
//! simplex still settles the nodes. The constants were chosen on tower networks of 50 to 100 villages.
//!
//! On other networks, the simplex alone is as quick up to 35 villages, takes 3 to 4 times as long at 45
//! to 60, and at 70 and 90 has no proof after 4 times as long.

use itertools::Itertools;

use super::ascent::Ascent;
use super::branching::{Gains, Pseudocosts, TailingOff};
use super::program::{Binary, LazyProgram, Oracle};
use super::restriction::Restriction;
use super::simplex_search::{GAP, WORTH_BRANCHING};
use crate::Result;
use crate::lp::Proof;
use crate::search::best_first::Frontier;

/// Gradient steps between two rounds of cuts. More make better values to cut off, but fewer rounds.
const STEPS: usize = 70;
/// More patience with the cuts makes fewer nodes, and each of them dearer.
const ROOT_CUTTING: TailingOff = TailingOff { rounds: 10, share: 0.05 };
const NODE_CUTTING: TailingOff = TailingOff { rounds: 3, share: 0.25 };
/// A split first lowers the bound that the multipliers prove. A child has so many rounds to pass its
/// parent's bound, since splitting it before then mostly copies it.
const RECOVERY_ROUNDS: usize = 8;
/// The rounds that a node may spend on a bound that is not yet worth branching on.
const SLOW_START_ROUNDS: usize = 100;
/// How many splits are tried, and the steps in each of their children. Trials take a good part of
/// the steps, and more of them saved no time.
const TRIALS: usize = 8;
const TRIAL_STEPS: usize = 50;
/// A split must move at least this much on both sides. Less may be the error of the values.
const LEAST_FRACTION: f64 = 0.05;
/// Binaries of less importance move the bound by too little to show here, and are left to the simplex.
const LEAST_IMPORTANCE: f64 = 0.01;
/// Each open node keeps its cuts and values. With more nodes than this, the search goes depth first,
/// which limits its memory but raises the bound more slowly.
const MOST_OPEN: usize = 500;

/// Like [`LazyProgram::minimise`]. A node with at most `few` free variables goes to the simplex.
pub(super) fn minimise(
    program: &LazyProgram<'_>,
    few: usize,
    best_cost: f64,
    oracle: &mut dyn Oracle,
) -> Result<f64> {
    let pseudocosts = Pseudocosts::new(program.binaries.len());
    Search { program, few, oracle, best_cost, pseudocosts }.run()
}

struct Node<'a> {
    ascent: Ascent<'a>,
    bound: f64,
    /// The root has none.
    origin: Option<Origin>,
}

/// The split that made a node.
#[derive(Clone, Copy)]
struct Origin {
    /// That of its binary among the binaries.
    position: usize,
    side: bool,
    /// How far it moved the binary.
    moved: f64,
}

enum NodeStatus {
    Closed,
    OutOfTime,
    /// Branch on the binary at this position.
    Branch(usize),
    ForTheSimplex,
}

struct Search<'a, 'o> {
    program: &'a LazyProgram<'a>,
    few: usize,
    oracle: &'o mut dyn Oracle,
    best_cost: f64,
    pseudocosts: Pseudocosts,
}

impl<'a> Search<'a, '_> {
    /// Takes the node with the lowest bound, and the newest of equals.
    fn run(mut self) -> Result<f64> {
        let ascent = Ascent::new(self.program, self.best_cost);
        let mut frontier = Frontier::new(Node { ascent, bound: 0.0, origin: None });
        while let Some((_, mut node)) =
            if frontier.len() > MOST_OPEN { frontier.pop_newest() } else { frontier.pop() }
        {
            let elsewhere = frontier.bound();
            match self.explore(&mut node, elsewhere) {
                NodeStatus::Closed => frontier.close(node.bound),
                NodeStatus::OutOfTime => return Ok(elsewhere.min(node.bound).min(self.to_beat())),
                NodeStatus::Branch(position) => {
                    let children = [false, true].map(|side| self.child(&node, position, side));
                    #[cfg(test)]
                    {
                        let watched = |node: &Node<'_>| {
                            self.program.watched_if_free("coarse search", node.ascent.is_free())
                        };
                        let hold_it = children.each_ref().map(|child| watched(child).is_some());
                        watched(&node).inspect(|watched| watched.branched(hold_it));
                    }
                    children.into_iter().for_each(|child| frontier.push(node.bound, child));
                }
                NodeStatus::ForTheSimplex => {
                    let (is_free, cuts) = (node.ascent.is_free(), node.ascent.binding_cuts());
                    let mut part =
                        Restriction::new(is_free, self.oracle, self.best_cost, elsewhere);
                    let bound = part.minimise(self.program, cuts)?;
                    self.best_cost = part.best_cost;
                    frontier.close(node.bound.max(bound));
                }
            }
        }
        Ok(frontier.bound().min(self.to_beat()))
    }

    /// All that has been ruled out costs at least this, so no bound on the whole may be higher.
    fn to_beat(&self) -> f64 {
        self.program.granularity.to_beat(self.best_cost, GAP)
    }

    fn is_closed(&self, bound: f64) -> bool {
        self.program.granularity.settles(bound, self.best_cost, GAP)
    }

    fn must_stop(&self) -> bool {
        self.best_cost < self.program.stops_below
            || self.oracle.time_left().is_some_and(|left| left.is_zero())
    }

    fn explore(&mut self, node: &mut Node<'a>, elsewhere: f64) -> NodeStatus {
        if !self.is_closed(node.bound) {
            self.raise_bound(node, elsewhere);
        }
        if !self.is_closed(node.bound) {
            if self.must_stop() {
                return NodeStatus::OutOfTime;
            }
            self.best_cost = self.best_cost.min(self.oracle.consider(node.ascent.values(), false));
        }
        if self.is_closed(node.bound) {
            NodeStatus::Closed
        } else if node.ascent.is_free().iter().filter(|&&is_free| is_free).count() <= self.few {
            NodeStatus::ForTheSimplex
        } else {
            self.choose(node).map_or(NodeStatus::ForTheSimplex, NodeStatus::Branch)
        }
    }

    /// Climbs and cuts until the node is closed, its bound stalls, or time is up.
    fn raise_bound(&mut self, node: &mut Node<'a>, elsewhere: f64) {
        let TailingOff { rounds, share } =
            if node.origin.is_none() { ROOT_CUTTING } else { NODE_CUTTING };
        // The history has the best bound that this node's own multipliers had proved by each round.
        let (inherited, mut own, mut history) = (node.bound, f64::NEG_INFINITY, Vec::new());
        while !self.must_stop() {
            node.ascent.climb(STEPS);
            let proof = node.ascent.price();
            own = own.max(proof.bound);
            #[cfg(test)]
            let watched = self.program.watched_if_free("coarse search", node.ascent.is_free());
            #[cfg(test)]
            if let Some(watched) = &watched {
                own = crate::search::debug_solution::planted(watched.search, own);
                watched.bounded(own);
            }
            node.bound = node.bound.max(self.program.granularity.round_up(own));
            self.oracle.proved(node.bound.min(elsewhere).min(self.to_beat()));
            if self.is_closed(node.bound) {
                break;
            }
            self.rule_out_by_reduced_costs(&mut node.ascent, &proof);
            #[cfg(test)]
            if self.program.watched_if_free("coarse search", node.ascent.is_free()).is_none() {
                watched.inspect(|watched| watched.lost("a reduced cost", self.best_cost));
            }
            let is_rising = history.len() < rounds
                || own - history[history.len() - rounds] > share * (self.best_cost - own);
            let is_starting = (own <= inherited && history.len() < RECOVERY_ROUNDS)
                || (own <= WORTH_BRANCHING * self.best_cost && history.len() < SLOW_START_ROUNDS);
            if !is_rising && !is_starting {
                break;
            }
            history.push(own);
            let cuts = self.oracle.cuts(node.ascent.values());
            node.ascent.renew_cuts(cuts.into_iter().chain(self.program.pool.iter().cloned()));
        }
        if let Some(Origin { position, side, moved }) = node.origin {
            let gain = node.bound.min(self.best_cost) - inherited;
            self.pseudocosts.record(position, side, gain / moved);
        }
    }

    /// Rules out each binary that would close the node by being 1.
    fn rule_out_by_reduced_costs(&self, ascent: &mut Ascent<'_>, proof: &Proof) {
        for binary in &self.program.binaries {
            let free = binary.variables.clone().filter(|&variable| ascent.is_free()[variable]);
            let least = free.map(|variable| proof.reduced_costs[variable]).reduce(f64::min);
            if least.is_some_and(|least| self.is_closed((proof.bound + least).next_down())) {
                ascent.rule_out(binary.variables.clone());
            }
        }
    }

    fn child(&self, node: &Node<'a>, position: usize, side: bool) -> Node<'a> {
        let (mut ascent, binary) = (node.ascent.clone(), &self.program.binaries[position]);
        let moved = moves(binary, ascent.values())[usize::from(side)];
        binary.ruled_out_by(side).into_iter().for_each(|variables| ascent.rule_out(variables));
        Node { ascent, bound: node.bound, origin: Some(Origin { position, side, moved }) }
    }

    /// The candidate whose two children gain the most in a trial.
    fn choose(&self, node: &Node<'a>) -> Option<usize> {
        let candidates = self.candidates(node.ascent.values());
        if candidates.len() < 2 {
            return candidates.first().copied();
        }
        let trial = |mut ascent: Ascent<'_>| {
            ascent.climb(TRIAL_STEPS);
            ascent.estimate()
        };
        let (unsplit, gap) = (trial(node.ascent.clone()), self.best_cost - node.bound);
        // With the floor, a side that gains nothing does not hide what the other gains.
        let gain = |position: usize, side: bool| {
            (trial(self.child(node, position, side).ascent) - unsplit).max(0.01 * gap).min(gap)
        };
        let scored = candidates.into_iter().map(|own| (own, gain(own, false) * gain(own, true)));
        scored.min_by(|(_, a), (_, b)| b.total_cmp(a)).map(|(position, _)| position)
    }

    /// The fractional binaries whose two branches promise the most, going by earlier branches. Those
    /// of the same choice and importance are much alike, so only the best of them is among these.
    fn candidates(&self, values: &[f64]) -> Vec<usize> {
        let Gains { sum, count } = self.pseudocosts.total(Gains { sum: 0.0, count: 1.0 });
        let usual = (sum + 1e-5 * self.best_cost) / count;
        let binaries = self.program.binaries.iter().enumerate();
        let eligible = binaries
            .filter(|(_, binary)| binary.choice.is_some() && binary.importance >= LEAST_IMPORTANCE);
        let scored = eligible.filter_map(|(position, binary)| {
            let moves = moves(binary, values);
            let [down, up] =
                self.pseudocosts.expected(position, moves, usual).map(|gain| gain / self.best_cost);
            (moves[0].min(moves[1]).min(1.0 - moves[0]) > LEAST_FRACTION).then_some((
                position,
                binary,
                binary.importance * down * up,
            ))
        });
        scored
            .sorted_by(|(.., a), (.., b)| b.total_cmp(a))
            .unique_by(|(_, binary, _)| (binary.choice.clone(), binary.importance.to_bits()))
            .map(|(position, ..)| position)
            .take(TRIALS)
            .collect()
    }
}

/// How much of `values` is ruled out by setting a binary of a choice to 0, and to 1.
fn moves(binary: &Binary, values: &[f64]) -> [f64; 2] {
    [false, true].map(|side| {
        binary.ruled_out_by(side).into_iter().flat_map(|variables| &values[variables]).sum()
    })
}
