//! The methods that only large instances reach: the index, annealing, and the streamed bound.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ratiolab::problems::medians::{self, Instance, Model, Solution, check};
use ratiolab::problems::{Control, Metric, Outcome, Space};

/// Far-apart villages have 20 weighted clients and 6 sites each, and some have a fixed site. Every
/// village needs one facility and no second pays, so the optimum is a sum over the villages.
#[test]
fn thousands_of_villages_are_solved_and_bounded() {
    const VILLAGES: usize = 3000;
    for (metric, opening) in [(Metric::GreatCircle, None), (Metric::SquaredL2, Some(5e-3))] {
        let rng = &mut ChaCha8Rng::seed_from_u64(1);
        let place = |index: usize| {
            let village = index % VILLAGES;
            [village % 60, village / 60].map(|at| at as f64 + rng.random_range(0.0..0.003))
        };
        let (clients, sites) = (0..20 * VILLAGES, 20 * VILLAGES..26 * VILLAGES);
        let space = Space::from_points(&(0..sites.end).map(place).collect_vec(), metric).unwrap();
        let weights: Vec<f64> = clients.clone().map(|_| rng.random_range(0..9).into()).collect();
        let fixed = (0..VILLAGES).step_by(50).collect_vec();
        let cheapest = |village: usize| {
            let cost = |site: usize| -> f64 {
                let own = clients.clone().skip(village).step_by(VILLAGES);
                own.map(|client| weights[client] * space.distance(site, client)).sum()
            };
            let choices = if fixed.contains(&village) { 1 } else { 6 };
            let costs = sites.clone().skip(village).step_by(VILLAGES).take(choices).map(cost);
            costs.fold(f64::INFINITY, f64::min) + opening.unwrap_or(0.0)
        };
        let optimum: f64 = (0..VILLAGES).map(cheapest).sum();

        let model = Model::between(space, clients.collect(), sites.collect()).unwrap();
        let model = model.with_weights(weights).unwrap().with_fixed_open(fixed).unwrap();
        let instance = match opening {
            Some(cost) => Instance::with_opening_costs(model, vec![cost; 6 * VILLAGES]),
            None => Instance::with_k(model, VILLAGES),
        };
        let instance = instance.unwrap();
        let outcome = medians::lagrangian_bound(&instance, &mut Control::default()).unwrap();
        let cost = check(&instance, &outcome.solution.unwrap()).unwrap();
        let bound = outcome.lower_bound.unwrap();
        assert!(cost <= optimum * (1.0 + 1e-9), "{metric:?}: {cost} for {optimum}");
        assert!(
            (0.99..=1.0 + 1e-9).contains(&(bound / optimum)),
            "{metric:?}: {bound} for {optimum}"
        );
    }
}

/// On a ring of 3k points at equal steps, each facility serves itself and its two neighbours at best.
/// A descent leaves clusters of two and of four far apart, which only a global move can even out.
#[test]
fn a_large_k_is_spread_evenly() {
    const K: usize = 6000;
    let turn = |index: usize| (index as f64 / (3 * K) as f64 * std::f64::consts::TAU).sin_cos();
    let ring = (0..3 * K).map(turn).map(<[f64; 2]>::from).collect_vec();
    let space = Space::from_points(&ring, Metric::L2).unwrap();
    let optimum = 2.0 * K as f64 * space.distance(0, 1);
    let instance = Instance::k_median(space, K).unwrap();
    let solution =
        medians::heuristic(&instance, 1.0, &mut Control::default()).unwrap().solution.unwrap();
    let ratio = check(&instance, &solution).unwrap() / optimum;
    assert!(solution.open.len() == K && ratio < 1.005, "{ratio}");
}

fn uniform(n: usize, dimension: usize, k: usize) -> Instance {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let points = (0..n).map(|_| (0..dimension).map(|_| rng.random()).collect_vec()).collect_vec();
    Instance::k_median(Space::from_points(&points, Metric::L2).unwrap(), k).unwrap()
}

/// The sizes reach the regions of the search, a table of all pairs, and the shortlists.
#[test]
fn any_number_of_threads_gives_the_same_solution() {
    for (n, dimension, k) in [(6000, 2, 150), (700, 20, 12), (5200, 20, 6)] {
        let instance = uniform(n, dimension, k);
        let solve = |threads: usize| {
            let control = &mut Control::default().with_threads(threads);
            medians::heuristic(&instance, 0.02, control).unwrap().solution.unwrap()
        };
        assert_eq!(solve(1), solve(3), "n = {n}");
    }
}

/// Few facilities among so many clients are kicked on copies of the solution.
#[test]
fn kicks_on_copies_gain_and_give_the_same_solution_on_any_number_of_threads() {
    let instance = uniform(10_000, 2, 40);
    let solve = |effort: f64, threads: usize| {
        let control = &mut Control::default().with_threads(threads);
        medians::heuristic(&instance, effort, control).unwrap().solution.unwrap()
    };
    let (quickest, kicked) = (solve(0.0, 1), solve(0.5, 1));
    assert_eq!(kicked, solve(0.5, 3));
    let [before, after] = [quickest, kicked].map(|solution| check(&instance, &solution).unwrap());
    assert!(after < 0.999 * before, "{after} against {before}");
}

/// One facility in the middle of a unit square is 0.3826 from the mean point.
#[test]
fn the_streamed_bound_is_tight_and_the_same_on_any_number_of_threads() {
    let instance = uniform(40_000, 2, 1);
    let [one, three] = [1, 3].map(|threads| {
        medians::lagrangian_bound(&instance, &mut Control::default().with_threads(threads)).unwrap()
    });
    assert_eq!((one.lower_bound, &one.prices), (three.lower_bound, &three.prices));
    let (bound, cost) =
        (one.lower_bound.unwrap(), check(&instance, &one.solution.unwrap()).unwrap());
    assert!((cost / 40_000.0 - 0.3826).abs() < 0.003, "{cost}");
    assert!((0.99 * cost..cost).contains(&bound), "{bound} for {cost}");
}

#[test]
fn the_least_effort_in_low_precision_comes_near_to_the_optimum() {
    let instance = uniform(150, 40, 5);
    let cost = |outcome: Outcome<Solution>| check(&instance, &outcome.solution.unwrap()).unwrap();
    let optimum = cost(medians::exact(&instance, &mut Control::default()).unwrap());
    let with = |effort| medians::heuristic(&instance, effort, &mut Control::default());
    assert!(cost(with(0.0).unwrap()) <= 1.005 * optimum);
    assert!(cost(with(1.0).unwrap()) <= 1.0005 * optimum);
    assert!(with(-1.0).is_err());
}
