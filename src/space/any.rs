//! A finite set of points with distances, however they are given.

use itertools::Itertools;

use super::ball_tree::BallTree;
use super::cloud::{Cloud, Metric};
use super::graph::Graph;
use super::matrix::Matrix;
use super::plane::Pair;
use crate::Result;

/// With more candidates for a farthest pair, a tree is quicker than trying all pairs.
const MOST_PAIRED: usize = 1000;

/// Points under a norm, a distance matrix, or a graph under shortest paths.
///
/// ```
/// use ratiolab::problems::{Metric, Space};
///
/// let points = Space::from_points(&[[0.0, 0.0], [3.0, 4.0]], Metric::L1)?;
/// assert_eq!(points.distance(0, 1), 7.0);
/// assert_eq!(points.point(1), Some(&[3.0, 4.0][..]));
/// let path = Space::from_graph(3, [(0, 1, 1.0), (1, 2, 2.5)])?;
/// assert_eq!(path.distance(0, 2), 3.5);
/// # Ok::<(), ratiolab::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Space(Kind);

#[derive(Debug, Clone)]
enum Kind {
    Cloud(Cloud),
    Matrix(Matrix),
    Graph(Graph),
}

impl Space {
    /// Points of any one dimension. No distance matrix is ever built for them.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) for no points, mixed dimensions or a coordinate that
    /// is out of range.
    pub fn from_points(points: &[impl AsRef<[f64]>], metric: Metric) -> Result<Self> {
        Cloud::new(points, metric).map(Kind::Cloud).map(Self)
    }

    /// Row `i` holds the distances from point `i`. If they are not a metric, algorithms that need
    /// one give no guarantee.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) unless it is square, from 0 to 1e30, with
    /// zeros on the diagonal.
    pub fn from_matrix(distances: Vec<Vec<f64>>) -> Result<Self> {
        Matrix::new(distances).map(Kind::Matrix).map(Self)
    }

