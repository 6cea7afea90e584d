//! Algorithm 4 of Behsaz and Salavatipour (2014).

mod simplify;

use std::cell::Cell;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use ordered_float::OrderedFloat;

use self::simplify::{most_sides, simplify};
use super::{Instance, Solution, farthest_first};
use crate::problems::clustering::require_at_most;
use crate::problems::settings::{Fallback, Setting};
use crate::problems::shared::separators::{self, Clusters, Piece, Rectangle, TableStatistics};
use crate::problems::{Algorithm, AlgorithmInfo, Control, Metric, Outcome};
use crate::space::cloud::Cloud;
use crate::space::plane::{Point, distance};
use crate::space::polygon::convex_hull;
use crate::space::predicates::turn;
use crate::{Error, Result};

const NAME: &str = "polygon-dp";
const MOST_POINTS: usize = 200;
/// Lemma 9.
const MOST_CROSSING: usize = 4;

const EPSILON: Setting =
    Setting::positive("epsilon", Fallback::Is("0.1"), "the answer is within 1 + epsilon");

pub(super) const ALGORITHM: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo {
        options: &[EPSILON],
        details: &TableStatistics::COLUMNS,
        ..AlgorithmInfo::plain(
            NAME,
            "dynamic program over balanced rectangles and polygons of few sides, in the Euclidean plane",
            "1 + epsilon",
            "Behsaz and Salavatipour 2014, Algorithm 4",
        )
    },
    solve: |instance, options, control| {
        let (mut outcome, statistics) = polygon_dp(instance, options.get("epsilon")?, control)?;
        outcome.details.extend(statistics.details());
        Ok(outcome)
    },
};

/// The approximation scheme of Behsaz and Salavatipour (2014): the separator recursion of
/// [`radii::separator_dp`](crate::problems::radii::separator_dp) over polygons with at most
/// sigma = 13 + 7.26 / `epsilon` sides, at most 4 of which cross a separator.
///
/// Polygons are made only as needed: the hull of each cluster that no point can join for free, or
/// its simplification by Lemma 8 if it has more than sigma sides. If none has, the answer is proved
/// optimal. There can be 2^(n/2) such clusters, as on a regular polygon. That is not polynomial, but
/// at any size accepted it is far below the paper's n^(2 sigma). Some 50 points are practical.
///
/// # Errors
///
/// [`Error::Unsupported`] unless there are at most 200 points in the Euclidean plane, and
/// [`Error::Input`] unless `epsilon` is positive.
pub fn polygon_dp(
    instance: &Instance,
    epsilon: f64,
    control: &mut Control<'_, Solution>,
) -> Result<(Outcome<Solution>, TableStatistics)> {
    let Some(cloud) =
        instance.space().cloud().filter(|cloud| cloud.dimension == 2 && cloud.metric == Metric::L2)
    else {
        return Err(Error::Unsupported(format!(
            "`{NAME}` needs points in the plane under l2; `fixed-k` and `exact` fit any space"
        )));
    };
    EPSILON.accept_number(epsilon)?;
    let points = instance.distinct_points();
    require_at_most(points.len(), MOST_POINTS, NAME)?;
    let polygons = Polygons::new(cloud, &points, epsilon);
    let ceiling = (1.0 + epsilon) * instance.cost_of(&farthest_first(instance).clusters);
    let table = separators::solve(&polygons, instance.k(), ceiling, &|| control.time_is_up())?;

    let members = |set: &FixedBitSet| set.ones().map(|index| points[index]).collect_vec();
    let outcome = Outcome {
        timed_out: table.shapes.is_none(),
        solution: table
            .shapes
            .map(|sets| instance.solution(&sets.iter().map(members).collect_vec())),
        lower_bound: Some(cloud.grain().round_up(table.least_cost / polygons.stretch.get())),
        factor: Some(1.0 + epsilon),
        ..Outcome::default()
    };
    Ok((outcome, table.statistics))
}

