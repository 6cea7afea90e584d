//! Points in any dimension, under a norm.

use super::grain::Grain;
use super::tolerance::LARGEST_NUMBER;
use crate::Result;
use crate::error::bad_input;

/// Below this, the square of a difference could vanish.
const SMALLEST_COORDINATE: f64 = 1e-100;

/// Whether a number is in the range where products of coordinates neither overflow nor vanish.
pub(crate) fn is_coordinate(x: &f64) -> bool {
    *x == 0.0 || (SMALLEST_COORDINATE..=LARGEST_NUMBER).contains(&x.abs())
}

/// How the distance between two points is measured.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// Euclidean distance.
    #[default]
    L2,
    /// The sum of the differences in each coordinate.
    L1,
    /// The largest difference in any coordinate.
    LInf,
}

impl Metric {
    #[inline(always)]
    pub(crate) fn distance(self, a: &[f64], b: &[f64]) -> f64 {
        self.length(a.iter().zip(b).map(|(a, b)| a - b))
    }

    pub(crate) fn length(self, differences: impl Iterator<Item = f64>) -> f64 {
        match self {
            Self::L2 => differences.fold(0.0, |sum, x| sum + x * x).sqrt(),
            Self::L1 => differences.fold(0.0, |sum, x| sum + x.abs()),
            Self::LInf => differences.fold(0.0, |most, x| x.abs().max(most)),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Cloud {
    coordinates: Vec<f64>,
    pub dimension: usize,
    pub metric: Metric,
}

impl Cloud {
    pub fn new(points: &[impl AsRef<[f64]>], metric: Metric) -> Result<Self> {
        let dimension = points.first().map_or(0, |point| point.as_ref().len());
        if dimension == 0 {
            bad_input!("a space needs at least one point, with at least one coordinate");
        }
        let mut coordinates = Vec::with_capacity(points.len() * dimension);
        for (index, point) in points.iter().map(AsRef::as_ref).enumerate() {
            if point.len() != dimension {
                bad_input!(
                    "point {index} has {} coordinates, but point 0 has {dimension}",
                    point.len()
                );
            }
            if !point.iter().all(is_coordinate) {
                bad_input!(
                    "point {index} is at {point:?}; a coordinate is 0, or from {SMALLEST_COORDINATE:e} to {LARGEST_NUMBER:e} in size"
                );
            }
            // Adding zero turns -0 into 0, so that equal points have equal bits.
            coordinates.extend(point.iter().map(|x| x + 0.0));
        }
        Ok(Self { coordinates, dimension, metric })
    }

    pub fn len(&self) -> usize {
        self.coordinates.len() / self.dimension
    }

    pub fn point(&self, index: usize) -> &[f64] {
        &self.coordinates[index * self.dimension..][..self.dimension]
    }

    #[inline(always)]
    pub fn distance(&self, a: usize, b: usize) -> f64 {
        match (self.point(a), self.point(b)) {
            // The plane is the common case, and a fixed length lets the loop unroll.
            (&[ax, ay], &[bx, by]) => self.metric.length([ax - bx, ay - by].into_iter()),
            (a, b) => self.metric.distance(a, b),
        }
    }

    /// Gives the same bits as `distance`.
    pub fn extend_with_distances(&self, from: usize, to: &[usize], distances: &mut Vec<f64>) {
        if let (&[x, y], Metric::L2) = (self.point(from), self.metric) {
            let (places, _) = self.coordinates.as_chunks::<2>();
            distances.extend(to.iter().map(|&to| super::plane::distance([x, y], places[to])));
        } else {
            distances.extend(to.iter().map(|&to| self.distance(from, to)));
        }
    }

    /// Under l1 and linf, and on a line, a distance is a sum of differences of coordinates.
    pub fn grain(&self) -> Grain {
        let points = || self.coordinates.chunks(self.dimension);
        let varies = |&axis: &usize| points().any(|point| point[axis] != self.coordinates[axis]);
        let is_a_sum = self.metric != Metric::L2 || (0..self.dimension).filter(varies).count() <= 1;
        if !is_a_sum || self.coordinates.iter().any(|x| x.fract() != 0.0) {
            return Grain::NONE;
        }
        // Beyond this, a difference may be rounded, and lose its divisors.
        if self.coordinates.iter().any(|x| x.abs() > 4e15) {
            return Grain::ONE;
        }
        Grain::of(
            points().flat_map(|point| point.iter().zip(self.point(0))).map(|(a, b)| (a - b).abs()),
        )
    }
}
