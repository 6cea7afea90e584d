//! The lists that give each client a weight, and each facility an opening cost or a fixed place.

use itertools::Itertools;

use crate::Result;
use crate::contract::moves::{Object, Random, take};

/// Writes a list that has a number for each item, if the items have such numbers.
pub(super) fn put(object: &mut Object, key: &str, numbers: impl Iterator<Item = Option<f64>>) {
    let numbers: Vec<f64> = numbers.flatten().collect();
    if !numbers.is_empty() {
        object.insert(key.to_owned(), numbers.into());
    }
}

/// Removes `fixed_open` from an instance, and says of each facility in turn whether it is listed.
pub(super) fn take_fixed(object: &mut Object) -> Result<impl Iterator<Item = bool> + use<>> {
    let fixed: Vec<usize> = take(object, "fixed_open")?.unwrap_or_default();
    Ok((0..).map(move |facility| fixed.contains(&facility)))
}

/// Writes `fixed_open`, if any facility is fixed.
pub(super) fn put_fixed(object: &mut Object, are_fixed: impl Iterator<Item = bool>) {
    let fixed: Vec<usize> = are_fixed.positions(|is_fixed| is_fixed).collect();
    if !fixed.is_empty() {
        object.insert("fixed_open".to_owned(), fixed.into());
    }
}

/// The weight of a client stays a whole number, as if it stood for that many.
pub(super) fn vary_weight(weight: f64, random: &mut Random) -> f64 {
    const HEAVIEST: f64 = 1000.0;
    (weight * random.factor() + random.between(-1.0, 1.0)).round().clamp(1.0, HEAVIEST.max(weight))
}
