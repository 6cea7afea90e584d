//! Benders cuts for serving a client: at any price, it pays at least that price less its saving on
//! it at each open facility. `offers` are variables from 0 to 1 with their costs, cheapest first.

use crate::lp::{Cut, NOISE};

/// The price at which the cut is tightest, if the offers cover what the client is `lacking`.
pub(crate) fn tightest_price(
    offers: &[(usize, f64)],
    values: &[f64],
    mut lacking: f64,
) -> Option<f64> {
    let is_last = |&&(variable, _): &&(usize, f64)| {
        lacking -= values[variable];
        lacking <= NOISE
    };
    offers.iter().find(is_last).map(|&(_, cost)| cost)
}

/// The cut at `price`, to which the client's payment is still to be added.
pub(crate) fn savings_cut(offers: &[(usize, f64)], price: f64) -> Cut {
    let cheaper = offers.iter().take_while(|&&(_, cost)| cost < price);
    Cut { terms: cheaper.map(|&(variable, cost)| (variable, price - cost)).collect(), least: price }
}

/// The tightest such cut for a client that never pays more than 1.
pub(crate) fn capped_cut(offers: &[(usize, f64)], values: &[f64], lacking: f64) -> Cut {
    savings_cut(offers, tightest_price(offers, values, lacking).map_or(1.0, |price| price.min(1.0)))
}
