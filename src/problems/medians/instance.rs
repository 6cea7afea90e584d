//! Instances and solutions.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::error::bad_input;
use crate::problems::settings::LARGEST_NUMBER;
use crate::problems::{Space, clustering};
use crate::space::grain::Grain;
use crate::space::plane::Point;
use crate::space::rounding::Rounding;
use crate::{Error, Result};

/// What the searches take for the cost between two components of a graph, where infinity would turn
/// their differences into NaN. No solution's total comes near it.
pub(super) const UNREACHABLE: f64 = 1e60;

/// The open facilities.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "an object with `open`")]
pub struct Solution {
    /// Indices from 0, each at most once.
    pub open: Vec<usize>,
}

impl Solution {
    pub(super) fn of(open: impl IntoIterator<Item = usize>) -> Self {
        Self { open: open.into_iter().sorted().dedup().collect() }
    }
}

#[derive(Debug, Clone)]
enum Costs {
    /// Every point is a facility and a client.
    Space(Space),
    /// A row for each facility.
    Table(Vec<Vec<f64>>),
}

/// An instance of either problem.
#[derive(Debug, Clone)]
pub struct Instance {
    costs: Costs,
    rounding: Rounding,
    /// At most the number of facilities.
    pub(super) k: Option<usize>,
    /// All 0 for k-median.
    pub(super) opening_costs: Vec<f64>,
    /// Where the clients and the facilities of a table of costs are, for a picture.
    pub(super) places: Option<[Vec<Point>; 2]>,
}

impl Instance {
    /// At most `k` of the points open, for free.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for k = 0. [`Error::Infeasible`] for a graph with more than k components.
    pub fn k_median(space: Space, k: usize) -> Result<Self> {
        clustering::require_k_for_components(&space, k)?;
        let size = space.size();
        Self::new(Costs::Space(space), Some(k.min(size)), vec![0.0; size])
    }

    /// Any of the points open, each at its own cost.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless there is one finite cost for each point, none negative.
    pub fn facility_location(space: Space, opening_costs: Vec<f64>) -> Result<Self> {
        Self::new(Costs::Space(space), None, opening_costs)
    }

    /// Facility location where `costs[i][j]` is what client `j` pays at facility `i`.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for an empty or ragged table, or a cost that is negative or not finite.
    pub fn from_costs(costs: Vec<Vec<f64>>, opening_costs: Vec<f64>) -> Result<Self> {
        let clients = costs.first().map_or(0, Vec::len);
        if clients == 0 {
            bad_input!("`costs` needs at least one facility and one client");
        }
        for (facility, row) in costs.iter().enumerate() {
            if row.len() != clients {
                bad_input!(
                    "row {facility} of `costs` has {} entries, but row 0 has {clients}",
                    row.len()
                );
            }
            if let Some((client, cost)) = first_bad(row) {
                bad_input!(
                    "client {client} costs {cost} at facility {facility}; expected 0 to {LARGEST_NUMBER:e}"
                );
            }
        }
        Self::new(Costs::Table(costs), None, opening_costs)
    }

    /// Rounds every distance or service cost.
    #[must_use]
    pub fn with_rounding(self, rounding: Rounding) -> Self {
        Self { rounding, ..self }
    }

    /// The same problem on a table of other costs, with as many facilities and clients.
    pub(super) fn with_costs(&self, costs: Vec<Vec<f64>>, opening_costs: Vec<f64>) -> Self {
        let (costs, rounding) = (Costs::Table(costs), Rounding::None);
        Self { costs, rounding, k: self.k, opening_costs, places: None }
    }

    fn new(costs: Costs, k: Option<usize>, opening: Vec<f64>) -> Result<Self> {
        let facilities = match &costs {
            Costs::Table(rows) => rows.len(),
            Costs::Space(space) => space.size(),
        };
        if opening.len() != facilities {
            bad_input!(
                "`opening_costs` has {} entries, but there are {facilities} facilities",
                opening.len()
            );
        }
        if let Some((facility, cost)) = first_bad(&opening) {
            bad_input!(
                "facility {facility} has the opening cost {cost}; expected 0 to {LARGEST_NUMBER:e}"
            );
        }
        Ok(Self { costs, rounding: Rounding::None, k, opening_costs: opening, places: None })
    }

    /// The least that one client could pay, opening included. No solution costs less.
    pub(super) fn cost_alone(&self, client: usize) -> f64 {
        let with_opening =
            |(facility, opening): (usize, &f64)| opening + self.service_cost(facility, client);
        self.opening_costs.iter().enumerate().map(with_opening).fold(f64::INFINITY, f64::min)
    }

