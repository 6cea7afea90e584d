//! Exact arithmetic for section 3.1: distances compared without rounding, and integer proxy costs.

use num_bigint::{BigInt, BigUint};
use num_traits::{Float, ToPrimitive, Zero};

use crate::space::Metric;
use crate::space::cloud::Cloud;

/// The points as integers. Every floating-point number is one, times a power of two.
pub(super) struct Integers {
    points: Vec<Vec<BigInt>>,
    metric: Metric,
    /// The coordinates count in units of 2^exponent.
    exponent: i32,
}

impl Integers {
    pub fn new(cloud: &Cloud) -> Self {
        let points = || (0..cloud.len()).map(|index| cloud.point(index));
        let exponent = points()
            .flatten()
            .filter(|x| **x != 0.0)
            .map(|x| i32::from(x.integer_decode().1))
            .min()
            .unwrap_or(0);
        let integer = |x: &f64| match x.integer_decode() {
            (0, ..) => BigInt::zero(),
            (mantissa, own, sign) => (BigInt::from(mantissa) * sign) << (i32::from(own) - exponent),
        };
        Self {
            points: points().map(|point| point.iter().map(integer).collect()).collect(),
            metric: cloud.metric,
            exponent,
        }
    }

    /// The square of the distance, which is an integer under all three norms.
    pub fn squared_distance(&self, a: usize, b: usize) -> BigUint {
        let differences =
            self.points[a].iter().zip(&self.points[b]).map(|(a, b)| (a - b).into_parts().1);
        match self.metric {
            Metric::L1 => differences.sum::<BigUint>().pow(2),
            Metric::LInf => differences.max().unwrap_or_default().pow(2),
            _ => differences.map(|x| &x * &x).sum(),
        }
    }

    /// A cost in [r, (1 + epsilon) r] for the radius r with this square: r rounded up to
    /// O(log 1/epsilon) binary digits. Also returns it roughly, in the points' own units.
    pub fn proxy_cost(&self, squared_radius: &BigUint, epsilon: f64) -> (BigUint, f64) {
        let digits = (-epsilon.log2()).ceil() as u64 + 1;
        // Costs count in units of 2^-digits, so that even the least radius has that many digits.
        let scaled = squared_radius << (2 * digits);
        let root = scaled.sqrt();
        let root = if &root * &root == scaled { root } else { root + 1_u8 };
        let dropped = root.bits().saturating_sub(digits);
        let kept = (root + ((BigUint::from(1_u8) << dropped) - 1_u8)) >> dropped;
        let rough = libm::scalbn(
            kept.to_f64().unwrap_or(f64::INFINITY),
            self.exponent + dropped as i32 - digits as i32,
        );
        (kept << dropped, rough)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proxy_cost_is_within_epsilon_above_the_radius_far_past_double_precision() {
        let cloud = Cloud::new(&[[0.0, 0.1], [1.0, -1.0], [3e9, 4e-9]], Metric::L2).unwrap();
        let integers = Integers::new(&cloud);
        for (a, b) in [(0, 1), (1, 2), (0, 2)] {
            let squared = integers.squared_distance(a, b);
            for power in [1_u32, 3, 20, 99] {
                let (cost, rough) = integers.proxy_cost(&squared, 0.5_f64.powi(power as i32));
                // In units of 2^-(power + 1): r² <= cost² <= (1 + 2^-power)² r².
                let (radius, stretch) =
                    (&squared << (2 * power + 2), ((BigUint::from(1_u8) << power) + 1_u8).pow(2));
                assert!(radius <= cost.pow(2) && cost.pow(2) << (2 * power) <= radius * stretch);
                assert!(
                    (1.0 - 1e-15..=1.0 + 1e-15 + 0.5_f64.powi(power as i32))
                        .contains(&(rough / cloud.distance(a, b)))
                );
            }
        }
    }
}
