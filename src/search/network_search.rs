//! Local search for a cheap connected network of towers, on any model of visibility.
//!
//! A step drops a few nearby towers, may plant one at a random height, reconnects by the priced
//! greedy, and lowers what is then too tall. That adds, drops, moves and resizes towers. Worse
//! networks are accepted less and less often, as in simulated annealing.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::annealing::acceptable_cost;
use super::star_greedy::{Visibility, reconnect_by_stars};

/// The most towers that one step drops. More reach further from a local optimum, but make each step
/// slower and less likely to be accepted.
const MOST_DROPPED: u64 = 4;
/// The first temperature, in mean costs of a tower. A hotter start escapes more local optima, but
/// spends more of the work on poor networks.
const HEAT: f64 = 0.15;

pub(crate) struct NetworkSearch<'a, M, P> {
    pub model: &'a M,
    pub price: P,
    /// Neighbours looked at so far.
    pub work: usize,
}

impl<M: Visibility, P: Fn(f64) -> f64> NetworkSearch<'_, M, P> {
    pub fn cost(&self, heights: &[f64]) -> f64 {
        heights.iter().fold(0.0, |sum, &height| sum + (self.price)(height))
    }

    /// Connects any heights, and then lowers each tower as far as it can go.
    pub fn repair(&mut self, heights: Vec<f64>) -> Vec<f64> {
        let mut heights = self.reconnect(heights);
        self.trim(&mut heights, 0..self.model.village_count());
        heights
    }

    /// Improves connected `heights` for `work` more, or for `steps` if that comes first.
    pub fn anneal(
        &mut self,
        heights: Vec<f64>,
        rng: &mut ChaCha8Rng,
        work: usize,
        steps: usize,
        time_is_up: &dyn Fn() -> bool,
    ) -> Vec<f64> {
        let (start, mut cost) = (self.work, self.cost(&heights));
        let mean_tower =
            cost / heights.iter().filter(|&&height| height > 0.0).count().max(1) as f64;
        let (mut best, mut current) = ((cost, heights.clone()), heights);
        for step in 0..steps {
            let progress =
                ((self.work - start) as f64 / work as f64).max(step as f64 / steps as f64);
            if progress >= 1.0 || best.0 == 0.0 || time_is_up() {
                break;
            }
            let next = self.step(&current, rng);
            let next_cost = self.cost(&next);
            if next_cost < acceptable_cost(cost, HEAT * mean_tower, progress, rng) {
                (cost, current) = (next_cost, next);
                if cost < best.0 * (1.0 - 1e-9) {
                    best = (cost, current.clone());
                }
            }
        }
        best.1
    }

    fn step(&mut self, current: &[f64], rng: &mut ChaCha8Rng) -> Vec<f64> {
        let mut pick = |count: usize| rng.random_range(0..count as u64) as usize;
        let (mut heights, focus) = (current.to_vec(), pick(current.len()));
        let neighbours =
            self.model.neighbours(focus).iter().map(|&neighbour| M::village_of(neighbour));
        let mut towers = [focus]
            .into_iter()
            .chain(neighbours)
            .filter(|&village| current[village] > 0.0)
            .collect_vec();
        for _ in 0..pick(MOST_DROPPED as usize + 1).min(towers.len()) {
            // Neighbours come nearest first, and the lower of two draws favours those.
            heights[towers.remove(pick(towers.len()).min(pick(towers.len())))] = 0.0;
        }
        let choices = self.model.centre_heights(focus);
        if heights == current || pick(3) > 0 {
            heights[focus] = choices[pick(choices.len())];
        }
        let mut heights = self.reconnect(heights);

        let changed =
            (0..heights.len()).filter(|&village| heights[village] > current[village]).collect_vec();
        let around = changed
            .iter()
            .flat_map(|&village| self.model.neighbours(village))
            .map(|&neighbour| M::village_of(neighbour));
        // The new towers go last, or they would be the first to be found needless.
        let older = around
            .filter(|village| heights[*village] > 0.0 && !changed.contains(village))
            .sorted()
            .dedup()
            .collect_vec();
        self.trim(&mut heights, older.into_iter().chain(changed));
        heights
    }

    fn reconnect(&mut self, heights: Vec<f64>) -> Vec<f64> {
        let (heights, work) = reconnect_by_stars(self.model, heights, &self.price);
        self.work += work + 20 * heights.len();
        heights
    }

    /// Lowers each of `villages` in turn to the least height that keeps the network connected.
    fn trim(&mut self, heights: &mut [f64], villages: impl Iterator<Item = usize>) {
        let model = self.model;
        let mut links: Vec<(usize, M::Neighbour)> = Vec::new();
        for village in 0..heights.len() {
            let is_linked = model.links(village, heights[village]);
            let later = model
                .neighbours(village)
                .iter()
                .filter(|&&neighbour| M::village_of(neighbour) > village);
            links.extend(
                later
                    .filter(|&&neighbour| is_linked(neighbour, heights[M::village_of(neighbour)]))
                    .map(|&neighbour| (village, neighbour)),
            );
            self.work += model.neighbours(village).len();
        }
        let mut needed = Vec::new();
        for village in villages {
            if heights[village] == 0.0 {
                continue;
            }
            let mut parts = UnionFind::new(heights.len());
            let ends = links.iter().map(|&(from, to)| (from, M::village_of(to)));
            ends.filter(|&(from, to)| from != village && to != village).for_each(|(from, to)| {
                parts.union(from, to);
            });
            self.work += 2 * links.len() + heights.len();
            needed.clear();
            needed.resize(heights.len(), f64::INFINITY);
            for &neighbour in model.neighbours(village) {
                let other = M::village_of(neighbour);
                let least = &mut needed[parts.find_mut(other)];
                *least = least
                    .min(model.demands(other, heights[other])(M::reversed(village, neighbour)));
            }
            let lowest = model
                .neighbours(village)
                .iter()
                .map(|&neighbour| needed[parts.find(M::village_of(neighbour))])
                .fold(0.0, f64::max);
            if lowest < heights[village] * (1.0 - 1e-9) {
                heights[village] = lowest;
                links.retain(|&(from, to)| {
                    (from != village && M::village_of(to) != village)
                        || model.links(from, heights[from])(to, heights[M::village_of(to)])
                });
            }
        }
    }
}
