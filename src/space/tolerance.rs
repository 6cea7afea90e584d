//! Comparing floating-point numbers.

/// The relative tolerance of every checker, and of the word "optimal".
pub const TOLERANCE: f64 = 1e-6;

/// The relative error that rounding alone may cause. Solvers work to this, well inside
/// [`TOLERANCE`], so that they gain nothing from a checker's leniency.
pub(crate) const ROUNDING: f64 = 1e-9;

/// Numbers stay within this factor of 1, so that their products neither overflow nor vanish.
pub(crate) const LARGEST_NUMBER: f64 = 1e30;

/// Whether `value <= limit`, up to [`TOLERANCE`].
pub(crate) fn at_most(value: f64, limit: f64) -> bool {
    value <= limit + TOLERANCE * limit.abs()
}

/// Whether `value >= limit`, up to [`TOLERANCE`].
pub(crate) fn at_least(value: f64, limit: f64) -> bool {
    value >= limit - TOLERANCE * limit.abs()
}

/// The most that [`denoise`] changes a number by, as a share of it.
pub(crate) const DENOISING: f64 = 1.0 / (1_u64 << 37) as f64;

/// Rounds to 37 significant bits (about 11 digits).
///
/// Quantities that differ by rounding noise alone become equal, so ties stay ties and an algorithm
/// takes the same path after a change of units.
pub(crate) fn denoise(value: f64) -> f64 {
    const DROPPED_BITS: u32 = 16;
    let nearest = value.to_bits() + (1 << (DROPPED_BITS - 1));
    f64::from_bits(nearest >> DROPPED_BITS << DROPPED_BITS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tolerance_is_relative() {
        for scale in [1e-9, 1.0, 1e9] {
            assert!(at_most(1.000_000_9 * scale, scale) && !at_most(1.000_002 * scale, scale));
            assert!(at_least(0.999_999_1 * scale, scale) && !at_least(0.999_998 * scale, scale));
        }
    }

    #[test]
    fn noise_is_removed_and_signal_kept() {
        assert_eq!(denoise(0.1 + 0.2), denoise(0.3));
        assert_eq!(denoise(9.999_999_999_999_998), 10.0);
        assert_eq!(denoise(0.0), 0.0);
        assert!(denoise(1.0 + 1e-10) > 1.0);
    }
}
