//! A lower bound on the cost of completing a partial tree.
//!
//! In a network, each village below L links to a tall one. That requirement is given a price for each
//! village, and each village then chooses its own height: it pays for its tower, and earns what the
//! villages around it would pay beyond the short towers that they need. Any prices give a bound.
//!
//! What a tower pays less what it earns is concave in its height for as long as each short tower's cost
//! falls linearly. So only the heights where that ends are tried: the ends of a level, and wherever
//! a short tower comes down to the *floor* that its required links keep it at.

use std::ops::Range;

use super::partial::{FIRST_TALL, Level, Link, MAST, MOST_VILLAGES, Partial, SHORT};
use crate::problems::towers::reach::{COST_ERROR, Reach, least_height};

/// A step that does not raise the bound shortens the later ones by this factor. A lower factor
/// settles sooner, but may stall short of the best prices.
const DAMPING: f64 = 0.7;
/// The share of the last direction that a step keeps. More damps zigzagging, but turns more slowly.
const MOMENTUM: f64 = 0.5;
/// Steps aim this far above the cutoff, or they would shrink to nothing just below it.
const OVERSHOOT: f64 = 1.003;

type PerVillage = [f64; MOST_VILLAGES];

/// One tall height that a village may choose.
struct Tower {
    village: usize,
    level: Level,
    cost: f64,
    /// Its part of [`Relaxation::offers`].
    offers: Range<usize>,
}

struct Relaxation {
    towers: Vec<Tower>,
    /// A village that a tower can serve, and the cost of that village's own tower then.
    offers: Vec<(usize, f64)>,
    /// 1 for each village that has a price, and 0 for one that is tall or has its server already.
    demands: PerVillage,
    /// What each village's choice is worth without a tall tower.
    without: PerVillage,
}

/// A bound on the networks that complete `partial`, after `steps` of the subgradient method, or
/// `None` if none costs less than `cutoff`. Levels that would pass `cutoff` are taken out of `partial`.
pub(super) fn bound(
    reach: &Reach,
    links: &[Vec<Link>],
    partial: &mut Partial,
    cutoff: f64,
    steps: usize,
) -> Option<f64> {
    if !partial.drop_idle_heights(reach, links) || !partial.can_span(links) {
        return None;
    }
    #[cfg(test)]
    partial.take_if_lost(reach, links).inspect(|watched| watched.lost("idle heights", cutoff));
    let relaxation = Relaxation::new(reach, links, partial);
    let mut prices: PerVillage =
        std::array::from_fn(|village| partial.prices[village] * relaxation.demands[village]);
    let (mut best, mut length, mut direction) = (f64::NEG_INFINITY, 1.0, [0.0; MOST_VILLAGES]);
    for _ in 0..steps {
        let (value, unserved) = relaxation.value(&prices);
        #[cfg(test)]
        let value = crate::search::debug_solution::planted("tree search", value);
        #[cfg(test)]
        partial.watched.iter().for_each(|watched| watched.bounded(value));
        if value >= cutoff {
            return None;
        } else if value > best {
            (best, partial.prices) = (value, prices);
        } else {
            length *= DAMPING;
        }
        direction =
            std::array::from_fn(|village| unserved[village] + MOMENTUM * direction[village]);
        let size: f64 = direction.iter().map(|x| x * x).sum();
        if size == 0.0 || unserved.iter().all(|&x| x == 0.0) {
            break;
        }
        let step = length * (OVERSHOOT * cutoff - value) / size;
        prices = std::array::from_fn(|village| {
            (prices[village] + step * direction[village]).clamp(0.0, cutoff)
        });
    }
    relaxation.narrow(partial, links.len(), cutoff - best).then_some(best)
}

