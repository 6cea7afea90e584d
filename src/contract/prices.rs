//! What the checkers of lower bounds share.
//!
//! A price is what one client, point or village offers for being served. Whatever the prices are,
//! their sum, less the most that any choice of facilities could profit from them, is a lower bound:
//! the Lagrangian of the rows that ask for each to be served. So prices need no trust.

use crate::space::sum::Sum;
use crate::wording::counted;
use crate::{Error, Result};

/// Far above any cost, and far enough below the largest number that no sum of prices overflows.
const HIGHEST: f64 = 1e100;

/// What the checker makes of an answer's prices and of the bound claimed beside them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct CheckedBound {
    /// A lower bound that rests on the checker alone.
    pub bound: f64,
    /// Whether the claim is above what the prices prove, by more than the tolerance.
    pub is_overclaimed: bool,
}

/// The prices as a checker uses them. Any prices give a valid bound, so it may raise a negative one
/// to 0, which can only help, and lower an absurd one.
pub(crate) fn accepted(prices: &[f64], count: usize, payer: &str) -> Result<Vec<f64>> {
    let refuse = |reason: String| Err(Error::InvalidSolution(reason));
    if prices.len() != count {
        return refuse(format!(
            "{} for {}; `prices` needs one number for each",
            counted(prices.len(), "price"),
            counted(count, payer)
        ));
    }
    match prices.iter().position(|price| !price.is_finite()) {
        Some(index) => refuse(format!(
            "{payer} {index} has the price {}; a price is a finite number",
            prices[index]
        )),
        None => Ok(prices.iter().map(|price| price.clamp(0.0, HIGHEST)).collect()),
    }
}

/// Refuses a check that would take more than some seconds. `what` names the thing counted.
pub(crate) fn require_checkable(count: usize, most: usize, what: &str) -> Result<()> {
    if count > most {
        return Err(Error::Unsupported(format!(
            "prices are checked up to {most} {what}, and this instance has {count}"
        )));
    }
    Ok(())
}

/// The sum of `prices` and of the `most` lowest `balances` that are negative, rounded down. A
/// facility's balance is what it costs less what the prices would pay it.
pub(crate) fn lagrangian(
    prices: &[f64],
    balances: impl IntoIterator<Item = Sum>,
    most: usize,
) -> f64 {
    let mut losses: Vec<_> =
        balances.into_iter().map(Sum::least_parts).filter(|parts| parts.0 < 0.0).collect();
    losses.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let losses = losses.into_iter().take(most).flat_map(<[f64; 2]>::from);
    Sum::of(prices.iter().copied().chain(losses)).at_least().max(0.0)
}
