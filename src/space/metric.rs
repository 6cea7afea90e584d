//! The ways to measure the distance between two points.
//!
//! Each is a convex, increasing function of a norm, taken between the points' *positions*. A position
//! is the point itself, or for an angle its direction as a unit vector. So a spatial index on the
//! positions serves them all, also those that break the triangle inequality.

use super::vector::{fold_rows, larger, sum_rows, vectorised};

/// From this many coordinates on, a distance is summed in vector lanes. Below it, choosing the
/// instructions and joining the lanes would cost more than they save.
pub(crate) const WIDE: usize = 16;
/// The Earth's mean radius in km, by the IUGG's definition on WGS 84.
const EARTH_RADIUS: f64 = 6371.0088;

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
    /// Kilometres along a sphere with the Earth's mean radius, between points that are
    /// `[longitude, latitude]` in degrees.
    GreatCircle,
    /// 1 less the cosine of the angle between two vectors. It breaks the triangle inequality.
    Cosine,
    /// The square of the Euclidean distance. It breaks the triangle inequality.
    SquaredL2,
}

impl Metric {
    /// Whether the distance is a norm of the difference of the coordinates.
    pub(crate) fn is_a_norm(self) -> bool {
        matches!(self, Self::L2 | Self::L1 | Self::LInf)
    }

    /// Whether it is the square of a metric, and so not one itself.
    pub(crate) fn is_a_square(self) -> bool {
        matches!(self, Self::Cosine | Self::SquaredL2)
    }

    /// The distance between two positions.
    #[inline(always)]
    pub(crate) fn distance(self, a: &[f64], b: &[f64]) -> f64 {
        if a.len() >= WIDE {
            return self.wide_distance(a, b);
        }
        let pairs = || a.iter().zip(b);
        let differences = pairs().map(|(a, b)| a - b);
        match self {
            Self::L2 | Self::L1 | Self::LInf => self.length(differences),
            Self::SquaredL2 => sum_of_squares(differences),
            Self::Cosine => sum_of_squares(differences) / 2.0,
            // The arcsine loses digits near 1, so a long arc is measured from the antipode.
            Self::GreatCircle => match sum_of_squares(differences) {
                squared if squared <= 2.0 => arc(squared.sqrt()),
                _ => arc(2.0) - arc(sum_of_squares(pairs().map(|(a, b)| a + b)).sqrt()),
            },
        }
    }

    #[inline(never)]
    pub(super) fn wide_distance(self, a: &[f64], b: &[f64]) -> f64 {
        let gap = |[a, b]: [f64; 2]| (a - b).abs();
        let total = vectorised(
            #[inline(always)]
            || match self {
                Self::L1 => sum_rows([a, b], gap),
                Self::LInf => fold_rows([a, b], gap, larger),
                _ => sum_rows([a, b], |[a, b]| (a - b) * (a - b)),
            },
        );
        match self {
            Self::L2 => total.sqrt(),
            Self::Cosine => total / 2.0,
            _ => total,
        }
    }

    /// The norm of a difference of positions. Below [`WIDE`] it has the bits of a norm's distance.
    #[inline(always)]
    pub(crate) fn length(self, differences: impl Iterator<Item = f64>) -> f64 {
        match self {
            Self::L1 => differences.fold(0.0, |sum, x| sum + x.abs()),
            Self::LInf => differences.fold(0.0, |most, x| x.abs().max(most)),
            _ => sum_of_squares(differences).sqrt(),
        }
    }

    /// The distance between two positions whose difference has this [`length`](Self::length).
    #[inline(always)]
    pub(crate) fn of_length(self, length: f64) -> f64 {
        match self {
            Self::L2 | Self::L1 | Self::LInf => length,
            Self::SquaredL2 => length * length,
            Self::Cosine => length * length / 2.0,
            Self::GreatCircle => arc(length.min(2.0)),
        }
    }

    /// The derivative of [`of_length`](Self::of_length), for a length below the greatest.
    #[inline(always)]
    pub(crate) fn slope(self, length: f64) -> f64 {
        match self {
            Self::L2 | Self::L1 | Self::LInf => 1.0,
            Self::SquaredL2 => 2.0 * length,
            Self::Cosine => length,
            Self::GreatCircle => EARTH_RADIUS / (1.0 - length * length / 4.0).sqrt(),
        }
    }
}

#[inline(always)]
fn sum_of_squares(terms: impl Iterator<Item = f64>) -> f64 {
    terms.fold(0.0, |sum, x| sum + x * x)
}

/// The kilometres over a chord of the unit sphere. `libm` gives the same bits on every system.
#[inline(always)]
fn arc(chord: f64) -> f64 {
    2.0 * EARTH_RADIUS * libm::asin(chord / 2.0)
}

/// The unit vector towards a place. All names of one place, such as 180° east and west, give the same.
pub(super) fn towards_place(longitude: f64, latitude: f64) -> [f64; 3] {
    let ((east_sin, east_cos), (north_sin, north_cos)) = (sin_cos(longitude), sin_cos(latitude));
    [north_cos * east_cos, north_cos * east_sin, north_sin]
}

/// Whole quarter turns are taken off in degrees, where that is exact.
fn sin_cos(degrees: f64) -> (f64, f64) {
    let quarters = (degrees / 90.0 + 0.5).floor();
    let (sin, cos) = libm::sincos((degrees - 90.0 * quarters).to_radians());
    match quarters.rem_euclid(4.0) as u8 {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}

/// The unit vector along one that is not 0. Dividing by the largest coordinate first gives exact
/// multiples of each other the same bits.
pub(super) fn direction(vector: &[f64]) -> impl Iterator<Item = f64> {
    let largest = Metric::LInf.length(vector.iter().copied());
    let scaled = vector.iter().map(move |x| x / largest);
    let length = Metric::L2.length(scaled.clone());
    scaled.map(move |x| x / length)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn the_lanes_give_the_plain_sum_and_the_same_bits_with_any_instructions() {
        use Metric::*;
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for dimension in WIDE..70 {
            let [a, b]: [Vec<f64>; 2] =
                [(); 2].map(|()| (0..dimension).map(|_| rng.random_range(-9.0..9.0)).collect());
            for metric in [L2, L1, LInf, Cosine, SquaredL2] {
                let plain = metric.of_length(metric.length(a.iter().zip(&b).map(|(a, b)| a - b)));
                assert!((metric.distance(&a, &b) / plain - 1.0).abs() < 1e-14, "{metric:?}");
                assert_eq!(metric.distance(&a, &b), metric.distance(&b, &a));
            }
            let portable = sum_rows([&a, &b], |[a, b]| (a - b) * (a - b));
            assert_eq!(SquaredL2.distance(&a, &b), portable);
        }
    }
}
