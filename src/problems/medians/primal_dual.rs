//! The primal-dual algorithms of Jain and Vazirani (2001).
//!
//! For facility location, dual ascent is followed by opening a maximal set of the facilities paid
//! for, no two of which share a payer. For k-median, bisection finds two nearly equal opening costs
//! at which fewer and more than k open, and their solutions are mixed at random.

use itertools::Itertools;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Instance, Solution};
use crate::Result;
use crate::problems::shared::dual_ascent::{Market, ascend};
use crate::problems::{Algorithm, AlgorithmInfo, Control, Outcome};

const MOST_PAIRS: usize = 25_000_000;
const BISECTIONS: usize = 200;

pub(super) const ALGORITHM: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "primal-dual",
        "dual ascent, with the dual as a lower bound",
        "in a metric, 3 for facility location and 6 in expectation for k-median",
        "Jain and Vazirani 2001",
    )
    .with_table(4.0)
    .asking_for_a_metric(),
    solve: |instance, _, control| primal_dual(instance, control),
};

/// Jain and Vazirani's solution, and the best lower bound among its duals.
///
/// # Errors
///
/// [`Error::Unsupported`](crate::Error::Unsupported) above 5,000 points.
pub fn primal_dual(
    instance: &Instance,
    control: &mut Control<'_, Solution>,
) -> Result<Outcome<Solution>> {
    instance.require_at_most_pairs(MOST_PAIRS, "primal-dual")?;
    let nearest_first = |client: usize| {
        (0..instance.facilities() as u32)
            .sorted_by(|&a, &b| {
                instance.cost(a as usize, client).total_cmp(&instance.cost(b as usize, client))
            })
            .collect()
    };
    let mut market = Prices {
        instance,
        order: (0..instance.clients()).map(nearest_first).collect(),
        surcharge: 0.0,
    };
    let (mut many, mut bound) = market.solve();
    let Some(k) = instance.k.filter(|&k| many.len() > k) else {
        let factor = instance.is_metric().then_some(3.0);
        return Ok(Outcome { lower_bound: Some(bound), factor, ..Outcome::of(Solution::of(many)) });
    };
    let [mut low, mut high] = [0.0, 2.0 * instance.ceiling * instance.clients() as f64];
    market.surcharge = high;
    let mut few = market.solve().0;
    // Without the triangle inequality, it may take more than the optimum.
    while few.len() > k {
        high *= 1000.0;
        market.surcharge = high;
        few = market.solve().0;
    }
    for _ in 0..BISECTIONS {
        if high - low < 1e-9 * high || control.time_is_up() {
            break;
        }
        market.surcharge = (low + high) / 2.0;
        let (open, dual) = market.solve();
        bound = bound.max(dual - market.surcharge * k as f64);
        if open.len() > k {
            (many, low) = (open, market.surcharge);
        } else {
            high = market.surcharge;
            // A solution with exactly k facilities needs no mixing, so it is kept.
            if few.len() < k || open.len() == k {
                few = open;
            }
        }
    }
    let open = mix(instance, few, many, k, &mut ChaCha8Rng::seed_from_u64(control.seed()));
    Ok(Outcome {
        lower_bound: Some(bound),
        timed_out: control.time_is_up(),
        ..Outcome::of(Solution::of(open))
    })
}

/// Opens `few` or their nearest partners in `many`, and then others of `many` up to k.
fn mix(
    instance: &Instance,
    few: Vec<usize>,
    mut many: Vec<usize>,
    k: usize,
    rng: &mut ChaCha8Rng,
) -> Vec<usize> {
    let chance = (k - few.len()) as f64 / (many.len() - few.len()) as f64;
    let partner = |&facility: &usize| {
        many.iter()
            .copied()
            .min_by(|&a, &b| instance.cost(facility, a).total_cmp(&instance.cost(facility, b)))
    };
    let partners = few.iter().filter_map(partner).collect_vec();
    many.shuffle(rng);
    let mut in_order = partners.into_iter().chain(many).unique();
    let partners = in_order.by_ref().take(few.len()).collect_vec();
    if rng.random_bool(chance) { partners } else { few }
        .into_iter()
        .chain(in_order)
        .take(k)
        .collect()
}

struct Prices<'a> {
    instance: &'a Instance,
    order: Vec<Vec<u32>>,
    surcharge: f64,
}

impl Prices<'_> {
    /// The open facilities, and the sum of the duals.
    fn solve(&self) -> (Vec<usize>, f64) {
        let (ascent, mut has_paid) = (ascend(self), vec![false; self.client_count()]);
        let stays = |&facility: &usize| {
            let payers = ascent.contributors(self, facility);
            let is_alone = payers.iter().all(|&client| !has_paid[client]);
            payers.into_iter().for_each(|client| has_paid[client] |= is_alone);
            is_alone
        };
        (ascent.paid_for.iter().copied().filter(stays).collect(), ascent.payments.iter().sum())
    }
}

impl Market for Prices<'_> {
    fn client_count(&self) -> usize {
        self.instance.clients()
    }

    fn facility_count(&self) -> usize {
        self.instance.facilities()
    }

    fn opening_cost(&self, facility: usize) -> f64 {
        self.instance.opening[facility] + self.surcharge
    }

    fn facilities_of(&self, client: usize) -> impl Iterator<Item = (usize, f64)> {
        let edges = self.order[client].iter().map(move |&facility| {
            (facility as usize, self.instance.service_cost(facility as usize, client))
        });
        edges.take_while(|(_, cost)| cost.is_finite())
    }

    fn clients_of(&self, facility: usize) -> impl Iterator<Item = (usize, f64)> {
        let edges = (0..self.client_count())
            .map(move |client| (client, self.instance.service_cost(facility, client)));
        edges.filter(|(_, cost)| cost.is_finite())
    }
}
