//! Branch and cut on the simplex. HiGHS's own search cannot take rows as it goes.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

use super::lazy::{Cut, LazyProgram, NOISE, Oracle};
use super::simplex::{LpSolution, Simplex, Solved};
use crate::Result;

/// A node whose bound is this near to the best cost is closed.
const GAP: f64 = 5e-8;
/// Solves after which a cut that has not mattered is dropped. It is found again if needed.
const LONGEST_IDLE: u32 = 45;
/// Cutting stops when so many rounds have closed less than this share of the gap.
const ROOT_CUTTING: (usize, f64) = (8, 0.01);
const NODE_CUTTING: (usize, f64) = (1, 0.1);
/// But not while the bound is below this share of the best cost.
const WORTH_BRANCHING: f64 = 0.8;

impl LazyProgram<'_> {
    /// Looks for solutions below `best_cost`, until there is none or time is up. Returns a lower
    /// bound. Without binaries, that is the value of the linear program with all its cuts.
    pub fn minimise(self, best_cost: f64, oracle: &mut impl Oracle) -> Result<f64> {
        if best_cost <= 0.0 || self.costs.is_empty() {
            return Ok(0.0);
        }
        Search::new(self, best_cost).run(oracle)
    }
}

struct Node {
    /// Binaries, by their position among the binaries, and their values.
    fixed: Vec<(u32, bool)>,
    bound: f64,
    /// The parent's objective, and how far the last fixing moved its binary.
    origin: Option<(f64, f64)>,
}

enum Verdict {
    Closed,
    OutOfTime,
    Fractional(LpSolution, usize),
}

struct Search<'a> {
    program: LazyProgram<'a>,
    lp: Simplex,
    cost_unit: f64,
    best_cost: f64,
    /// For each cut in the program, the solves since it last had a dual.
    idle: Vec<u32>,
    fixed: Vec<Option<bool>>,
    /// For each binary and direction, the gains in the bound per unit seen so far, and their number.
    gains: Vec<[(f64, f64); 2]>,
}

impl<'a> Search<'a> {
    fn new(program: LazyProgram<'a>, best_cost: f64) -> Self {
        // HiGHS's tolerances are absolute.
        let cost_unit = best_cost / 1e3;
        let mut lp = Simplex::new();
        lp.price_by_devex(!program.has_dense_cuts);
        lp.add_columns(program.costs.iter().map(|cost| ((cost / cost_unit).min(1e7), [])));
        program
            .upper
            .iter()
            .enumerate()
            .for_each(|(variable, &upper)| lp.set_bounds(variable, [0.0, upper]));
        lp.add_rows(program.rows.iter().map(|(row, is_equal)| {
            (
                row.least..=if *is_equal { row.least } else { f64::INFINITY },
                row.terms.iter().copied(),
            )
        }));
        let count = program.binaries.len();
        Self {
            program,
            lp,
            cost_unit,
            best_cost,
            idle: Vec::new(),
            fixed: vec![None; count],
            gains: vec![[(0.0, 0.0); 2]; count],
        }
    }

