//! The search on its own. Its callers start from good solutions, which would hide a node that is
//! closed by mistake. Here only a node with whole values yields a solution.

use std::time::Duration;

use itertools::Itertools;
use rand::seq::{IndexedRandom, index};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::lp::lazy::{Cut, LazyProgram, Oracle};
use crate::space::grain::Grain;

const ITEMS: usize = 12;

/// Choose at most `most` items, with one from each set.
struct Hitting {
    costs: Vec<f64>,
    sets: Vec<Vec<usize>>,
    most: usize,
    best_cost: f64,
    highest_bound: f64,
}

impl Hitting {
    fn cost(&self, chosen: &[usize]) -> f64 {
        let hits_all = self.sets.iter().all(|set| set.iter().any(|item| chosen.contains(item)));
        let total = chosen.iter().map(|&item| self.costs[item]).sum();
        if hits_all && chosen.len() <= self.most { total } else { f64::INFINITY }
    }
}

impl Oracle for Hitting {
    fn cuts(&mut self, _: &[f64]) -> Vec<Cut> {
        self.sets.iter().map(|set| Cut::one_of(set.iter().copied())).collect()
    }

    fn consider(&mut self, values: &[f64], is_whole: bool) -> f64 {
        if is_whole {
            let chosen = values.iter().positions(|&value| value > 0.5).collect_vec();
            self.best_cost = self.best_cost.min(self.cost(&chosen));
        }
        self.best_cost
    }

    fn proved(&mut self, lower_bound: f64) {
        self.highest_bound = self.highest_bound.max(lower_bound);
    }

    fn time_left(&self) -> Option<Duration> {
        None
    }
}

#[test]
fn whole_costs_of_any_size_are_minimised_to_the_last_digit() {
    for seed in 0..300 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let big = *[0.0, 1e6, 1e9, 1e12, 1e14].choose(&mut rng).unwrap();
        let cost = |_| big * f64::from(rng.random_range(0..3)) + f64::from(rng.random_range(1..9));
        let costs = (0..ITEMS).map(cost).collect_vec();
        let sets = (0..14).map(|_| index::sample(&mut rng, ITEMS, 3).into_vec()).collect();
        let (most, ceiling) = (rng.random_range(3..=6), costs.iter().sum());
        let mut hitting = Hitting { costs, sets, most, best_cost: ceiling, highest_bound: 0.0 };

        let mut program = LazyProgram { grain: Grain::ONE, ..LazyProgram::default() };
        hitting.costs.iter().for_each(|&cost| _ = program.binary(cost, 1.0));
        program.require(Cut { least: -(most as f64), ..Cut::within(0..ITEMS, []) });
        let bound = program.minimise(ceiling, &mut hitting).unwrap();

        let all = (0..ITEMS).powerset().map(|chosen| hitting.cost(&chosen));
        let optimum = all.fold(ceiling, f64::min);
        assert_eq!((hitting.best_cost, bound), (optimum, optimum), "seed {seed}");
        assert!(hitting.highest_bound <= optimum, "seed {seed}");
    }
}
