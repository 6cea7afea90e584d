//! The searches from a poor start. After the heuristic, a small instance is already at its optimum,
//! which would hide a facility or a node that is ruled out by mistake.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{benders, branching};
use crate::problems::medians::{Instance, Solution, check};
use crate::problems::shared::incumbent::Incumbent;
use crate::problems::shared::integer_program::RESCALING_GAIN;
use crate::problems::{Control, Space};

const POINTS: usize = 14;
const K: usize = 3;

#[test]
fn both_searches_reach_a_whole_optimum_from_any_solution() {
    for seed in 0..60 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let big = *[10.0, 1e8, 123_456_789_012.0, 1e14].choose(&mut rng).unwrap();
        let chance = rng.random_range(0.5..1.0);
        let mut entry = |is_own: bool| {
            let cost = f64::from(rng.random_range(0..50))
                + if rng.random_bool(chance) { big } else { 0.0 };
            if is_own { 0.0 } else { cost }
        };
        let rows = (0..POINTS).map(|a| (0..POINTS).map(|b| entry(a == b)).collect()).collect();
        let instance = Instance::k_median(Space::from_matrix(rows).unwrap(), K).unwrap();
        let costs =
            (0..POINTS).combinations(K).map(|open| check(&instance, &Solution { open }).unwrap());
        let optimum = costs.fold(f64::INFINITY, f64::min);

        let (all, prices, grain) = ((0..POINTS).collect_vec(), vec![0.0; POINTS], instance.grain());
        for by_cuts in [true, false] {
            let ((solution, cost), mut control) = (instance.priced(0..K), Control::default());
            let mut best = Incumbent::new(&mut control, solution, cost);
            if by_cuts {
                let mut stops_below = f64::INFINITY;
                while best.cost < stops_below {
                    stops_below = best.cost / RESCALING_GAIN;
                    benders::solve(&instance, &all, &prices, &mut best, stops_below).unwrap();
                }
                assert!(best.bound() <= optimum, "seed {seed}");
                // On larger totals the cuts may leave a gap, which is why `exact` shrinks the costs.
                if optimum > 1e10 && !best.is_proved() {
                    continue;
                }
                assert_eq!(best.bound(), optimum, "seed {seed}");
            } else {
                let is_beaten = |bound: f64, cost: f64| grain.settles(bound, cost, 0.0);
                assert!(branching::solve(
                    &instance,
                    (&all, prices.clone()),
                    K,
                    &mut best,
                    0.0,
                    is_beaten
                ));
            }
            assert_eq!(check(&instance, &best.solution), Ok(optimum), "seed {seed}");
        }
    }
}
