//! The polygons with few sides of Behsaz and Salavatipour (2014), Definition 3, listed directly.
//!
//! A polygon is an intersection of half-planes, each with two of the polygon's own points on its
//! boundary. It may be unbounded, since only the points in it matter.
//!
//! A walk adds sides anticlockwise, starting from the side with the lowest number. Points that the
//! walk has passed stay in the polygon, so they bound its diameter from below. Points that a side
//! cuts off stay out, so they bound the cost of the other clusters. The walk turns back as soon as
//! those two bounds together pass a ceiling on the cost.

use std::collections::HashMap;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::polygon::{Polygon, PolygonFamily};
use crate::contract::Deadline;
use crate::search::separators::{Piece, undominated};
use crate::space::plane::{Point, distance};
use crate::space::predicates::turn;
use crate::space::tolerance::TOLERANCE;

/// Points as the bits of one number, which makes a step of the walk a few instructions.
type Set = u128;
pub(super) const MOST_POINTS: usize = Set::BITS as usize;

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

fn set_of(points: impl IntoIterator<Item = usize>) -> Set {
    points.into_iter().fold(0, |set, point| set | 1 << point)
}

/// Distinct points, with what the walk asks of each pair.
pub(super) struct Plane<'a> {
    places: &'a [Point],
    all: Set,
    apart: Vec<Vec<f64>>,
    /// For each point, all the points from the farthest to itself.
    by_distance: Vec<Vec<usize>>,
    /// The points on the line from one point to another, or to its left.
    left: Vec<Vec<Set>>,
}

impl<'a> Plane<'a> {
    pub fn new(places: &'a [Point]) -> Self {
        let apart = places.iter().map(|&a| places.iter().map(|&b| distance(a, b)).collect_vec());
        let apart = apart.collect_vec();
        let order = |row: &Vec<f64>| {
            (0..row.len()).sorted_by(|&a, &b| row[b].total_cmp(&row[a])).collect_vec()
        };
        let left = |a: Point, b: Point| set_of(places.iter().positions(|&c| turn(a, b, c) >= 0.0));
        Self {
            places,
            all: set_of(0..places.len()),
            by_distance: apart.iter().map(order).collect(),
            apart,
            left: places.iter().map(|&a| places.iter().map(|&b| left(a, b)).collect()).collect(),
        }
    }

    pub fn diameter(&self) -> f64 {
        self.widest(self.all, self.all)
    }

    /// The polygons with at most `sides` sides that may be in a cover by `k` of them within
    /// `ceiling`. `None` if time runs out.
    pub fn polygons(
        &self,
        sides: usize,
        k: usize,
        ceiling: f64,
        deadline: Deadline,
    ) -> Option<Listed<'a>> {
        let ceiling = ceiling * (1.0 + TOLERANCE);
        let mut walk = BoundaryWalk { plane: self, k, ceiling, deadline, found: HashMap::new() };
        // A point or a segment is a polygon too, though no half-planes of its own enclose it.
        for [a, b] in (0..self.places.len()).array_combinations_with_replacement() {
            let within = |&c: &usize| self.apart[a][c].max(self.apart[b][c]) <= self.apart[a][b];
            walk.keep(set_of(members(self.left[a][b] & self.left[b][a]).filter(within)));
        }
        walk.extend(Partial { first: None, inside: self.all, passed: 0, width: 0.0 }, sides)?;

        let cheapest_first =
            walk.found.into_iter().sorted_by_key(|&(set, cost)| (OrderedFloat(cost), !set));
        let listed = cheapest_first.map(|(set, cost)| {
            let mut points = FixedBitSet::with_capacity(self.places.len());
            points.extend(members(set));
            (points, cost)
        });
        Some(Listed {
            places: self.places,
            polygons: undominated(listed, |a, b| a == b, deadline)?,
        })
    }

    /// The greatest distance from a point of `from` to one of `to`.
    fn widest(&self, from: Set, to: Set) -> f64 {
        let farthest = |a: usize| {
            self.by_distance[a].iter().find(|&&b| to >> b & 1 == 1).map(|&b| self.apart[a][b])
        };
        members(from).filter_map(farthest).fold(0.0, f64::max)
    }

    /// Points that cannot be in any of `clusters` clusters, if those hold all of `others` and none
    /// is wider than `budget`.
    ///
    /// It looks for that many of `others` that are pairwise more than `budget` apart. Those take a
    /// cluster each, so a point that is as far from all of them fits in none.
    fn beyond(&self, others: Set, clusters: usize, budget: f64) -> Set {
        let mut far = self.all;
        for _ in 0..clusters {
            let Some(taken) = members(others & far).next() else { return 0 };
            far = set_of(members(far).filter(|&point| self.apart[taken][point] > budget));
        }
        far
    }
}

