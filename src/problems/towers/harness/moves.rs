//! A hunt moves villages as points, and keeps them apart.

use super::Towers;
use crate::Result;
use crate::contract::moves::{CriticalDistances, Moves, NumbersOf, Object};
use crate::contract::spaces::moves::Sites;

impl Moves for Towers {
    type Mutable = Sites;

    fn mutable(&self, instance: &mut Object) -> Result<Sites> {
        Sites::read(instance, None)
    }

    /// Villages keep twice their clearance apart, and links end at their range.
    fn critical_distances(&self, numbers_of: &NumbersOf<'_>) -> CriticalDistances {
        let clearances = numbers_of("d").into_iter().map(|d| 2.0 * d);
        let spacing = clearances.chain(numbers_of("spacing")).reduce(f64::max);
        let thresholds = numbers_of("B").into_iter().chain(spacing).collect();
        CriticalDistances { spacing: spacing.unwrap_or(0.0), thresholds }
    }
}
