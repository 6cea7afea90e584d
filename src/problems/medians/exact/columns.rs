//! Clients' lists of offers, stored facility by facility, for quick rounds on the same lists.
//!
//! A round is limited by the speed of memory, which a second thread does not double. So the costs are
//! in single precision, and a round reads only the *live* ones: those below a cap a little above their
//! client's price. When a price passes its cap, the live costs are picked anew.

use itertools::{Itertools, izip};

use super::offers::Offers;
use crate::space::vector::{larger, lesser};
use crate::threads::Team;

/// A cap is above its price by this share of the cost at which the list ends. With more room there are
/// more live costs, and they are picked less often.
const ROOM: f64 = 0.08;
/// The facilities that a thread takes at a time.
const CHUNK: usize = 128;

/// A client, and its cost at a facility.
type Entry = (u32, f32);

pub(super) struct Columns {
    /// Costs and prices in single precision are in this unit, so that they fit at any scale.
    unit: f64,
    all: Vec<Vec<Entry>>,
    live: Vec<Vec<Entry>>,
    /// For each client, the cost at which its list ends.
    limits: Vec<f64>,
    caps: Vec<f32>,
    prices: Vec<f32>,
    /// The entries looked at so far.
    pub work: usize,
}

impl Columns {
    /// The `unit` must be positive. The cost of a good solution is a good one.
    pub fn new(offers: Vec<Offers>, facilities: usize, unit: f64) -> Self {
        let mut lengths = vec![0; facilities];
        offers.iter().flat_map(|own| &own.facilities).for_each(|&at| lengths[at as usize] += 1);
        let mut all = lengths.into_iter().map(Vec::with_capacity).collect_vec();
        let mut limits = Vec::new();
        for (own, client) in offers.into_iter().zip(0..) {
            for (facility, cost) in own.below(f64::INFINITY) {
                all[facility].push((client, (cost / unit) as f32));
            }
            limits.push(own.limit);
        }
        let (caps, prices) = (vec![0.0; limits.len()], vec![0.0; limits.len()]);
        Self { unit, all, live: vec![Vec::new(); facilities], limits, caps, prices, work: 0 }
    }

    /// Takes these prices from now on, after lowering each to the end of its list.
    pub fn set_prices(&mut self, prices: &mut [f64], team: &Team) {
        let (scale, mut has_passed) = (1.0 / self.unit, false);
        for (price, own, &limit, &cap) in izip!(prices, &mut self.prices, &self.limits, &self.caps)
        {
            *price = lesser(*price, limit);
            *own = (*price * scale) as f32;
            has_passed |= *own > cap;
        }
        if has_passed {
            for (cap, price, limit) in izip!(&mut self.caps, &self.prices, &self.limits) {
                *cap = price + (ROOM * limit * scale) as f32;
            }
            self.pick_live(team);
        }
    }

    fn pick_live(&mut self, team: &Team) {
        team.map(self.live.chunks_mut(CHUNK).zip(self.all.chunks(CHUNK)), |(live, all)| {
            let mut picked = Vec::new();
            for (live, all) in live.iter_mut().zip(all) {
                picked.resize(all.len(), (0, 0.0));
                // Overwriting an entry is quicker than a branch, since which stay is as good as random.
                let count = all.iter().fold(0, |count, &(client, cost)| {
                    picked[count] = (client, cost);
                    count + usize::from(cost < self.caps[client as usize])
                });
                picked[..count].clone_into(live);
            }
        });
        self.work += self.all.iter().map(Vec::len).sum::<usize>();
    }

    fn surplus(&self, &(client, cost): &Entry) -> f32 {
        larger(self.prices[client as usize] - cost, 0.0)
    }

    /// For each facility, what the prices exceed its costs by.
    pub fn takings(&mut self, team: &Team) -> Vec<f64> {
        self.work += self.prices.len() + self.live.iter().map(Vec::len).sum::<usize>();
        team.map_chunked(&self.live, CHUNK, |(), column| {
            // Four sums hide the latency of an addition.
            let (fours, rest) = column.as_chunks::<4>();
            let add = |sums: [f32; 4], four: &[Entry; 4]| {
                std::array::from_fn(|lane| sums[lane] + self.surplus(&four[lane]))
            };
            let sums = fours.iter().fold([0.0; 4], add).into_iter();
            let taking: f32 = sums.chain(rest.iter().map(|entry| self.surplus(entry))).sum();
            f64::from(taking) * self.unit
        })
    }

    /// For each client, 1 less the number of `open` facilities that cost less than its price.
    pub fn slopes(&self, open: &[usize]) -> Vec<f64> {
        let mut slopes = vec![1.0; self.prices.len()];
        for entry in open.iter().flat_map(|&facility| &self.live[facility]) {
            slopes[entry.0 as usize] -= f64::from(self.surplus(entry) > 0.0);
        }
        slopes
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::index;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn columns_give_what_the_lists_do_while_prices_wander() {
        const FACILITIES: usize = 300;
        let rng = &mut ChaCha8Rng::seed_from_u64(1);
        for scale in [1e-60, 1.0, 1e60] {
            let list = |_| {
                let costs = (0..40).map(|_| scale * rng.random::<f64>()).sorted_by(f64::total_cmp);
                Offers::first(
                    rng.random_range(30..=40),
                    costs.zip(index::sample(rng, FACILITIES, 40)),
                )
            };
            let lists = (0..200).map(list).collect_vec();
            let mut columns = Columns::new(lists.clone(), FACILITIES, 50.0 * scale);
            let (mut prices, open) = (vec![0.0; lists.len()], (0..50).collect_vec());
            for _ in 0..100 {
                prices.iter_mut().for_each(|price| *price += scale * rng.random_range(-0.01..0.03));
                columns.set_prices(&mut prices, &Team::of(2));

                let (mut takings, slopes) = (vec![0.0; FACILITIES], columns.slopes(&open));
                for (list, &price, slope) in izip!(&lists, &prices, slopes) {
                    assert!(price <= list.limit);
                    list.pay(price, &mut takings);
                    let serving = list.below(price).filter(|offer| open.contains(&offer.0));
                    assert_eq!(slope, 1.0 - serving.count() as f64);
                }
                for (found, taking) in columns.takings(&Team::of(2)).into_iter().zip(takings) {
                    assert!((found - taking).abs() < 1e-4 * scale, "{found} for {taking}");
                }
            }
        }
    }
}