/// A polygon with some of its sides.
#[derive(Clone, Copy)]
struct Partial {
    /// The two points of the first side, and the later point of the last side.
    first: Option<([usize; 2], usize)>,
    /// The points that no side has cut off.
    inside: Set,
    /// Those of them that no later side can cut off, and their diameter.
    passed: Set,
    width: f64,
}

struct BoundaryWalk<'a> {
    plane: &'a Plane<'a>,
    k: usize,
    ceiling: f64,
    deadline: Deadline,
    /// The points in each polygon, and their diameter.
    found: HashMap<Set, f64>,
}

impl BoundaryWalk<'_> {
    /// Whether no cover within the ceiling has a polygon within `inside` that is at least `width` wide.
    fn is_too_dear(&self, inside: Set, mut width: f64) -> bool {
        let (plane, outside) = (self.plane, self.plane.all & !inside);
        // What the other clusters cannot hold is in this one, which leaves them less again.
        while width <= self.ceiling {
            let held = plane.beyond(outside, self.k - 1, self.ceiling - width);
            if held & outside != 0 {
                break;
            }
            let wider = plane.widest(held, held);
            if wider <= width {
                return false;
            }
            width = wider;
        }
        true
    }

    /// Lists the polygon unless it is too dear, and returns its diameter.
    fn keep(&mut self, inside: Set) -> f64 {
        let diameter = self.plane.widest(inside, inside);
        if !self.is_too_dear(inside, diameter) {
            self.found.insert(inside, diameter);
        }
        diameter
    }

    /// Lists `polygon`, and all that up to `sides` more sides make of it. `None` if time runs out.
    fn extend(&mut self, polygon: Partial, sides: usize) -> Option<()> {
        let (plane, Partial { first, inside, passed, width }) = (self.plane, polygon);
        // Cutting off more is of use only if it can lower the diameter.
        if self.keep(inside) <= width || sides == 0 {
            return Some(());
        }
        self.deadline.in_time()?;
        let ahead = inside & !passed;
        let (starts, ends) = match first {
            Some(([start, _], last)) if start == last => return Some(()),
            Some(([start, _], last)) => (ahead | 1 << last, ahead | 1 << start),
            None => (ahead, ahead),
        };
        for from in members(starts) {
            for to in members(ends) {
                let (left, opening) =
                    (plane.left[from][to], first.map_or([from, to], |(side, _)| side));
                if passed & !left != 0 || inside & !left == 0 || [from, to] < opening {
                    continue;
                }
                let inside = inside & left;
                let behind = inside & !plane.left[opening[0]][to] | 1 << from | 1 << to;
                let width = width.max(plane.widest(behind & !passed, behind | passed));
                if !self.is_too_dear(inside, width) {
                    let first = Some((opening, to));
                    self.extend(
                        Partial { first, inside, passed: passed | behind, width },
                        sides - 1,
                    )?;
                }
            }
        }
        Some(())
    }
}

/// The paper's set of polygons, cheapest first, without those that another dominates.
pub(super) struct Listed<'a> {
    places: &'a [Point],
    polygons: Vec<(FixedBitSet, f64)>,
}

impl PolygonFamily for Listed<'_> {
    fn places(&self) -> &[Point] {
        self.places
    }

    fn polygons(
        &self,
        points: &FixedBitSet,
        budget: f64,
        deadline: Deadline,
    ) -> Option<Vec<Polygon>> {
        let affordable = self.polygons.iter().take_while(|&&(_, cost)| cost <= budget);
        let restricted = affordable.map(|(set, cost)| (set & points, *cost));
        let distinct = restricted.unique_by(|(covers, _)| covers.clone());
        let piece = |(covers, cost): (FixedBitSet, f64)| Piece {
            shape: covers.clone(),
            core: covers.clone(),
            covers,
            cost: OrderedFloat(cost),
            rough_cost: cost,
            least: cost,
        };
        Some(undominated(distinct, |a, b| a == b, deadline)?.into_iter().map(piece).collect())
    }

    /// The union of two polygons may have too many sides.
    fn could_merge(&self, _: &Polygon, _: &Polygon) -> bool {
        false
    }
}
