//! Sums whose terms may cancel, such as an ordinary cost beside a huge one that is taken off again.

/// A sum kept to about 32 digits, which also knows how far it may be from the exact one.
///
/// Each addition is split into its rounded result and the error of that (Knuth's two-sum), and the
/// errors are added up on their own. A sum that never had to round is exact.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sum {
    high: f64,
    low: f64,
    /// The sizes that `low` has had, which bound the rounding in it.
    doubt: f64,
}

impl Sum {
    /// The terms must be finite.
    pub fn of(terms: impl IntoIterator<Item = f64>) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum
    }

    #[inline]
    pub fn add(&mut self, term: f64) {
        let error;
        (self.high, error) = two_sum(self.high, term);
        self.low += error;
        self.doubt += self.low.abs();
    }

    /// The sum as a rounded number and a correction. Pairs compare as their sums do.
    pub fn parts(self) -> (f64, f64) {
        two_sum(self.high, self.low)
    }

    /// Like [`parts`](Self::parts), for a number that the exact sum is not below.
    pub fn least_parts(self) -> (f64, f64) {
        two_sum(self.high, self.low - 2.0 * f64::EPSILON * self.doubt)
    }

    /// A number that the exact sum is not below.
    pub fn at_least(self) -> f64 {
        let (rounded, correction) = self.least_parts();
        if correction < 0.0 { rounded.next_down() } else { rounded }
    }
}

#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn a_small_term_survives_a_huge_one() {
        assert_eq!(Sum::of([1.0, 2.0, 4.0]).at_least(), 7.0);
        assert_eq!(Sum::of([1e30, 7.0, -1e30]).parts(), (7.0, 0.0));
        assert!((6.999_999_999..=7.0).contains(&Sum::of([1e30, 7.0, -1e30]).at_least()));
    }

    #[test]
    fn the_lower_end_is_never_above_the_sum_in_integers() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..2000 {
            let term = |_| i128::from(rng.random::<i32>()) << rng.random_range(0..90);
            let terms: Vec<i128> = (0..20).map(term).collect();
            let cancelled = terms[..10].iter().map(|term| -term);
            let all = terms.iter().copied().chain(cancelled);
            let least = Sum::of(all.clone().map(|term| term as f64)).at_least();
            let exact: i128 = all.sum();
            assert!(least.ceil() as i128 <= exact);
            assert!((exact - least as i128) as f64 <= 1e-15 * exact.abs() as f64 + 1e7);
        }
    }
}