    /// The most facilities that may open, unless this is facility location.
    pub fn k(&self) -> Option<usize> {
        self.k
    }

    /// For each facility; all 0 in k-median.
    pub fn opening_costs(&self) -> &[f64] {
        &self.opening_costs
    }

    /// The number of facilities.
    pub fn facilities(&self) -> usize {
        self.opening_costs.len()
    }

    /// The number of clients.
    pub fn clients(&self) -> usize {
        match &self.costs {
            Costs::Space(space) => space.size(),
            Costs::Table(rows) => rows[0].len(),
        }
    }

    /// What a client pays at a facility, which is infinite between the components of a graph.
    ///
    /// # Panics
    ///
    /// If there is no such facility or client.
    #[inline(always)]
    pub fn service_cost(&self, facility: usize, client: usize) -> f64 {
        self.rounding.of(match &self.costs {
            Costs::Space(space) => space.distance(facility, client),
            Costs::Table(rows) => rows[facility][client],
        })
    }

    /// What each client pays at one facility, for a single pass over the facilities.
    pub(super) fn service_costs_at(&self, facility: usize) -> Vec<f64> {
        let mut costs = match &self.costs {
            Costs::Space(space) => space.distances_once(facility, &(0..space.size()).collect_vec()),
            Costs::Table(rows) => rows[facility].clone(),
        };
        costs.iter_mut().for_each(|cost| *cost = self.rounding.of(*cost));
        costs
    }

    /// The service cost, or [`UNREACHABLE`].
    #[inline(always)]
    pub(super) fn cost(&self, facility: usize, client: usize) -> f64 {
        self.service_cost(facility, client).min(UNREACHABLE)
    }

    /// The costs of many clients at one facility.
    pub(super) fn costs_at(&self, facility: usize, clients: &[usize], costs: &mut Vec<f64>) {
        match self.space().filter(|space| space.cloud().is_some()) {
            Some(space) => {
                space.distances(facility, clients, costs);
                if self.rounding != Rounding::None {
                    costs.iter_mut().for_each(|cost| *cost = self.rounding.of(*cost));
                }
            }
            None => {
                costs.clear();
                costs.extend(clients.iter().map(|&client| self.cost(facility, client)));
            }
        }
    }

    /// The solution of these facilities, and its cost.
    pub(super) fn priced(&self, open: impl IntoIterator<Item = usize>) -> (Solution, f64) {
        let solution = Solution::of(open);
        let cost = self.total(&solution);
        (solution, cost)
    }

    pub(super) fn total(&self, Solution { open }: &Solution) -> f64 {
        let served = |client: usize| {
            open.iter().map(|&facility| self.cost(facility, client)).fold(UNREACHABLE, f64::min)
        };
        let opening = open.iter().map(|&facility| self.opening_costs[facility]);
        (0..self.clients()).map(served).chain(opening).sum()
    }

    /// The points, unless the costs are a table.
    pub fn space(&self) -> Option<&Space> {
        if let Costs::Space(space) = &self.costs { Some(space) } else { None }
    }

    /// By how much the triangle inequality may fail, if that is known without looking.
    pub(super) fn slack(&self) -> Option<f64> {
        let space = self.space()?;
        (space.cloud().is_some() || space.graph().is_some())
            .then_some(if self.rounding == Rounding::None { 0.0 } else { 2.0 })
    }

    pub(super) fn is_metric(&self) -> bool {
        self.rounding == Rounding::None && self.space().is_some_and(Space::is_metric)
    }

    pub(super) fn grain(&self) -> Grain {
        let service = match &self.costs {
            Costs::Space(space) => space.grain(),
            Costs::Table(rows) => Grain::of(rows.iter().flatten().copied()),
        };
        // Rounding leaves whole costs as they are, and makes all others whole.
        let is_made_whole = service == Grain::NONE && self.rounding != Rounding::None;
        if is_made_whole { Grain::ONE } else { service }.with(self.opening_costs.iter().copied())
    }

    pub(super) fn pairs(&self) -> usize {
        self.facilities().saturating_mul(self.clients())
    }

    pub(super) fn require_at_most_pairs(&self, most: usize, algorithm: &str) -> Result<()> {
        if self.pairs() > most {
            return Err(Error::Unsupported(format!(
                "`{algorithm}` takes at most {most} pairs of a facility and a client, not {}; `heuristic` fits this size",
                self.pairs()
            )));
        }
        Ok(())
    }
}

fn first_bad(costs: &[f64]) -> Option<(usize, &f64)> {
    costs.iter().find_position(|cost| !(0.0..=LARGEST_NUMBER).contains(*cost))
}
