//! What both families of polygons hand to the recursion.

use fixedbitset::FixedBitSet;
use ordered_float::OrderedFloat;

use crate::search::separators::Piece;
use crate::space::plane::Point;
use crate::space::polygon::convex_hull;

/// Some separator meets at most so many clusters of an optimum (Lemma 9).
pub(super) const MOST_CROSSING: usize = 4;

/// A polygon is known by the points in it, and costs their diameter.
pub(super) type Polygon = Piece<FixedBitSet, OrderedFloat<f64>>;

pub(super) fn hull(places: &[Point], set: &FixedBitSet) -> Vec<Point> {
    convex_hull(set.ones().map(|index| places[index]).collect())
}