struct Polygons {
    places: Vec<Point>,
    /// All pairs, nearest first.
    pairs: Vec<(f64, usize, usize)>,
    epsilon: f64,
    /// The most that a simplification has widened a cluster.
    stretch: Cell<f64>,
}

type Polygon = Piece<FixedBitSet, OrderedFloat<f64>>;

impl Polygons {
    fn new(cloud: &Cloud, points: &[usize], epsilon: f64) -> Self {
        let places = points
            .iter()
            .map(|&point| [cloud.point(point)[0], cloud.point(point)[1]])
            .collect_vec();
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

    fn hull(&self, set: &FixedBitSet) -> Vec<Point> {
        convex_hull(set.ones().map(|index| self.places[index]).collect())
    }

    /// The paper's Rep: the restricted polygon that stands for a cluster, with its points among `points`.
    fn representative(&self, core: FixedBitSet, least: f64, points: &FixedBitSet) -> Polygon {
        let (mut covers, mut cost) = (core.clone(), least);
        let hull = if core.count_ones(..) as f64 > most_sides(self.epsilon) {
            self.hull(&core)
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
fn maximal_cliques(
    near: &[FixedBitSet],
    clique: &mut FixedBitSet,
    mut candidates: FixedBitSet,
    mut excluded: FixedBitSet,
    found: &mut Vec<FixedBitSet>,
) {
    let Some(pivot) = candidates
        .union(&excluded)
        .max_by_key(|&point| near[point].intersection_count(&candidates))
    else {
        return found.push(clique.clone());
    };
    for point in candidates.difference(&near[pivot]).collect_vec() {
        clique.insert(point);
        maximal_cliques(near, clique, &candidates & &near[point], &excluded & &near[point], found);
        clique.remove(point);
        candidates.remove(point);
        excluded.insert(point);
    }
}

impl Clusters for Polygons {
    type Shape = FixedBitSet;
    type Cost = OrderedFloat<f64>;

    const RESOLVES_TIES: bool = false;

    fn point_count(&self) -> usize {
        self.places.len()
    }

    fn point(&self, index: usize) -> &[f64] {
        &self.places[index]
    }

    fn most_crossing(&self) -> usize {
        MOST_CROSSING
    }

    /// Pairs are linked nearest first. Each is the diameter of the maximal cliques that it completes.
    fn pieces(&self, points: &FixedBitSet, budget: f64) -> Vec<Polygon> {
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
            .take_while(|pair| pair.0 <= budget)
            .filter(|pair| points[pair.1] && points[pair.2])
        {
            let mut cliques = Vec::new();
            maximal_cliques(
                &near,
                &mut set_of(&[a, b]),
                &near[a] & &near[b],
                empty.clone(),
                &mut cliques,
            );
            clusters.extend(cliques.into_iter().map(|clique| (clique, apart)));
            near[a].insert(b);
            near[b].insert(a);
        }
        clusters
            .into_iter()
            .map(|(core, diameter)| self.representative(core, diameter, points))
            .collect()
    }

    /// Clusters that share a point have a union no wider than their sum.
    fn could_merge(&self, a: &Polygon, b: &Polygon) -> bool {
        !a.core.is_disjoint(&b.core)
    }

    /// Two convex shapes are apart only if a side of one of them shows it.
    fn meets(&self, shape: &FixedBitSet, rectangle: &Rectangle) -> bool {
        let (hull, [across, up]) = (self.hull(shape), [0, 1].map(|axis| &rectangle.sides[axis]));
        let corners = [across.start(), across.end()]
            .into_iter()
            .cartesian_product([up.start(), up.end()])
            .map(|(&x, &y)| [x, y])
            .collect_vec();
        let beside = rectangle.sides.iter().enumerate().any(|(axis, side)| {
            hull.iter().all(|p| p[axis] < *side.start())
                || hull.iter().all(|p| p[axis] > *side.end())
        });
        !beside
            && hull
                .iter()
                .circular_tuple_windows()
                .all(|(&a, &b)| corners.iter().any(|&corner| turn(a, b, corner) >= 0.0))
    }
}
