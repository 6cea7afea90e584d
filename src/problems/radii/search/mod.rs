//! Branch and price over the set-cover program, for any space.
//!
//! A node's program covers a few *witness* clients. It gains the balls that its duals would pay
//! for, centred anywhere, and the clients that its solution leaves out. Bounds are recomputed from
//! the duals, so they hold whatever the solver's tolerances. The triangle inequality only speeds up
//! the scans, and is not used where it fails.

mod branching;
mod family;
mod master;
mod pricing;
mod rounding;
mod scan;

use std::rc::Rc;

use itertools::Itertools;

use self::branching::{branch, branch_on_a_whole_ball};
use self::family::{Family, Row, Scope};
use self::master::Master;
use self::rounding::first_cover;
use self::scan::Scanner;
use super::cover::{Cover, total};
use super::{Ball, Solution};
use crate::Result;
use crate::lp::MOST_CLOSE_CALLS;
use crate::problems::shared::frontier::Frontier;
use crate::problems::{Control, Improvement, Outcome};
use crate::space::grain::Grain;

/// Unless the costs are whole, a node whose bound is this near to the best cost is closed.
const GAP: f64 = 2e-8;
/// A fractional node branches once new witnesses close less than this share of its gap. A lower
/// share gives fewer nodes with larger programs.
const WITNESSED_ENOUGH: f64 = 0.25;
/// Nor does it branch before its value is this share of the best cost.
const WORTH_BRANCHING: f64 = 0.9;
/// A program is scaled anew once the best cost is below this share of the one it was made for.
const RESCALED_BELOW: f64 = 0.05;
/// The cheapest first covers that the local search improves. Each costs as much as a few nodes.
const POLISHED_STARTS: usize = 2;
/// Witnesses added in one round, unless the best cover has more balls. Many at once draw the relaxation into
/// spreading itself over singletons, which branching ends more cheaply.
const NEW_WITNESSES: usize = 14;

/// The share of a program's duals to price with. Smaller duals pay for fewer balls, so pricing is quicker
/// and ends sooner. A `value` above the `best` cost only has to stay above it, and one below it may
/// lose a little, since the node will branch anyway.
fn needed_share(value: f64, best: f64) -> f64 {
    if value > best {
        (best + 0.05 * (value - best)) / value
    } else if value > 0.0 {
        (1.0 - 0.2 * (best - value) / value).max(0.9)
    } else {
        1.0
    }
}

/// Some cover, whose cost gives a scale.
pub(super) fn rough_cover(cover: &Cover<'_>) -> Vec<Ball> {
    first_cover(cover, None)
}

/// When to stop without a proof.
#[derive(Default)]
pub(super) struct Stop {
    pub work: Option<u64>,
    pub nodes: Option<usize>,
}

struct Node {
    inherited: Rc<(Vec<Row>, Vec<Ball>)>,
    branch: Option<Row>,
    depth: usize,
}

pub(super) struct Search<'a, 'b> {
    scanner: Rc<Scanner<'a>>,
    control: &'a mut Control<'b, Solution>,
    stop: Stop,
    best: Vec<Ball>,
    grain: Grain,
    /// The nodes that were split only for want of precision.
    close_calls: usize,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(cover: &'a Cover<'a>, control: &'a mut Control<'b, Solution>, stop: Stop) -> Self {
        let scanner = Rc::new(Scanner::new(cover));
        let best = first_cover(cover, Some(&scanner));
        scanner.work.set(0);
        Self { scanner, control, stop, best, grain: cover.space.grain(), close_calls: 0 }
    }

    pub fn branch_and_price(mut self) -> Result<Outcome<Solution>> {
        self.control.report_solution(self.scanner.cover.solution(&self.best));
        let starts =
            self.scanner.starts().into_iter().sorted_by(|a, b| total(a).total_cmp(&total(b)));
        starts.take(POLISHED_STARTS).for_each(|balls| self.offer(Some(balls)));
        #[cfg(test)]
        if let Some(start) = crate::debug_solution::start() {
            self.best = self.scanner.cover.balls(start);
        }

        let (mut frontier, mut nodes) = (Frontier::new(self.root()), 0);
        while self.may_go_on() && self.stop.nodes.is_none_or(|most| nodes < most) {
            self.control.announce(Improvement::Bound(frontier.bound().min(total(&self.best))));
            let Some((bound, node)) = frontier.pop() else { break };
            let (bound, children) = if self.is_closed(bound) {
                (bound, Vec::new())
            } else {
                nodes += 1;
                self.explore(&node, bound)?
            };
            #[cfg(test)]
            let bound = self.check_debug_solution(&node, bound, &children);
            frontier.put(bound, children, |child| child.depth);
        }
        let mut outcome = self.outcome(frontier.bound());
        outcome.details.insert("nodes".to_owned(), nodes.into());
        Ok(outcome)
    }

    /// The root with every witness and ball that it asks for, and no help from the best cost.
    pub fn relaxation(mut self) -> Result<Outcome<Solution>> {
        let scanner = Rc::clone(&self.scanner);
        let (mut bound, mut prices, mut scale) = (0.0, Vec::new(), f64::INFINITY);
        while total(&self.best) > 0.0 && total(&self.best) < RESCALED_BELOW * scale {
            scale = total(&self.best);
            let (rows, balls) = &*self.root().inherited;
            let mut master = Master::new(&scanner, rows, balls, scale, self.grain);
            while self.may_go_on() {
                master.solve()?;
                let (priced, found_balls) = master.price(f64::INFINITY, 1.0);
                if priced > bound {
                    (bound, prices) = (priced, master.prices());
                }
                if !found_balls && !master.add_witnesses(master.rows.len().min(100)) {
                    break;
                }
            }
            self.best = scanner
                .round(&master.weighted, &master.witnesses(), f64::INFINITY, &|| self.may_go_on())
                .unwrap_or(self.best);
        }
        Ok(Outcome { prices: Some(scanner.cover.prices(prices)), ..self.outcome(bound) })
    }