impl Relaxation {
    fn new(reach: &Reach, links: &[Vec<Link>], partial: &Partial) -> Self {
        // A short tower that is still needed has its fixed cost, however low it gets.
        let service = |link: &Link, level: Level, radius: f64| match level >= link.seeing {
            true => 0.0,
            false => {
                reach.cost_per_tower + reach.cost_per_height * least_height(radius, link.distance)
            }
        };
        // The two ends of each level that a village may have. The upper end of a level is the lower
        // end of the next, where it serves no worse, so it counts only for the highest.
        let heights = |village: usize| {
            let (highest, radii) = (partial.highest[village], reach.radii(village));
            let last = highest + Level::from(!partial.is_pinned(village));
            let ends = (FIRST_TALL..).zip(radii).filter(move |_| highest >= FIRST_TALL);
            let ends =
                ends.filter(move |&(level, _)| (partial.lowest[village]..=last).contains(&level));
            ends.map(move |(level, &radius)| (level.min(highest), radius))
        };

        // The least cost of each village below L, and the most demanding of its required links.
        let mut floors =
            partial.lowest.map(|level| if level == SHORT { reach.cost_per_tower } else { 0.0 });
        let mut servers: [Option<(usize, f64)>; MOST_VILLAGES] = [None; MOST_VILLAGES];
        for link in links.iter().flatten().filter(|link| partial.requires(link)) {
            let costs = heights(link.tall).map(|(level, radius)| service(link, level, radius));
            let (least, most) = costs.fold((f64::INFINITY, 0.0), |(least, most), cost| {
                (cost.min(least), cost.max(most))
            });
            floors[link.other] = floors[link.other].max(least);
            if servers[link.other].is_none_or(|(_, demand)| least + most > demand) {
                servers[link.other] = Some((link.tall, least + most));
            }
        }

        // The height at which a link's short tower reaches its floor, if the tall one may have it.
        let at_the_floor = |link: &Link| {
            #[cfg(test)]
            if crate::search::debug_solution::is_planted("floors") {
                return None;
            }
            let floor = (floors[link.other] - reach.cost_per_tower) / reach.cost_per_height;
            let is_paid = servers[link.other].is_none_or(|(server, _)| server == link.tall);
            let radius = (floor > 0.0 && is_paid)
                .then_some(link.distance - floor * (link.distance - 1.0))?;
            let (level, _) = heights(link.tall).take_while(|&(_, end)| end < radius).last()?;
            heights(link.tall).any(|(_, end)| end > radius).then_some((level, radius))
        };

        let (mut towers, mut offers) = (Vec::new(), Vec::new());
        for (village, links) in links.iter().enumerate() {
            let served =
                links.iter().filter(|link| !partial.is_tall(link.other) && !partial.excludes(link));
            for (level, radius) in heights(village).chain(served.clone().filter_map(at_the_floor)) {
                let (first, mut cost) = (offers.len(), reach.cost(radius));
                offers.push((village, 0.0));
                for link in served.clone() {
                    let own = service(link, level, radius).max(floors[link.other]);
                    match servers[link.other] {
                        Some((server, _)) if server == village => cost += own,
                        None if level >= link.seeing || partial.highest[link.other] > MAST => {
                            offers.push((link.other, own))
                        }
                        _ => {}
                    }
                }
                towers.push(Tower { village, level, cost, offers: first..offers.len() });
            }
        }
        let has_a_price = |village: usize| {
            village < links.len() && !partial.is_tall(village) && servers[village].is_none()
        };
        Self {
            towers,
            offers,
            demands: std::array::from_fn(|village| f64::from(has_a_price(village))),
            without: std::array::from_fn(|village| {
                if partial.is_tall(village) { f64::INFINITY } else { 0.0 }
            }),
        }
    }

    fn net_cost(&self, tower: &Tower, prices: &PerVillage) -> f64 {
        let offers = self.offers[tower.offers.clone()].iter();
        tower.cost - offers.map(|&(village, own)| (prices[village] - own).max(0.0)).sum::<f64>()
    }

    /// The bound at `prices`, and for each village 1 less the number of chosen towers that serve it.
    fn value(&self, prices: &PerVillage) -> (f64, PerVillage) {
        let (mut least, mut chosen) = (self.without, [None; MOST_VILLAGES]);
        for tower in &self.towers {
            let cost = self.net_cost(tower, prices);
            if cost < least[tower.village] {
                (least[tower.village], chosen[tower.village]) = (cost, Some(tower));
            }
        }
        let mut unserved = self.demands;
        for &(village, own) in
            chosen.iter().flatten().flat_map(|tower| &self.offers[tower.offers.clone()])
        {
            unserved[village] -= f64::from(prices[village] > own);
        }
        // Each village's term is a sum of up to that many prices, and there are that many terms.
        let paid: f64 = prices.iter().sum();
        let rounding = 2.0 * (MOST_VILLAGES * MOST_VILLAGES) as f64 * f64::EPSILON * paid;
        ((paid + least.iter().sum::<f64>() - rounding) * (1.0 - COST_ERROR), unserved)
    }

    /// Trims from each village's range the levels that would add `room` or more to the bound.
    /// Returns whether every village has a level left.
    fn narrow(&self, partial: &mut Partial, villages: usize, room: f64) -> bool {
        let costs: Vec<f64> =
            self.towers.iter().map(|tower| self.net_cost(tower, &partial.prices)).collect();
        let (room, mut least) = (room * (1.0 + COST_ERROR), self.without);
        for (tower, &cost) in self.towers.iter().zip(&costs) {
            least[tower.village] = least[tower.village].min(cost);
        }
        let (mut lowest, mut highest) = ([Level::MAX; MOST_VILLAGES], [MAST; MOST_VILLAGES]);
        for village in
            (0..villages).filter(|&village| self.without[village] - least[village] <= room)
        {
            (lowest[village], highest[village]) =
                (partial.lowest[village], partial.highest[village].min(SHORT));
        }
        for (&Tower { village, level, .. }, cost) in self.towers.iter().zip(costs) {
            if cost - least[village] <= room {
                // This height is also the upper end of the level below.
                lowest[village] = lowest[village].min((level - 1).max(FIRST_TALL));
                highest[village] = highest[village].max(level);
            }
        }
        (0..villages).all(|village| {
            partial.lowest[village] = partial.lowest[village].max(lowest[village]);
            partial.lower_to(village, highest[village]);
            partial.lowest[village] <= partial.highest[village]
        })
    }
}
