//! Cuts that make towers high enough for their links. Each is about one village and its neighbours.
//!
//! Most have the form of a Benders cut. For any height θ, a short tower that links to a tall one is
//! at least θ, less what the tall one's demand is below θ.

use std::ops::Range;

use itertools::Itertools;

use super::model::{Link, Model};
use super::village::sum;
use crate::lp::{Cut, NOISE};
use crate::problems::towers::reach::{TALL, least_height};
use crate::search::benders::capped_cut;

pub(super) struct LinkCuts<'a> {
    model: &'a Model<'a>,
    /// For each village, the tall heights of others that could serve it, cheapest first, with what
    /// it would pay in costs of a tower of height L.
    offers: Vec<Vec<(usize, f64)>>,
}

impl<'a> LinkCuts<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        let reach = model.reach;
        let offers_of = |link: &Link| {
            let (server, distance) = (&model.villages[link.other], link.distance);
            let seeing = server.at_least(model.reversed(link).seeing_level);
            server.tall().map(move |variable| {
                let height = least_height(server.height_of(variable), distance);
                let cost = reach.cost_per_tower + reach.cost_per_height * height;
                (variable, if seeing.contains(&variable) { 0.0 } else { cost / reach.cost(TALL) })
            })
        };
        let offers = model.links.iter().map(|links| {
            links.iter().flat_map(offers_of).sorted_by(|(_, a), (_, b)| a.total_cmp(b)).collect()
        });
        Self { model, offers: offers.collect() }
    }

    /// Cuts that `values` may break.
    pub fn separate(&self, values: &[f64]) -> Vec<Cut> {
        let mut cuts = Vec::new();
        for village in 0..self.model.villages.len() {
            cuts.push(self.service(village, values));
            cuts.extend(self.sight_of_parent(village, values));
            cuts.extend(self.height_for_parent(village, values));
            for link in &self.model.links[village] {
                cuts.extend(self.one_way(village, link, values));
                cuts.extend(self.height_for_link(village, link, values));
            }
        }
        cuts
    }

    /// The cover's cut: unless it is tall, the village pays for being served.
    fn service(&self, index: usize, values: &[f64]) -> Cut {
        let (reach, village) = (self.model.reach, &self.model.villages[index]);
        let mut cut = capped_cut(&self.offers[index], values, 1.0 - sum(village.tall(), values));
        let price = cut.least;
        cut.terms.extend(village.tall().map(|variable| (variable, price)));
        cut.terms.extend(village.short().map(|variable| {
            let cost = reach.cost_per_tower + reach.cost_per_height * village.height_of(variable);
            (variable, cost / reach.cost(TALL))
        }));
        cut
    }

    /// A tower whose parent is a mast at some level or beyond reaches that level.
    fn sight_of_parent(&self, index: usize, values: &[f64]) -> Option<Cut> {
        let (village, links) = (&self.model.villages[index], &self.model.links[index]);
        let (mut beyond, mut worst_shortfall, mut worst_level) = (0.0, NOISE, None);
        for link in links.iter().rev().filter(|link| values[link.from_mast] > 0.0) {
            beyond += values[link.from_mast];
            let shortfall = beyond - sum(village.at_least(link.seeing_level), values);
            if shortfall > worst_shortfall {
                (worst_shortfall, worst_level) = (shortfall, Some(link.seeing_level));
            }
        }
        let level = worst_level?;
        let parents = links.iter().filter(|link| link.seeing_level >= level);
        Some(Cut::within(parents.map(|link| link.from_mast), village.at_least(level)))
    }

    /// The tree uses a link in one way at most. Each way needs the village to be a tower that sees the
    /// neighbour's ground, a tall tower, any tower, or a mast.
    fn one_way(&self, index: usize, link: &Link, values: &[f64]) -> impl Iterator<Item = Cut> {
        let (village, ways) = (&self.model.villages[index], self.model.ways(link));
        let within = |ways: &[usize], states: Range<usize>| {
            let used: f64 = ways.iter().map(|&way| values[way]).sum();
            (used > NOISE && used > sum(states.clone(), values) + NOISE)
                .then(|| Cut::within(ways.iter().copied(), states))
        };
        let tower = within(ways.needing_a_tower(), village.towers())
            .or_else(|| within(ways.needing_a_tall_tower(), village.tall()));
        let seeing = within(ways.needing_sight(), village.at_least(link.seeing_level));
        [tower, seeing, within(ways.needing_a_mast(), village.masts())].into_iter().flatten()
    }

    /// A short tower or a mast has one parent, so the demands of its possible parents add up. One that
    /// only the mast uses demands nothing, and is left out.
    fn height_for_parent(&self, index: usize, values: &[f64]) -> Option<Cut> {
        let mut cut = self.short_height(index);
        let own_terms = cut.terms.len();
        for link in self.model.links[index].iter().filter(|link| values[link.to_short] > NOISE) {
            let ways = [link.to_short, link.to_mast];
            if let Some(demand) =
                self.tightest_demand(link, values[link.to_short] + values[link.to_mast], values)
            {
                cut.terms.extend(self.savings(link, demand).chain(ways.map(|way| (way, -demand))));
            }
        }
        (cut.terms.len() > own_terms).then_some(cut)
    }

    /// A village that uses the link is tall, or else high enough for the neighbour's tall tower. The
    /// ways that need it tall count too, or one fraction of a tall tower would do for two ways.
    fn height_for_link(&self, index: usize, link: &Link, values: &[f64]) -> Option<Cut> {
        let (tall, ways) = (self.model.villages[index].tall(), self.model.ways(link).all());
        let used: f64 = ways.iter().map(|&way| values[way]).sum();
        if used <= NOISE {
            return None;
        }
        let demand = self.tightest_demand(link, used - sum(tall.clone(), values), values)?;
        let mut cut = self.short_height(index);
        cut.terms.extend(self.savings(link, demand).chain(tall.map(|variable| (variable, demand))));
        cut.terms.extend(ways.map(|way| (way, -demand)));
        Some(cut)
    }

    /// The start of a cut: the village's height if it is short.
    fn short_height(&self, index: usize) -> Cut {
        Cut { terms: self.model.villages[index].short_height().collect(), least: 0.0 }
    }

    /// The neighbour's tall variables with the heights that they demand, lowest demand first.
    fn demands(&self, link: &Link) -> impl Iterator<Item = (usize, f64)> {
        let (other, distance) = (&self.model.villages[link.other], link.distance);
        other
            .tall()
            .rev()
            .map(move |variable| (variable, least_height(other.height_of(variable), distance)))
    }

    /// The best θ for a link that is `used` so much, if that is positive.
    fn tightest_demand(&self, link: &Link, mut used: f64, values: &[f64]) -> Option<f64> {
        let last = self.demands(link).find(|&(variable, _)| {
            used -= values[variable];
            used <= NOISE
        });
        Some(last.map_or(TALL, |(_, demand)| demand)).filter(|&demand| demand > 0.0)
    }

    /// The neighbour's tall variables that demand less than `demand`, with how much less.
    fn savings(&self, link: &Link, demand: f64) -> impl Iterator<Item = (usize, f64)> {
        let lower = self.demands(link).take_while(move |&(_, own)| own < demand);
        lower.map(move |(variable, own)| (variable, demand - own))
    }
}
