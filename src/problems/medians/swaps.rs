//! Open facilities with their clients, for pricing and making swaps.
//!
//! Each client knows its two nearest open facilities, so one pass over the clients prices a new
//! facility against every facility that it could replace (Whitaker 1983). In a metric, the pass
//! skips the clusters that are too far away.
//!
//! What a change saves and what it adds are summed apart, each from terms that are not negative.
//! So a huge cost never cancels against itself, taking the ordinary ones with it.

use super::instance::{Instance, UNREACHABLE};

const NOBODY: usize = usize::MAX;
/// A change must keep this share of what it saves. That is above the rounding error in a sum of a
/// million terms, so every change lowers the true cost, and a search cannot cycle.
const LEAST_SAVING: f64 = 1e-10;

#[derive(Clone, Default)]
pub(super) struct Cluster {
    pub facility: usize,
    pub clients: Vec<usize>,
    pub nearest: Vec<f64>,
    second: Vec<f64>,
    runner_up: Vec<usize>,
    cost: f64,
    /// What its clients would pay more without the facility.
    loss: f64,
    /// A facility farther than this from ours is third at best for all the clients.
    reach: f64,
    /// Whether it has changed since a search last cleared this.
    pub is_dirty: bool,
}

impl Cluster {
    fn push(&mut self, client: usize, [nearest, second]: [f64; 2], runner_up: usize) {
        self.clients.push(client);
        self.nearest.push(nearest);
        self.second.push(second);
        self.runner_up.push(runner_up);
    }

    fn take(&mut self, index: usize) -> (usize, f64) {
        self.second.swap_remove(index);
        self.runner_up.swap_remove(index);
        (self.clients.swap_remove(index), self.nearest.swap_remove(index))
    }
}

/// Facilities to open and to close.
#[derive(Clone, Copy, Default)]
pub(super) struct Change {
    pub open: Option<usize>,
    pub close: Option<usize>,
}

pub(super) struct Swaps<'a> {
    pub instance: &'a Instance,
    pub clusters: Vec<Cluster>,
    /// The most facilities that may be open.
    pub most: usize,
    /// The costs looked at so far.
    pub work: usize,
    slack: Option<f64>,
    buffer: Vec<f64>,
}

impl<'a> Swaps<'a> {
    /// `open` has at least one facility, and none twice.
    pub fn new(
        instance: &'a Instance,
        clients: impl IntoIterator<Item = usize>,
        open: &[usize],
    ) -> Self {
        let clusters =
            open.iter().map(|&facility| Cluster { facility, ..Cluster::default() }).collect();
        let mut swaps = Self {
            instance,
            clusters,
            most: instance.k.unwrap_or(usize::MAX),
            work: 0,
            slack: instance.slack(),
            buffer: Vec::new(),
        };
        clients.into_iter().for_each(|client| _ = swaps.place(client));
        (0..open.len()).for_each(|slot| swaps.refresh(slot));
        swaps
    }

    pub fn open(&self) -> Vec<usize> {
        self.clusters.iter().map(|cluster| cluster.facility).collect()
    }

    pub fn cost(&self) -> f64 {
        self.clusters.iter().map(|cluster| cluster.cost).sum()
    }

