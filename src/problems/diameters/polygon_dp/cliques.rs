//! The polygons for a given epsilon, made only as they are needed.
//!
//! Each is the hull of a cluster that no point can join for free, or its simplification by Lemma 8
//! if it has more than sigma sides. There can be 2^(n/2) such clusters, as on a regular polygon. At
//! any size accepted, that is far below the paper's n^(2 sigma).

use std::cell::Cell;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::polygon::{Polygon, PolygonFamily, hull};
use super::simplify::{most_sides, simplify};
use crate::contract::Deadline;
use crate::search::separators::Piece;
use crate::space::plane::{Point, distance};

pub(super) struct Cliques<'a> {
    places: &'a [Point],
    /// All pairs, nearest first.
    pairs: Vec<(f64, usize, usize)>,
    epsilon: f64,
    /// The most that a simplification has widened a cluster.
    pub stretch: Cell<f64>,
}

impl<'a> Cliques<'a> {
    pub fn new(places: &'a [Point], epsilon: f64) -> Self {
        let pairs = (0..places.len())
            .array_combinations()
            .map(|[a, b]| (distance(places[a], places[b]), a, b));
        Self {
            pairs: pairs.sorted_by(|a, b| a.0.total_cmp(&b.0)).collect(),
            places,
            epsilon,
            stretch: Cell::new(1.0),
        }
    }

    /// The paper's Rep: the polygon of few sides that stands for a cluster, with those of `points`
    /// that it holds.
    fn representative(&self, core: FixedBitSet, least: f64, points: &FixedBitSet) -> Polygon {
        let (mut covers, mut cost) = (core.clone(), least);
        let hull = if core.count_ones(..) as f64 > most_sides(self.epsilon) {
            hull(self.places, &core)
        } else {
            Vec::new()
        };
        if hull.len() as f64 > most_sides(self.epsilon) {
            let polygon = simplify(&hull, least, self.epsilon);
            covers.extend(points.ones().filter(|&index| polygon.contains(self.places[index])));
            cost = covers
                .ones()
                .array_combinations()
                .map(|[a, b]| distance(self.places[a], self.places[b]))
                .fold(least, f64::max);
            self.stretch.set(self.stretch.get().max(cost / least));
        }
        Piece {
            shape: covers.clone(),
            covers,
            cost: OrderedFloat(cost),
            rough_cost: cost,
            core,
            least,
        }
    }
}

/// Bron and Kerbosch's algorithm: the maximal cliques that extend `clique` from `candidates`.
/// `None` if time runs out.
fn maximal_cliques(
    near: &[FixedBitSet],
    clique: &mut FixedBitSet,
    mut candidates: FixedBitSet,
    mut excluded: FixedBitSet,
    found: &mut Vec<FixedBitSet>,
    deadline: Deadline,
) -> Option<()> {
    let Some(pivot) = candidates
        .union(&excluded)
        .max_by_key(|&point| near[point].intersection_count(&candidates))
    else {
        found.push(clique.clone());
        return deadline.in_time();
    };
    for point in candidates.difference(&near[pivot]).collect_vec() {
        clique.insert(point);
        maximal_cliques(
            near,
            clique,
            &candidates & &near[point],
            &excluded & &near[point],
            found,
            deadline,
        )?;
        clique.remove(point);
        candidates.remove(point);
        excluded.insert(point);
    }
    Some(())
}

impl PolygonFamily for Cliques<'_> {
    fn places(&self) -> &[Point] {
        self.places
    }

    /// Pairs are linked nearest first. Each is the diameter of the maximal cliques that it completes.
    fn polygons(
        &self,
        points: &FixedBitSet,
        budget: f64,
        deadline: Deadline,
    ) -> Option<Vec<Polygon>> {
        let empty = FixedBitSet::with_capacity(points.len());
        let set_of = |members: &[usize]| {
            let mut set = empty.clone();
            set.extend(members.iter().copied());
            set
        };
        let mut clusters = points.ones().map(|point| (set_of(&[point]), 0.0)).collect_vec();
        let mut near = vec![empty.clone(); points.len()];
        for &(apart, a, b) in self
            .pairs
            .iter()
            .take_while(|&&(apart, ..)| apart <= budget)
            .filter(|&&(_, a, b)| points[a] && points[b])
        {
            let mut cliques = Vec::new();
            maximal_cliques(
                &near,
                &mut set_of(&[a, b]),
                &near[a] & &near[b],
                empty.clone(),
                &mut cliques,
                deadline,
            )?;
            clusters.extend(cliques.into_iter().map(|clique| (clique, apart)));
            near[a].insert(b);
            near[b].insert(a);
        }
        clusters
            .into_iter()
            .map(|(core, diameter)| {
                deadline.in_time().map(|()| self.representative(core, diameter, points))
            })
            .collect()
    }

    /// Clusters that share a point have a union no wider than their sum.
    fn could_merge(&self, a: &Polygon, b: &Polygon) -> bool {
        !a.core.is_disjoint(&b.core)
    }
}
