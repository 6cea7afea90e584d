//! Balanced rectangles and their separators, in any dimension (Gibson et al. 2012, sections 3 and 5).

use std::ops::RangeInclusive;

use itertools::Itertools;

use crate::space::cloud::Metric;
use crate::space::plane::Point;
use crate::space::predicates::turn;

/// An axis-parallel box. It is *balanced* if its shortest side is at least a third of its longest.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Rectangle {
    pub sides: Vec<RangeInclusive<f64>>,
}

/// A hyperplane across the middle third of a rectangle's longest side.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Separator {
    pub axis: usize,
    pub at: f64,
    /// The last coordinate of a point before it. Sides are told by this, since there may be no
    /// floating-point number between two points.
    pub last_before: f64,
}

fn length(side: &RangeInclusive<f64>) -> f64 {
    side.end() - side.start()
}

impl Rectangle {
    /// A smallest balanced rectangle around `points`.
    pub fn around(points: &[&[f64]]) -> Self {
        Self { sides: vec![f64::MIN..=f64::MAX; points[0].len()] }.shrunk_to(points)
    }

    /// The paper's `compress`: a balanced rectangle inside this one, around `points`, all of whose
    /// separators have points on both sides. The points must be distinct, and at least two.
    pub fn compress(&self, points: &[&[f64]]) -> Self {
        let (axis, middle) = self.middle_third();
        let flanked = points.iter().any(|p| p[axis] < *middle.start())
            && points.iter().any(|p| p[axis] > *middle.end());
        if flanked { self.clone() } else { self.shrunk_to(points) }
    }

    /// The bounding box of some points, which need not be balanced.
    pub fn bounding(points: &[&[f64]]) -> Self {
        let extent = |axis: usize| {
            points
                .iter()
                .map(|point| point[axis])
                .minmax()
                .into_option()
                .map_or(0.0..=0.0, |(low, high)| low..=high)
        };
        Self { sides: (0..points[0].len()).map(extent).collect() }
    }

    /// The bounding box, widened within this rectangle until it is balanced.
    fn shrunk_to(&self, points: &[&[f64]]) -> Self {
        let tight = Self::bounding(points).sides;
        let width = tight.iter().map(length).fold(0.0, f64::max) / 3.0;
        let widen = |(side, room): (&RangeInclusive<f64>, &RangeInclusive<f64>)| {
            let start = (side.end() - width).max(*room.start()).min(*side.start());
            start..=(start + width).max(*side.end())
        };
        Self { sides: tight.iter().zip(&self.sides).map(widen).collect() }
    }

    pub(super) fn middle_third(&self) -> (usize, RangeInclusive<f64>) {
        let axis = self.sides.iter().map(length).position_max_by(f64::total_cmp).unwrap_or(0);
        let (side, third) = (&self.sides[axis], length(&self.sides[axis]) / 3.0);
        (axis, side.start() + third..=side.end() - third)
    }

    /// One separator for each way in which they split `points`, the widest gap first.
    pub fn separators(&self, points: &[&[f64]]) -> Vec<Separator> {
        let (axis, middle) = self.middle_third();
        let coordinates = points.iter().map(|point| point[axis]).sorted_by(f64::total_cmp).dedup();
        let gaps = coordinates
            .tuple_windows()
            .filter(|(low, high)| low <= middle.end() && high >= middle.start());
        let separator = |(low, high): (f64, f64)| Separator {
            axis,
            at: low.max(*middle.start()).midpoint(high.min(*middle.end())),
            last_before: low,
        };
        let width = |&(low, high): &(f64, f64)| high - low;
        gaps.sorted_by(|a, b| width(b).total_cmp(&width(a))).map(separator).collect()
    }

    pub fn distance_to(&self, point: &[f64], metric: Metric) -> f64 {
        let gap = |(x, side): (&f64, &RangeInclusive<f64>)| (side.start() - x).max(x - side.end());
        metric.length(point.iter().zip(&self.sides).map(|pair| gap(pair).max(0.0)))
    }

    /// In the plane, for a convex polygon with anticlockwise corners. Two convex shapes are apart
    /// only if a side of one of them shows it.
    pub fn meets_polygon(&self, hull: &[Point]) -> bool {
        let [across, up] = [0, 1].map(|axis| [*self.sides[axis].start(), *self.sides[axis].end()]);
        let corners = || across.into_iter().cartesian_product(up).map(Point::from);
        let beside = self.sides.iter().enumerate().any(|(axis, side)| {
            hull.iter().all(|p| p[axis] < *side.start())
                || hull.iter().all(|p| p[axis] > *side.end())
        });
        let mut sides = hull.iter().circular_tuple_windows();
        !beside && sides.all(|(&a, &b)| corners().any(|corner| turn(a, b, corner) >= 0.0))
    }

    pub fn split(&self, separator: Separator) -> [Self; 2] {
        let side = &self.sides[separator.axis];
        [*side.start()..=separator.at, separator.at..=*side.end()].map(|part| {
            let mut sides = self.sides.clone();
            sides[separator.axis] = part;
            Self { sides }
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn check_recursively(outer: &Rectangle, points: &[&[f64]]) {
        if points.len() < 2 {
            return;
        }
        let inner = outer.compress(points);
        let (shortest, longest) = inner.sides.iter().map(length).minmax().into_option().unwrap();
        assert!(shortest >= longest / 3.0 * (1.0 - 1e-6), "not balanced");
        for (axis, (side, room)) in inner.sides.iter().zip(&outer.sides).enumerate() {
            assert!(side.start() >= room.start() && *side.end() <= room.end() + 1e-6 * longest);
            assert!(points.iter().all(|point| side.contains(&point[axis])));
        }
        let separators = inner.separators(points);
        let sides = |s: &Separator| -> (Vec<&[f64]>, Vec<&[f64]>) {
            points.iter().partition(|p| p[s.axis] <= s.last_before)
        };
        for separator in &separators {
            assert!(inner.middle_third().1.contains(&separator.at));
            assert!(
                matches!(sides(separator), (before, after) if !before.is_empty() && !after.is_empty())
            );
        }
        let ([first, second], (before, after)) =
            (inner.split(separators[0]), sides(&separators[0]));
        check_recursively(&first, &before);
        check_recursively(&second, &after);
    }

    #[test]
    fn compress_keeps_its_three_promises_at_any_aspect_ratio() {
        let mut rng = ChaCha8Rng::seed_from_u64(3);
        for round in 0..200 {
            let mut point = |index: i32| {
                (0..1 + round % 4)
                    .map(|_| rng.random::<f64>() * 4f64.powi(index * (round % 2)))
                    .collect_vec()
            };
            let points = (0..20).map(&mut point).collect_vec();
            let points = points.iter().map(Vec::as_slice).collect_vec();
            check_recursively(&Rectangle::around(&points), &points);
        }
    }
}