    /// The change that saves the most among those that open one of `candidates`, or close only.
    pub fn best_change(&mut self, candidates: &[usize]) -> Option<Change> {
        let (instance, &hub) = (self.instance, candidates.first()?);
        let spread = self.slack.map_or(0.0, |slack| {
            slack + candidates.iter().map(|&other| instance.cost(hub, other)).fold(0.0, f64::max)
        });
        let near = self.within_reach(hub, spread);
        // A closing is what it adds to the total, and its facility.
        let closing_of =
            |facility: usize, loss: f64| (loss - instance.opening_costs[facility], facility);
        let cheapest = self
            .clusters
            .iter()
            .map(|cluster| closing_of(cluster.facility, cluster.loss))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut best = (0.0, None);
        let mut consider = |delta: f64, gain: f64, open: Option<usize>, close: Option<usize>| {
            let saved = gain + close.map_or(0.0, |facility| instance.opening_costs[facility]);
            if delta < best.0 && delta < -LEAST_SAVING * saved {
                best = (delta, Some(Change { open, close }));
            }
        };
        if instance.k.is_none() && self.clusters.len() > 1 {
            consider(cheapest.0, 0.0, None, Some(cheapest.1));
        }
        'candidates: for &candidate in candidates {
            let (mut gain, mut closing) = (0.0, cheapest);
            for cluster in near.iter().map(|&slot| &self.clusters[slot]) {
                self.work += 2;
                if cluster.facility == candidate {
                    continue 'candidates;
                }
                if self.slack.is_some_and(|slack| {
                    instance.cost(cluster.facility, candidate) > cluster.reach + slack
                }) {
                    continue;
                }
                instance.costs_at(candidate, &cluster.clients, &mut self.buffer);
                self.work += cluster.clients.len() + 8;
                let mut loss = 0.0;
                for ((&cost, &nearest), &second) in
                    self.buffer.iter().zip(&cluster.nearest).zip(&cluster.second)
                {
                    // Plain comparisons compile to one instruction, which `f64::min` does not.
                    let lesser = |a: f64, b: f64| if a < b { a } else { b };
                    let pays = lesser(cost, nearest);
                    gain += nearest - pays;
                    loss += lesser(cost, second) - pays;
                }
                let own = closing_of(cluster.facility, loss);
                if own.0 < closing.0 {
                    closing = own;
                }
            }
            let added = instance.opening_costs[candidate] - gain;
            consider(added + closing.0, gain, Some(candidate), Some(closing.1));
            if self.clusters.len() < self.most {
                consider(added, gain, Some(candidate), None);
            }
        }
        best.1
    }

    /// A change that would open an open facility, or close the last, is not made.
    pub fn make(&mut self, Change { open, close }: Change) {
        if let Some(facility) = open {
            if self.clusters.iter().any(|cluster| cluster.facility == facility) {
                return;
            }
            self.add(facility);
        }
        let slot = self.clusters.iter().position(|cluster| Some(cluster.facility) == close);
        if let Some(slot) = slot.filter(|_| self.clusters.len() > 1) {
            self.remove(slot);
        }
    }

    fn add(&mut self, facility: usize) {
        let mut new = Cluster { facility, ..Cluster::default() };
        for slot in self.within_reach(facility, 0.0) {
            let (cluster, mut is_changed) = (&mut self.clusters[slot], false);
            self.instance.costs_at(facility, &cluster.clients, &mut self.buffer);
            self.work += 3 * cluster.clients.len();
            for (index, &cost) in self.buffer.iter().enumerate().rev() {
                is_changed |= cost < cluster.second[index];
                if cost < cluster.nearest[index] {
                    let (client, before) = cluster.take(index);
                    new.push(client, [cost, before], cluster.facility);
                } else if cost < cluster.second[index] {
                    (cluster.second[index], cluster.runner_up[index]) = (cost, facility);
                }
            }
            if is_changed {
                self.refresh(slot);
            }
        }
        self.clusters.push(new);
        self.refresh(self.clusters.len() - 1);
    }

    fn remove(&mut self, slot: usize) {
        let Cluster { facility, clients: mut unplaced, .. } = self.clusters.swap_remove(slot);
        let mut is_changed = vec![false; self.clusters.len()];
        for slot in self.within_reach(facility, 0.0) {
            let cluster = &mut self.clusters[slot];
            for index in (0..cluster.clients.len()).rev() {
                if cluster.runner_up[index] == facility {
                    unplaced.push(cluster.take(index).0);
                    is_changed[slot] = true;
                }
            }
        }
        unplaced.into_iter().for_each(|client| is_changed[self.place(client)] = true);
        (0..is_changed.len()).filter(|&slot| is_changed[slot]).for_each(|slot| self.refresh(slot));
    }

    fn within_reach(&mut self, facility: usize, margin: f64) -> Vec<usize> {
        self.work += 3 * self.clusters.len();
        let is_near = |cluster: &Cluster| {
            self.slack.is_none_or(|slack| {
                self.instance.cost(cluster.facility, facility) <= cluster.reach + slack + margin
            })
        };
        (0..self.clusters.len()).filter(|&slot| is_near(&self.clusters[slot])).collect()
    }

    /// Puts a client into the cluster of its nearest facility, and returns that.
    fn place(&mut self, client: usize) -> usize {
        self.work += 2 * self.clusters.len();
        let mut best = [(f64::INFINITY, NOBODY); 2];
        for (slot, cluster) in self.clusters.iter().enumerate() {
            let cost = self.instance.cost(cluster.facility, client);
            if cost < best[1].0 {
                best = if cost < best[0].0 {
                    [(cost, slot), best[0]]
                } else {
                    [best[0], (cost, slot)]
                };
            }
        }
        let runner_up = self.clusters.get(best[1].1).map_or(NOBODY, |cluster| cluster.facility);
        self.clusters[best[0].1].push(
            client,
            best.map(|(cost, _)| cost.min(UNREACHABLE)),
            runner_up,
        );
        best[0].1
    }

    fn refresh(&mut self, slot: usize) {
        let cluster = &mut self.clusters[slot];
        cluster.cost =
            self.instance.opening_costs[cluster.facility] + cluster.nearest.iter().sum::<f64>();
        let pairs = || cluster.nearest.iter().zip(&cluster.second);
        cluster.loss = pairs().map(|(nearest, second)| second - nearest).sum();
        let reaches = pairs().map(|(nearest, second)| nearest + second);
        cluster.reach = reaches.fold(0.0, f64::max) * (1.0 + 1e-12);
        cluster.is_dirty = true;
    }
}
