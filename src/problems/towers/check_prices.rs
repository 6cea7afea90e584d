//! The checker of lower bounds. It works from the villages alone, in the problem's own units.

use super::instance::{Instance, Params};
use crate::Result;
use crate::contract::prices;
use crate::space::sum::Sum;

/// The most triples of a village and two in its range. A higher limit would check larger instances,
/// but a check would then take more than some seconds.
const MOST_TRIPLES: usize = 20_000_000_000;

/// The lower bound that `prices`, one for each village, prove for a cover. It is valid whatever they
/// are, and rounding can only lower it. A network of two villages or more is a cover too.
///
/// A tall tower's profit is what the prices in its range exceed the costs of linking to it by, less
/// its own cost. The bound is the sum of the prices less the best profit at each village. A profit is
/// convex between the heights that just see a village's ground, so only those and `L` are tried.
/// With k villages in range of each, it takes O(n k²) time.
///
/// ```
/// use ratiolab::problems::towers::{self, Goal, Instance, Params};
///
/// let instance = Instance::new(Goal::Cover, vec![[0.0, 0.0], [3.0, 0.0]], Params::new(6.0, 10.0))?;
/// assert!((towers::check_prices(&instance, &[1.0, 1.0])? - 2.0).abs() < 1e-12);
/// # Ok::<(), ratiolab::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::InvalidSolution`](crate::Error::InvalidSolution) unless there is a finite price for each
/// village. [`Error::Unsupported`](crate::Error::Unsupported) above 20 billion triples of a village
/// and two in its range.
pub fn check_prices(instance: &Instance, prices: &[f64]) -> Result<f64> {
    let prices = prices::accepted(prices, instance.points().len(), "village")?;
    if instance.needs_no_tower() {
        return Ok(0.0);
    }
    let (mut balances, mut triples) = (Vec::new(), 0);
    for (centre, &own_price) in prices.iter().enumerate() {
        let mut offers: Vec<Offer> = instance
            .in_range_of(centre)
            .map(|pair| Offer { distance: pair.distance, price: prices[pair.to] })
            .filter(|offer| offer.price > 0.0)
            .collect();
        triples += offers.len().pow(2);
        prices::require_checkable(triples, MOST_TRIPLES, "triples of a village and two in range")?;
        offers.sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance));
        balances.push(Sum::of([best_balance(instance.params(), own_price, &offers)]));
    }
    Ok(prices::lagrangian(&prices, balances, usize::MAX))
}

struct Offer {
    distance: f64,
    price: f64,
}

/// At most the cost of any tall tower at one village less what it would be paid. `offers` are from
/// the other villages in range, nearest first.
fn best_balance(params: Params, own_price: f64, offers: &[Offer]) -> f64 {
    let Params { obstacle_height, clearance, alpha, beta, .. } = params;
    let fixed_cost = beta / obstacle_height;
    // No term below has more rounding error than this share of the prices that enter it.
    let error = (offers.len() + 8) as f64 * f64::EPSILON;
    let all_prices = own_price + offers.iter().map(|offer| offer.price).sum::<f64>();

    // A tower that sees the ground up to `sight` leaves a village at distance D beyond it to build
    // (D - sight) / (D - d) times L. So that village saves something only from some sight on.
    let mut savers: Vec<[f64; 3]> = offers
        .iter()
        .filter(|offer| offer.price > fixed_cost)
        .map(|offer| {
            [offer.distance, offer.price - fixed_cost, alpha / (offer.distance - clearance)]
        })
        .rev()
        .collect();
    let (mut from_seen, mut best) = (0.0, 0.0_f64);
    let own = Offer { distance: clearance, price: own_price };
    for &Offer { distance: sight, price } in std::iter::once(&own).chain(offers) {
        let cost = alpha * (sight / clearance) + fixed_cost;
        if cost * (1.0 - 2.0 * error) > all_prices {
            break;
        }
        from_seen += price;
        savers.pop_if(|saver| saver[0] <= sight && price > fixed_cost);
        let saving = |&[distance, most, slope]: &[f64; 3]| {
            let saving = most - slope * (distance - sight);
            if saving > 0.0 { saving } else { 0.0 }
        };
        let from_unseen: f64 = savers.iter().map(saving).sum();
        best = best.min(cost - from_seen - from_unseen - error * (cost + all_prices));
    }
    best
}
