//! The searches on their own, against trying everything. Their callers start from good solutions, which
//! would hide a node that is closed by mistake. Here only a node with whole values yields a solution.

use std::time::Duration;

use itertools::Itertools;
use rand::seq::{IndexedRandom, index};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::program::{LazyProgram, Oracle};
use crate::lp::Cut;
use crate::space::granularity::Granularity;

/// Choose at most `most` variables, with one from each of the `needs`.
struct Hitting {
    costs: Vec<f64>,
    needs: Vec<Cut>,
    most: usize,
    best_cost: f64,
    highest_bound: f64,
}

impl Hitting {
    fn new(costs: Vec<f64>, needs: Vec<Cut>, most: usize) -> Self {
        Self { best_cost: costs.iter().sum(), costs, needs, most, highest_bound: 0.0 }
    }

    fn cost(&self, chosen: &[usize]) -> f64 {
        let is_met = |need: &Cut| need.terms.iter().any(|term| chosen.contains(&term.0));
        let total = chosen.iter().map(|&variable| self.costs[variable]).sum();
        if self.needs.iter().all(is_met) && chosen.len() <= self.most {
            total
        } else {
            f64::INFINITY
        }
    }
}

impl Oracle for Hitting {
    fn cuts(&mut self, _: &[f64]) -> Vec<Cut> {
        self.needs.clone()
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

const SITES: usize = 7;
const LEVELS: usize = 4;

/// Choose a level for each site, so that each need has one of its sites at its level or above.
fn levels(rng: &mut ChaCha8Rng) -> Hitting {
    let cost = |variable: usize| (variable % LEVELS) as f64 * rng.random_range(0.8..1.2);
    let costs = (0..SITES * LEVELS).map(cost).collect();
    let need = |_| {
        let sites = index::sample(rng, SITES, 3).into_iter();
        let high_enough = |site| site * LEVELS + rng.random_range(1..LEVELS)..(site + 1) * LEVELS;
        Cut::one_of(sites.flat_map(high_enough))
    };
    Hitting::new(costs, (0..20).map(need).collect(), SITES)
}

#[test]
fn choices_are_minimised_wherever_the_simplex_takes_over() {
    for (seed, coarse_above) in (0..40).cartesian_product([None, Some(0), Some(20)]) {
        let mut levels = levels(&mut ChaCha8Rng::seed_from_u64(seed));
        let sites = (0..SITES).map(|site| site * LEVELS..(site + 1) * LEVELS);
        let all = sites.clone().multi_cartesian_product().map(|chosen| levels.cost(&chosen));
        let optimum = all.fold(f64::INFINITY, f64::min);
        if seed % 2 == 0 {
            // Reduced costs rule out the most when there is little to gain.
            levels.best_cost = 1.01 * optimum;
        }

        let mut program = LazyProgram { coarse_above, ..LazyProgram::default() };
        levels.costs.iter().for_each(|&cost| _ = program.continuous(cost, 1.0));
        for site in sites {
            program.require_choice(&site.map(|level| (level..level + 1, 1.0)).collect_vec());
        }
        let bound = program.minimise(levels.best_cost, &mut levels).unwrap();

        assert_eq!(levels.best_cost, optimum, "seed {seed}, {coarse_above:?}");
        assert!((optimum * (1.0 - 1e-6)..=optimum).contains(&bound), "seed {seed}: {bound}");
        assert!(levels.highest_bound <= optimum, "seed {seed}, {coarse_above:?}");
    }
}

#[test]
fn whole_costs_of_any_size_are_minimised_to_the_last_digit() {
    const ITEMS: usize = 12;
    for seed in 0..300 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let big = *[0.0, 1e6, 1e9, 1e12, 1e14].choose(&mut rng).unwrap();
        let cost = |_| big * f64::from(rng.random_range(0..3)) + f64::from(rng.random_range(1..9));
        let costs = (0..ITEMS).map(cost).collect_vec();
        let needs = (0..14).map(|_| Cut::one_of(index::sample(&mut rng, ITEMS, 3))).collect();
        let (most, ceiling) = (rng.random_range(3..=6), costs.iter().sum());
        let mut hitting = Hitting::new(costs, needs, most);

        let mut program = LazyProgram { granularity: Granularity::ONE, ..LazyProgram::default() };
        hitting.costs.iter().for_each(|&cost| _ = program.binary(cost, 1.0));
        program.require(Cut { least: -(most as f64), ..Cut::within(0..ITEMS, []) });
        let bound = program.minimise(ceiling, &mut hitting).unwrap();

        let all = (0..ITEMS).powerset().map(|chosen| hitting.cost(&chosen));
        let optimum = all.fold(ceiling, f64::min);
        assert_eq!((hitting.best_cost, bound), (optimum, optimum), "seed {seed}");
        assert!(hitting.highest_bound <= optimum, "seed {seed}");
    }
}