    /// Dives into the nearer child of each node, and then takes the node with the lowest bound.
    fn run(mut self, oracle: &mut impl Oracle) -> Result<f64> {
        let mut open: BTreeMap<(OrderedFloat<f64>, Reverse<usize>), Node> = BTreeMap::new();
        let (mut next, mut closed_bound, mut created) =
            (Some(Node { fixed: Vec::new(), bound: 0.0, origin: None }), f64::INFINITY, 0);
        while let Some(mut node) = next.take().or_else(|| Some(open.pop_first()?.1)) {
            let elsewhere =
                open.keys().next().map_or(f64::INFINITY, |key| key.0.0).min(closed_bound);
            let verdict = if self.is_closed(node.bound) {
                Verdict::Closed
            } else {
                self.explore(&mut node, elsewhere, oracle)?
            };
            match verdict {
                Verdict::Closed => closed_bound = closed_bound.min(node.bound),
                Verdict::OutOfTime => return Ok(elsewhere.min(node.bound).min(self.best_cost)),
                Verdict::Fractional(solution, position) => {
                    // From here on bounds change more often than rows.
                    self.lp.price_by_devex(false);
                    self.fix_by_reduced_costs(&mut node, &solution);
                    let value = solution.values[self.program.binaries[position].0];
                    let [near, far] = [value >= 0.5, value < 0.5].map(|side| Node {
                        fixed: node
                            .fixed
                            .iter()
                            .copied()
                            .chain([(position as u32, side)])
                            .collect(),
                        bound: node.bound,
                        origin: Some((solution.objective, if side { 1.0 - value } else { value })),
                    });
                    created += 1;
                    open.insert((OrderedFloat(far.bound), Reverse(created)), far);
                    next = Some(near);
                }
            }
        }
        Ok(closed_bound
            .min(self.best_cost * if self.program.cost_step.is_some() { 1.0 } else { 1.0 - GAP }))
    }

    fn is_closed(&self, bound: f64) -> bool {
        bound >= self.best_cost * (1.0 - GAP)
    }

    fn bound_from(&self, objective: f64) -> f64 {
        let bound = objective * self.cost_unit;
        self.program
            .cost_step
            .map_or(bound, |step| bound.max((bound * (1.0 - 1e-7) / step).ceil() * step))
    }

    fn explore(
        &mut self,
        node: &mut Node,
        elsewhere: f64,
        oracle: &mut impl Oracle,
    ) -> Result<Verdict> {
        self.move_to(node);
        let mut history: Vec<f64> = Vec::new();
        loop {
            self.lp.cut_off_at(self.best_cost / self.cost_unit);
            let solution = match self.lp.solve(oracle.time_left())? {
                Solved::Optimal(solution) => solution,
                Solved::OutOfTime => return Ok(Verdict::OutOfTime),
                Solved::Infeasible => {
                    node.bound = f64::INFINITY;
                    return Ok(Verdict::Closed);
                }
            };
            if let (Some((before, moved)), Some(&(position, side))) =
                (node.origin.take(), node.fixed.last())
            {
                let (sum, count) = &mut self.gains[position as usize][usize::from(side)];
                (*sum, *count) = (
                    *sum + (solution.objective - before).max(0.0) / moved.max(NOISE),
                    *count + 1.0,
                );
            }
            node.bound = node.bound.max(self.bound_from(solution.objective));
            oracle.proved(node.bound.min(elsewhere).min(self.best_cost));
            if self.is_closed(node.bound) {
                return Ok(Verdict::Closed);
            }
            if oracle.time_left().is_some_and(|left| left.is_zero()) {
                return Ok(Verdict::OutOfTime);
            }
            let position = self.choose(&solution.values, NOISE);
            let (rounds, worth) = if node.fixed.is_empty() { ROOT_CUTTING } else { NODE_CUTTING };
            let gap = self.best_cost / self.cost_unit - solution.objective;
            let is_stalling = history.len() >= rounds
                && solution.objective - history[history.len() - rounds] < worth * gap
                && node.bound > WORTH_BRANCHING * self.best_cost;
            let has_risen = history.last().is_none_or(|&last| solution.objective > last + 1e-6);
            history.push(solution.objective);
            if (position.is_none() || !is_stalling) && self.add_cuts(&solution, has_risen, oracle) {
                continue;
            }
            self.best_cost =
                self.best_cost.min(oracle.consider(&solution.values, position.is_none()));
            // Times a large coefficient, even noise can matter. Then the node is not done.
            let position = self
                .choose_pressing(&solution.values)
                .or(position)
                .or_else(|| self.choose(&solution.values, 0.0));
            return Ok(match position.filter(|_| !self.is_closed(node.bound)) {
                Some(position) => Verdict::Fractional(solution, position),
                None => Verdict::Closed,
            });
        }
    }