    /// An undirected graph with edges `(u, v, weight)`. It is *unweighted* if all weights are 1.
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) for no nodes or over 10 million, an unknown node, or a
    /// weight that is not from 0 to 1e30.
    pub fn from_graph(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        Graph::new(nodes, edges).map(Kind::Graph).map(Self)
    }

    /// The number of points.
    pub fn size(&self) -> usize {
        match &self.0 {
            Kind::Cloud(cloud) => cloud.len(),
            Kind::Matrix(matrix) => matrix.rows.len(),
            Kind::Graph(graph) => graph.len(),
        }
    }

    /// The coordinates of a point, if the space has coordinates and that point.
    pub fn point(&self, index: usize) -> Option<&[f64]> {
        self.cloud().filter(|cloud| index < cloud.len()).map(|cloud| cloud.point(index))
    }

    /// The distance, which is infinite between the components of a graph.
    ///
    /// # Panics
    ///
    /// If an index is not below [`size`](Self::size).
    #[inline(always)]
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        match &self.0 {
            Kind::Cloud(cloud) => cloud.distance(from, to),
            Kind::Matrix(matrix) => matrix.rows[from][to],
            Kind::Graph(graph) => graph.distance(from, to),
        }
    }

    /// The distances from one point to many, with the kind of space looked up once.
    #[inline]
    pub(crate) fn distances(&self, from: usize, to: &[usize], distances: &mut Vec<f64>) {
        distances.clear();
        match &self.0 {
            Kind::Cloud(cloud) => cloud.extend_with_distances(from, to, distances),
            _ => distances.extend(to.iter().map(|&to| self.distance(from, to))),
        }
    }

    /// Like `distances`, from many points to one.
    #[inline]
    pub(crate) fn distances_to(&self, from: &[usize], to: usize, distances: &mut Vec<f64>) {
        distances.clear();
        match &self.0 {
            Kind::Cloud(cloud) => cloud.extend_with_distances(to, from, distances),
            _ => distances.extend(from.iter().map(|&from| self.distance(from, to))),
        }
    }

    /// The distance, made exactly symmetric: in a matrix, the larger of the two.
    #[inline(always)]
    pub(crate) fn apart(&self, a: usize, b: usize) -> f64 {
        match &self.0 {
            Kind::Cloud(cloud) => cloud.distance(a, b),
            Kind::Matrix(matrix) => matrix.rows[a][b].max(matrix.rows[b][a]),
            Kind::Graph(graph) => graph.distance(a.min(b), a.max(b)),
        }
    }

    pub(crate) fn cloud(&self) -> Option<&Cloud> {
        if let Kind::Cloud(cloud) = &self.0 { Some(cloud) } else { None }
    }

    pub(crate) fn graph(&self) -> Option<&Graph> {
        if let Kind::Graph(graph) = &self.0 { Some(graph) } else { None }
    }

    /// Why it is not a metric, if it is not.
    pub(crate) fn flaw(&self) -> Option<&str> {
        if let Kind::Matrix(matrix) = &self.0 { matrix.flaw() } else { None }
    }

    pub(crate) fn is_metric(&self) -> bool {
        self.flaw().is_none()
    }

    /// Whether every finite distance is a whole number, so that a bound may be rounded up.
    pub(crate) fn has_whole_distances(&self) -> bool {
        match &self.0 {
            Kind::Cloud(cloud) => cloud.has_whole_distances(),
            Kind::Matrix(matrix) => matrix.rows.iter().flatten().all(|entry| entry.fract() == 0.0),
            Kind::Graph(graph) => graph.weights().all(|weight| weight.fract() == 0.0),
        }
    }

    /// The groups of points at finite distances from each other.
    pub(crate) fn components(&self) -> Vec<Vec<usize>> {
        self.graph().map_or_else(|| vec![(0..self.size()).collect()], Graph::components)
    }

    /// `points` with only the first of any that have the same coordinates.
    pub(crate) fn distinct(&self, points: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut points = points.into_iter().collect_vec();
        let place = |&point: &usize| self.cloud().map(|cloud| cloud.point(point));
        points.sort_unstable_by(|a, b| {
            place(a).partial_cmp(&place(b)).map_or(a.cmp(b), |order| order.then(a.cmp(b)))
        });
        points.dedup_by(|a, b| a == b || (place(a).is_some() && place(a) == place(b)));
        points.sort_unstable();
        points
    }

    /// Two of `points` that are farthest apart, unless there are none.
    pub(crate) fn farthest_pair(&self, points: &[usize]) -> Option<Pair> {
        let farthest_from = |from: usize| {
            let pairs =
                points.iter().map(move |&to| Pair { from, to, distance: self.apart(from, to) });
            pairs.max_by(|a, b| a.distance.total_cmp(&b.distance))
        };
        let mut best = farthest_from(farthest_from(*points.first()?)?.to)?;
        // No two points are farther apart than their distances to a central one add up to. A matrix
        // is spared the cubic test of that, and has all its pairs read.
        let off_centre =
            |point: usize| self.apart(best.from, point).max(self.apart(best.to, point));
        let centre = points
            .iter()
            .map(|&point| (off_centre(point), point))
            .min_by(|a, b| a.0.total_cmp(&b.0))?
            .1;
        let reach = |point: usize| {
            if matches!(self.0, Kind::Matrix(_)) {
                f64::INFINITY
            } else {
                self.apart(centre, point)
            }
        };
        let mut outer = points.iter().map(|&point| (reach(point), point)).collect_vec();
        let outermost = outer.iter().fold(0.0, |most, &(reach, _)| reach.max(most));
        outer.retain(|&(reach, _)| reach + outermost > best.distance);
        outer.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        if outer.len() > MOST_PAIRED && self.cloud().is_some() {
            let tree = BallTree::new(self, outer.iter().map(|&(_, point)| point).collect());
            for &(_, from) in &outer {
                let farther = tree.lowest(-best.distance, |to, slack| {
                    -self.apart(from, to) - slack.unwrap_or(0.0)
                });
                best = farther.map_or(best, |(to, score)| Pair { from, to, distance: -score });
            }
            return Some(best);
        }
        for (rank, &(reach, from)) in outer.iter().enumerate() {
            for &(other_reach, to) in &outer[..rank] {
                if reach + other_reach <= best.distance {
                    break;
                }
                let distance = self.apart(from, to);
                if distance > best.distance {
                    best = Pair { from, to, distance };
                }
            }
        }
        Some(best)
    }

    pub(crate) fn diameter(&self, points: &[usize]) -> f64 {
        self.farthest_pair(points).map_or(0.0, |pair| pair.distance)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// A triangle keeps most of its points as candidates, so the larger sizes go through the tree.
    #[test]
    fn the_diameter_is_that_of_all_pairs() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for (size, metric) in
            [1, 2, 30, 4000].into_iter().cartesian_product([Metric::L2, Metric::L1, Metric::LInf])
        {
            let corner = |index: usize| {
                [0, 1, 2]
                    .map(|axis| f64::from(u8::from(index % 3 == axis)) + 0.2 * rng.random::<f64>())
            };
            let space = Space::from_points(&(0..size).map(corner).collect_vec(), metric).unwrap();
            let widest = (0..size)
                .cartesian_product(0..size)
                .map(|(a, b)| space.distance(a, b))
                .fold(0.0, f64::max);
            assert_eq!(space.diameter(&(0..size).collect_vec()), widest);
        }
    }
}