    fn outcome(&self, bound: f64) -> Outcome<Solution> {
        Outcome {
            lower_bound: Some(bound.min(total(&self.best))),
            timed_out: self.control.time_is_up(),
            ..Outcome::of(self.scanner.cover.solution(&self.best))
        }
    }

    fn root(&self) -> Node {
        let cover = self.scanner.cover;
        let limit = Row {
            family: Family::of(Scope::Anywhere),
            count: cover.most as f64,
            is_at_least: false,
        };
        let rows = vec![limit, Row::witness(cover.clients[0])];
        Node { inherited: Rc::new((rows, self.best.clone())), branch: None, depth: 0 }
    }

    fn may_go_on(&self) -> bool {
        !self.control.time_is_up()
            && self.stop.work.is_none_or(|most| self.scanner.work.get() < most)
    }

    fn is_closed(&self, bound: f64) -> bool {
        self.grain.settles(bound, total(&self.best), GAP)
    }

    fn offer(&mut self, balls: Option<Vec<Ball>>) {
        let polished = balls.map(|balls| self.scanner.polish(balls, &|| self.may_go_on()));
        if let Some(balls) = polished.filter(|balls| total(balls) < total(&self.best)) {
            self.control.report_solution(self.scanner.cover.solution(&balls));
            self.best = balls;
        }
    }

    /// Returns the node's bound, and its children unless it is closed or the search must stop.
    fn explore(&mut self, node: &Node, mut bound: f64) -> Result<(f64, Vec<Node>)> {
        let scanner = Rc::clone(&self.scanner);
        let (rows, balls) = &*node.inherited;
        let rows: Vec<Row> = rows.iter().copied().chain(node.branch).collect();
        let scale = total(&self.best);
        let mut master = Master::new(&scanner, &rows, balls, scale, self.grain);
        let mut last_value = f64::NEG_INFINITY;
        let rows = loop {
            if !self.may_go_on() || self.is_closed(bound) {
                return Ok((bound, Vec::new()));
            }
            let best = total(&self.best);
            if best < RESCALED_BELOW * scale {
                // The solver's tolerances were set for a far higher cost.
                return self.explore(
                    &Node {
                        inherited: Rc::new(master.inheritance()),
                        branch: None,
                        depth: node.depth,
                    },
                    bound,
                );
            }
            master.solve()?;
            let (priced, found_balls) = master.price(best, needed_share(master.value, best));
            bound = bound.max(self.grain.round_up(priced));
            if self.is_closed(bound) {
                return Ok((bound, Vec::new()));
            }
            let gap = best - master.value;
            // Exact duals are not worth the time while new witnesses may still outdate them.
            if found_balls && master.value - priced > gap {
                continue;
            }
            let witnesses = master.witnesses();
            let rounded = scanner.round(&master.weighted, &witnesses, best, &|| self.may_go_on());
            #[cfg(test)]
            let rounded = rounded.filter(|_| {
                !crate::debug_solution::withholds_heuristics()
                    || branch(scanner.cover.space, &master.weighted, &witnesses, 0.0).is_none()
            });
            self.offer(rounded);
            if total(&self.best) < best {
                continue;
            }
            let rows = branch(scanner.cover.space, &master.weighted, &witnesses, gap.max(0.0));
            let is_stalling = master.value - std::mem::replace(&mut last_value, master.value)
                < WITNESSED_ENOUGH * gap;
            if (rows.is_none() || !is_stalling || master.value < WORTH_BRANCHING * best)
                && master.add_witnesses(NEW_WITNESSES.max(self.best.len().min(100)))
            {
                continue;
            }
            match rows {
                Some(rows) => break rows,
                None if found_balls => {}
                // Only a want of precision can leave a whole cover open.
                None => match branch_on_a_whole_ball(&master.weighted, &master.rows) {
                    Ok(rows) => break rows,
                    Err(forced) => return Ok((bound.max(forced), Vec::new())),
                },
            }
        };
        if bound >= total(&self.best) * (1.0 - GAP) {
            self.close_calls += 1;
            if self.close_calls > MOST_CLOSE_CALLS {
                return Ok((bound, Vec::new()));
            }
        }
        let inherited = Rc::new(master.inheritance());
        Ok((
            bound,
            rows.map(|row| Node {
                inherited: Rc::clone(&inherited),
                branch: Some(row),
                depth: node.depth + 1,
            })
            .into(),
        ))
    }
}

#[cfg(test)]
impl Search<'_, '_> {
    /// Returns the node's bound, with any fault that is planted in it.
    fn check_debug_solution(&self, node: &Node, bound: f64, children: &[Node]) -> f64 {
        use crate::debug_solution::{Watched, optimum, planted};

        let cover = self.scanner.cover;
        let Some(balls) = optimum().map(|optimum| cover.balls(optimum)) else { return bound };
        let watched = Watched { search: "radii", cost: total(&balls), solution: balls };
        let meets = |row: &Row| {
            let members = watched.solution.iter().filter(|&&it| row.family.has(cover.space, it));
            let count = members.count() as f64;
            if row.is_at_least { count >= row.count } else { count <= row.count }
        };
        let holds = |node: &Node| node.inherited.0.iter().chain(&node.branch).all(meets);
        let bound = planted(watched.search, bound);
        // Pricing leaves out the balls that cost as much as the best cover.
        if holds(node) && watched.solution.iter().all(|ball| ball.radius < total(&self.best)) {
            watched.bounded(bound);
            watched.branched(children.iter().map(holds));
        }
        bound
    }
}