    fn move_to(&mut self, node: &Node) {
        let mut wanted = vec![None; self.fixed.len()];
        node.fixed.iter().for_each(|&(position, side)| wanted[position as usize] = Some(side));
        for (position, side) in
            wanted.iter().enumerate().filter(|&(position, side)| *side != self.fixed[position])
        {
            self.lp.set_bounds(
                self.program.binaries[position].0,
                side.map_or([0.0, 1.0], |side| [f64::from(side); 2]),
            );
        }
        self.fixed = wanted;
    }

    /// Returns whether there were any. Idle cuts go only after progress, or they could come back for ever.
    fn add_cuts(
        &mut self,
        solution: &LpSolution,
        may_drop: bool,
        oracle: &mut impl Oracle,
    ) -> bool {
        let mut cuts: Vec<Cut> = self
            .program
            .pool
            .iter()
            .filter(|row| row.is_broken(&solution.values))
            .cloned()
            .collect();
        cuts.extend(
            oracle.cuts(&solution.values).into_iter().filter(|cut| cut.is_broken(&solution.values)),
        );
        let first = self.program.rows.len();
        self.idle
            .iter_mut()
            .zip(&solution.duals[first..])
            .for_each(|(idle, &dual)| *idle = if dual == 0.0 { *idle + 1 } else { 0 });
        if may_drop
            && !cuts.is_empty()
            && 4 * self.idle.iter().filter(|&&idle| idle > LONGEST_IDLE).count() > self.idle.len()
        {
            self.lp.delete_rows(|row| row >= first && self.idle[row - first] > LONGEST_IDLE);
            self.idle.retain(|&idle| idle <= LONGEST_IDLE);
        }
        self.idle.extend(cuts.iter().map(|_| 0));
        self.lp.add_rows(
            cuts.iter().map(|cut| (cut.least..=f64::INFINITY, cut.terms.iter().copied())),
        );
        !cuts.is_empty()
    }

    fn choose_pressing(&self, values: &[f64]) -> Option<usize> {
        let (deferred, mut pressing) = (self.program.deferred?, values.to_vec());
        deferred(values).into_iter().for_each(|variable| pressing[variable] = 0.0);
        self.choose(&pressing, NOISE)
    }

    /// The fractional binary whose two branches promise the most, going by earlier branches.
    fn choose(&self, values: &[f64], noise: f64) -> Option<usize> {
        let (sum, count) = self
            .gains
            .iter()
            .flatten()
            .fold((1e-3, 1.0), |all, own| (all.0 + own.0, all.1 + own.1));
        let score = |(position, &(variable, importance)): (usize, &(usize, f64))| {
            let moves = [values[variable], 1.0 - values[variable]];
            let gain = |side: usize| {
                moves[side] * (self.gains[position][side].0 + sum / count)
                    / (self.gains[position][side].1 + 1.0)
            };
            (moves[0].min(moves[1]) > noise && self.fixed[position].is_none())
                .then(|| (position, importance * gain(0) * gain(1)))
        };
        self.program
            .binaries
            .iter()
            .enumerate()
            .filter_map(score)
            .min_by(|a, b| b.1.total_cmp(&a.1))
            .map(|(position, _)| position)
    }

    /// Fixes each binary that would close the node by leaving its bound.
    fn fix_by_reduced_costs(&self, node: &mut Node, solution: &LpSolution) {
        for (position, &(variable, _)) in self
            .program
            .binaries
            .iter()
            .enumerate()
            .filter(|&(position, _)| self.fixed[position].is_none())
        {
            let reduced_cost = solution.reduced_costs[variable];
            if reduced_cost.abs() > NOISE
                && self.is_closed(self.bound_from(solution.objective + reduced_cost.abs()))
            {
                node.fixed.push((position as u32, reduced_cost < 0.0));
            }
        }
    }
}
