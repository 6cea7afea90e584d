//! The ground profile, and which tower tops see each other over it.

use itertools::Itertools;

use crate::Result;
use crate::error::bad_input;
use crate::space::components::components;
use crate::space::plane::Point;
use crate::space::tolerance::LARGEST_NUMBER;

/// A line that is below the ground by less than this share of the relief touches it. The test
/// rounds, so a stricter one would be decided by chance.
const TOUCHING: f64 = 1e-11;
/// The most that the rounding of x may add to that share. It keeps one sheer cliff from loosening
/// the test everywhere.
const MOST_FROM_X: f64 = 1e-7;

#[derive(Debug, Clone)]
pub(super) struct Ground {
    /// As they were given.
    pub corners: Vec<Point>,
    /// The same with elevations above the lowest corner, so that the altitude takes no digits away.
    pub profile: Vec<Point>,
    /// How far a line may be below a corner and still touch it.
    pub leeway: f64,
}

impl Ground {
    /// `places` are the x of the villages.
    pub fn new(corners: Vec<Point>, places: &[f64]) -> Result<Self> {
        if corners.len() < 2 {
            bad_input!("`terrain` needs at least two points");
        }
        if let Some(index) =
            corners.iter().position(|corner| !corner.iter().all(|x| x.abs() <= LARGEST_NUMBER))
        {
            bad_input!(
                "terrain point {index} is {:?}; coordinates must be within ±{LARGEST_NUMBER:e}",
                corners[index]
            );
        }
        if let Some((index, (before, after))) =
            corners.iter().tuple_windows().find_position(|(a, b)| b[0] <= a[0])
        {
            bad_input!(
                "the terrain is not x-monotone: point {} has x = {}, after x = {}; x must increase",
                index + 1,
                after[0],
                before[0]
            );
        }
        let lowest = corners.iter().fold(f64::INFINITY, |least, corner| corner[1].min(least));
        let profile = corners.iter().map(|&[x, y]| [x, y - lowest]).collect_vec();
        let slopes = profile.iter().tuple_windows().map(|(a, b)| (b[1] - a[1]) / (b[0] - a[0]));
        let steepest = slopes.fold(0.0, |most, slope| slope.abs().max(most));
        let mut ground = Self { corners, profile, leeway: 0.0 };
        // What touches on paper must touch here, though decimals are not exact in binary.
        let along = |axis: usize| ground.corners.iter().map(move |corner| corner[axis]);
        let from_x = steepest * rounding_error(along(0).chain(places.iter().copied()));
        ground.leeway = TOUCHING * ground.relief()
            + rounding_error(along(1))
            + from_x.min(MOST_FROM_X * ground.relief());
        Ok(ground)
    }

    /// The height of the highest corner above the lowest.
    pub fn relief(&self) -> f64 {
        self.profile.iter().fold(0.0, |most, corner| corner[1].max(most))
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.corners[0][0], self.corners[self.corners.len() - 1][0]]
    }

    /// The elevation at an `x` between the ends.
    pub fn elevation(&self, x: f64) -> f64 {
        interpolated(&self.corners, x)
    }

    /// The same above the lowest corner.
    pub fn rise(&self, x: f64) -> f64 {
        interpolated(&self.profile, x)
    }

    /// The pairs of villages at `places` whose towers of `heights` see each other.
    pub fn links(
        &self,
        places: &[f64],
        heights: impl IntoIterator<Item = f64>,
    ) -> Vec<(usize, usize)> {
        let tops =
            places.iter().zip(heights).map(|(&x, height)| [x, self.rise(x) + height]).collect_vec();
        let order =
            (0..tops.len()).sorted_by(|&a, &b| tops[a][0].total_cmp(&tops[b][0])).collect_vec();
        let mut links = Vec::new();
        for (rank, &from) in order.iter().enumerate() {
            let [x, y] = tops[from];
            let mut between = self.profile[self.profile.partition_point(|corner| corner[0] <= x)..]
                .iter()
                .peekable();
            let mut steepest = f64::NEG_INFINITY;
            for &to in &order[rank + 1..] {
                while let Some(corner) = between.next_if(|corner| corner[0] < tops[to][0]) {
                    steepest = steepest.max((corner[1] - self.leeway - y) / (corner[0] - x));
                }
                if steepest == f64::NEG_INFINITY
                    || (tops[to][1] - y) / (tops[to][0] - x) >= steepest
                {
                    links.push((from, to));
                }
            }
        }
        links
    }

    /// The groups of villages at `places` that towers of `heights` connect.
    pub fn groups(
        &self,
        places: &[f64],
        heights: impl IntoIterator<Item = f64>,
    ) -> Vec<Vec<usize>> {
        components(places.len(), self.links(places, heights))
    }
}

fn interpolated(corners: &[Point], x: f64) -> f64 {
    let next = corners.partition_point(|corner| corner[0] <= x);
    match (corners[next - 1], corners.get(next)) {
        ([x0, y0], Some(&[x1, y1])) => y0 + (y1 - y0) * ((x - x0) / (x1 - x0)),
        ([_, y], None) => y,
    }
}

/// How far rounding may have moved two of `numbers` against each other: a few units in the last
/// place of the largest. A whole number of up to 15 digits is stored as it was written.
fn rounding_error(numbers: impl Iterator<Item = f64>) -> f64 {
    let inexact = numbers.filter(|number| number.fract() != 0.0 || number.abs() >= 1e15);
    let largest = inexact.fold(0.0, |most, number| number.abs().max(most));
    2.0 * f64::EPSILON * largest
}
