//! What whole costs add to a proof: no solution lies between two multiples of their common divisor.

/// 2⁵³. Whole numbers below this add up without rounding. From here on every floating-point number
/// is whole, so being whole says nothing.
const EXACT_BELOW: f64 = (1_u64 << 53) as f64;

/// The greatest whole number that divides every cost, if the costs are whole.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Granularity(Option<u64>);

impl Granularity {
    /// For costs that need not be whole.
    pub const NONE: Self = Self(None);
    pub const ONE: Self = Self(Some(1));

    /// For sums of these terms, which are not negative.
    pub fn of(terms: impl IntoIterator<Item = f64>) -> Self {
        Self(Some(0)).with(terms)
    }

    /// For sums that may have these terms too.
    pub fn with(self, terms: impl IntoIterator<Item = f64>) -> Self {
        let divide = |mut divisor: u64, term: f64| {
            let mut rest = Some(term as u64).filter(|&whole| whole as f64 == term)?;
            while divisor != 1 && rest != 0 {
                (divisor, rest) = (rest, divisor % rest);
            }
            Some(divisor)
        };
        let mut exact = terms.into_iter().filter(|&term| term < EXACT_BELOW);
        Self(self.0.and_then(|divisor| exact.try_fold(divisor, divide)))
    }

    /// For sums of products of one of these terms and one of `other`.
    pub fn times(self, other: Self) -> Self {
        Self(self.0.zip(other.0).map(|(a, b)| {
            a.checked_mul(b).filter(|&product| (product as f64) < EXACT_BELOW).unwrap_or(1)
        }))
    }

    /// The least by which a solution can beat `cost`, if whole costs say so.
    pub fn step_at(self, cost: f64) -> Option<f64> {
        self.0.filter(|_| cost < EXACT_BELOW).map(|divisor| divisor.max(1) as f64)
    }

    /// The best lower bound that follows from `bound`.
    pub fn round_up(self, bound: f64) -> f64 {
        // Adding zero turns -0 into 0.
        self.step_at(bound)
            .map_or(bound, |step| ((bound / step).ceil() * step).min(EXACT_BELOW) + 0.0)
    }

    /// What a search must get below to improve on `cost`. With whole costs every gain counts, and
    /// otherwise only one above the share `gap`.
    pub fn to_beat(self, cost: f64, gap: f64) -> f64 {
        if self.step_at(cost).is_some() { cost } else { cost * (1.0 - gap) }
    }

    /// Whether `bound` leaves no improvement on `cost`, in the sense of [`to_beat`](Self::to_beat).
    pub fn settles(self, bound: f64, cost: f64, gap: f64) -> bool {
        self.round_up(bound) >= self.to_beat(cost, gap)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_step_is_the_common_divisor_of_the_terms_that_add_up_exactly() {
        assert_eq!(Granularity::of([0.0, 6e12, 1e30, 9e12]).step_at(1e13), Some(3e12));
        assert_eq!(Granularity::of([6.0, 9.0]).with([4.0]), Granularity::ONE);
        assert_eq!(Granularity::of([1.0, 2.0, 2.5]), Granularity::NONE);
        assert_eq!(Granularity::ONE.step_at(1e16), None);
    }

    #[test]
    fn whole_costs_are_settled_only_by_a_gap_below_their_step() {
        assert!(Granularity::ONE.settles(2_600_034_050.01, 2_600_034_051.0, 1e-8));
        assert!(!Granularity::ONE.settles(2_600_034_050.0, 2_600_034_051.0, 1e-8));
        assert!(Granularity::NONE.settles(2_600_034_050.0, 2_600_034_051.0, 1e-8));
        assert_eq!(Granularity::of([10.0]).round_up(20.5), 30.0);
    }
}
