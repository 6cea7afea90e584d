//! The best heights for a given set of links, by linear programming.
//!
//! The heights are split into rungs, so that the program stays well scaled however long the links
//! are. With a fixed cost, each village also has a binary that says whether it has a tower.

use std::time::Duration;

use super::reach::{COST_ERROR, Reach, make_good};
use super::rungs::{LINKED, Rungs};
use crate::Result;
use crate::lp::{Cut, NOISE};
use crate::search::branch_and_cut::{LazyProgram, Oracle};
use crate::space::plane::Pair;

/// The cheapest heights that make all `links`, if they cost less than `to_beat`. Only the villages
/// that `may_stand` allows get a tower. With a fixed cost, which do is chosen by branching.
/// Also gives a lower bound on the cost of making the links.
pub(super) fn best_heights(
    reach: &Reach,
    links: &[Pair],
    may_stand: impl Fn(usize) -> bool,
    to_beat: f64,
) -> Result<(Option<Vec<f64>>, f64)> {
    let (mut highest, affordable) =
        (vec![0.0_f64; reach.village_count()], to_beat / reach.cost_per_height);
    for link in links {
        for end in [link.from, link.to].into_iter().filter(|&end| may_stand(end)) {
            highest[end] = highest[end].max(link.distance.min(affordable));
        }
    }
    let mut program = LazyProgram::default();
    program.cost_error = COST_ERROR;
    let mut rung = |height: f64| program.continuous(reach.cost_per_height * height, 1.0);
    let towers: Vec<Rungs<usize>> =
        highest.into_iter().map(|highest| Rungs::new(highest, &mut rung)).collect();
    let mut built = Vec::new();
    if reach.cost_per_tower > 0.0 {
        for rungs in &towers {
            let is_built = program.binary(reach.cost_per_tower, 1.0);
            rungs.variables().for_each(|rung| program.require(Cut::within([rung], [is_built])));
            built.push(is_built);
        }
        links
            .iter()
            .for_each(|link| program.require(Cut::one_of([built[link.from], built[link.to]])));
    }
    for link in links {
        let terms =
            [link.from, link.to].into_iter().flat_map(|end| towers[end].terms(link.distance));
        program.require(Cut { terms: terms.collect(), least: LINKED });
    }
    let mut cheapest = Cheapest { reach, links, towers, built, cost: to_beat, heights: None };
    let bound = program.minimise(to_beat, &mut cheapest)?;
    Ok((cheapest.heights, bound))
}

struct Cheapest<'a> {
    reach: &'a Reach,
    links: &'a [Pair],
    towers: Vec<Rungs<usize>>,
    /// For each village, if a tower has a fixed cost.
    built: Vec<usize>,
    cost: f64,
    heights: Option<Vec<f64>>,
}

impl Oracle for Cheapest<'_> {
    fn cuts(&mut self, _: &[f64]) -> Vec<Cut> {
        Vec::new()
    }

    /// Any values of the heights make the links, whole or not.
    fn consider(&mut self, values: &[f64], _: bool) -> f64 {
        let height = |(village, rungs): (usize, &Rungs<usize>)| match self.built.get(village) {
            Some(&built) if values[built] <= NOISE => 0.0,
            _ => rungs.height(|rung| values[rung]),
        };
        let heights = self.towers.iter().enumerate().map(height).collect();
        let heights = make_good(heights, self.links.iter().copied());
        if self.reach.total(&heights) < self.cost {
            (self.cost, self.heights) = (self.reach.total(&heights), Some(heights));
        }
        self.cost
    }

    fn proved(&mut self, _: f64) {}

    fn time_left(&self) -> Option<Duration> {
        None
    }
}
