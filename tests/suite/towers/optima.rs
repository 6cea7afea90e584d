//! Every algorithm against known optima, enumeration and each other.

use itertools::Itertools;
use ratiolab::problems::Control;
use ratiolab::problems::towers::{
    self, Goal, Instance, Params, PrimalDual, PrimalDualOptions, Solution, check,
};

use super::{canonical_heights, instances, least_height, neighbours, tower_cost};
use crate::support::{KnownCase, assert_close};

fn optimum(instance: &Instance) -> f64 {
    let outcome = towers::mip(instance, &mut Control::default()).unwrap();
    let cost = check(instance, &outcome.solution.unwrap()).unwrap();
    assert!((outcome.lower_bound.unwrap() - cost).abs() <= ratiolab::TOLERANCE * cost);
    cost
}

fn approximations(instance: &Instance) -> [Solution; 5] {
    let options = PrimalDualOptions::default();
    [
        PrimalDual::new(instance, options).solution,
        PrimalDual::new(instance, options.with_local_optimization(false)).solution,
        towers::greedy(instance),
        super::greedy::greedy_priced(instance),
        towers::all_tall(instance),
    ]
}

/// The cheapest solution that the checker accepts among these heights for each village.
fn enumerate(instance: &Instance, choices: impl Fn(usize) -> Vec<f64>) -> f64 {
    let all = (0..instance.points().len()).map(choices).multi_cartesian_product();
    all.filter_map(|heights| check(instance, &Solution { heights }).ok())
        .fold(f64::INFINITY, f64::min)
}

#[test]
fn the_known_optima_are_met_and_respected() {
    for case in KnownCase::all(&["tower-cover", "tower-network"]) {
        let mut exact = vec!["exact"];
        exact.extend((!case.file.starts_with("large")).then_some("mip"));
        let villages = case.solution["heights"].as_array().unwrap().len();
        exact.extend((case.problem == "tower-network" && villages <= 8).then_some("tree-search"));
        case.check(&exact, &["heuristic", "primal-dual", "greedy", "greedy-priced", "all-tall"]);
    }
}

#[test]
fn the_cover_program_agrees_with_enumeration() {
    for instance in instances(Goal::Cover, 1..6, 40) {
        let villages = 0..instance.points().len();
        let tall_or_not =
            |v| canonical_heights(&instance, v).into_iter().map(Some).chain([None]).collect_vec();
        let cost = |tall: Vec<Option<f64>>| -> f64 {
            let short = |v| {
                neighbours(&instance, v)
                    .into_iter()
                    .filter_map(|t| Some(least_height(&instance, t, tall[t]?, v)))
                    .reduce(f64::min)
            };
            villages
                .clone()
                .map(|v| {
                    tall[v].or_else(|| short(v)).map_or(f64::INFINITY, |h| tower_cost(&instance, h))
                })
                .sum()
        };
        let least = villages
            .clone()
            .map(tall_or_not)
            .multi_cartesian_product()
            .map(cost)
            .fold(f64::INFINITY, f64::min);
        assert_close(optimum(&instance), least);
    }
}

#[test]
fn no_heights_on_a_fine_grid_beat_either_program() {
    for goal in [Goal::Cover, Goal::Network] {
        for instance in instances(goal, 2..4, 15) {
            let step = instance.params().obstacle_height / 4.0;
            let on_grid = |v| {
                (0..24)
                    .map(|i| f64::from(i) * step)
                    .chain(canonical_heights(&instance, v))
                    .collect()
            };
            assert!(optimum(&instance) <= enumerate(&instance, on_grid) * (1.0 + 1e-6));
        }
    }
}

#[test]
fn bounds_costs_and_guarantees_line_up_with_the_optimum() {
    for (goal, sizes, factor) in [(Goal::Cover, 1..16, 147.0), (Goal::Network, 1..8, 197.0)] {
        for instance in instances(goal, sizes, 40) {
            let optimum = optimum(&instance);
            let costs =
                approximations(&instance).map(|solution| check(&instance, &solution).unwrap());
            let bound = PrimalDual::new(&instance, PrimalDualOptions::default()).lower_bound;
            assert!(bound <= optimum * (1.0 + 1e-7));
            assert!(costs.iter().all(|cost| optimum <= cost * (1.0 + 1e-7)));
            assert!(costs[..2].iter().all(|&cost| cost <= factor * optimum));
        }
    }
}

#[test]
fn exact_and_tree_search_prove_the_optimum_of_the_integer_program() {
    for (goal, sizes) in [(Goal::Cover, 1..25), (Goal::Network, 1..8)] {
        for instance in instances(goal, sizes, 90) {
            let (optimum, control) = (optimum(&instance), &mut Control::default());
            let mut outcomes = vec![towers::exact(&instance, control).unwrap()];
            if goal == Goal::Network && instance.points().len() <= 6 {
                outcomes.push(towers::tree_search(&instance, control).unwrap());
            }
            for outcome in outcomes {
                assert_close(check(&instance, &outcome.solution.unwrap()).unwrap(), optimum);
                assert!((outcome.lower_bound.unwrap() - optimum).abs() <= 3e-7 * optimum);
            }
        }
    }
}

#[test]
fn the_heuristic_never_loses_to_an_approximation_and_is_near_the_optimum() {
    for goal in [Goal::Cover, Goal::Network] {
        let ratio = |instance: Instance| {
            let cost = |solution: &Solution| check(&instance, solution).unwrap();
            let found = cost(
                &towers::heuristic(&instance, &mut Control::default()).unwrap().solution.unwrap(),
            );
            assert!(
                approximations(&instance)[2..]
                    .iter()
                    .chain(&approximations(&instance)[..1])
                    .all(|other| found <= cost(other) * (1.0 + 1e-9))
            );
            found / towers::exact(&instance, &mut Control::default()).unwrap().lower_bound.unwrap()
        };
        assert!(
            (1.0..1.01)
                .contains(&(instances(goal, 2..13, 30).map(ratio).sum::<f64>() / 30.0 + 1e-9))
        );
    }
}

#[test]
fn each_stage_of_primal_dual_is_a_cover_and_no_dearer_than_the_last() {
    for network in instances(Goal::Network, 2..80, 100) {
        let cover =
            Instance::new(Goal::Cover, network.points().to_vec(), network.params()).unwrap();
        let result = PrimalDual::new(&network, PrimalDualOptions::default());
        let costs = [&result.tripled, &result.resized, &result.cover]
            .map(|stage| check(&cover, stage).unwrap());
        let chain = [147.0 * result.lower_bound, costs[0], costs[1], costs[2], result.lower_bound];
        assert!(chain.is_sorted_by(|a, b| *b <= a * (1.0 + 1e-9)), "{chain:?}");

        check(&network, &result.solution).unwrap();
        for (village, (&before, &after)) in
            result.cover.heights.iter().zip(&result.solution.heights).enumerate()
        {
            assert_eq!(
                after,
                if result.raised.contains(&village) {
                    network.params().obstacle_height
                } else {
                    before
                }
            );
        }
        let raw =
            PrimalDual::new(&cover, PrimalDualOptions::default().with_local_optimization(false));
        assert_eq!(raw.solution, result.tripled);
    }
}

#[test]
fn one_village_is_a_free_network_but_a_cover_needs_a_tower() {
    for (goal, cost) in [(Goal::Network, 0.0), (Goal::Cover, 20.0 / 6.0)] {
        let instance =
            Instance::new(goal, vec![[4.0, 2.0]], Params::new(6.0, 10.0).with_beta(14.0)).unwrap();
        assert_close(optimum(&instance), cost);
        assert_close(PrimalDual::new(&instance, PrimalDualOptions::default()).lower_bound, cost);
        for solution in approximations(&instance).iter().filter(|_| goal == Goal::Network) {
            assert_eq!(check(&instance, solution), Ok(0.0));
        }
    }
}

#[test]
fn a_change_of_units_changes_no_answer() {
    for instance in instances(Goal::Network, 2..40, 40) {
        let costs = |instance: &Instance| {
            let exact = (instance.points().len() < 7).then(|| optimum(instance));
            approximations(instance)
                .iter()
                .map(|solution| check(instance, solution).unwrap())
                .chain(exact)
                .collect_vec()
        };
        for (km, m) in [(1e6, 1e6), (1e-6, 1e-6), (1e6, 1e-6)] {
            let old = instance.params();
            let params = Params::new(old.obstacle_height * m, old.range * km)
                .with_clearance(old.clearance * km)
                .with_alpha(old.alpha)
                .with_beta(old.beta * m);
            let points = instance.points().iter().map(|point| point.map(|x| x * km)).collect();
            let scaled = Instance::new(Goal::Network, points, params).unwrap();
            costs(&scaled).into_iter().zip(costs(&instance)).for_each(|(a, b)| assert_close(a, b));
        }
    }
}

#[test]
fn a_leaf_that_is_barely_out_of_sight_does_not_get_a_tower() {
    let star = vec![[0.0, 0.0], [5.0, 0.0], [0.0, 5.0], [-5.0, 0.0], [0.0, -5.00001]];
    let instance =
        Instance::new(Goal::Network, star, Params::new(1.0, 6.0).with_beta(14.0)).unwrap();
    for solver in [towers::tree_search, towers::exact] {
        let outcome = solver(&instance, &mut Control::default()).unwrap();
        assert_close(check(&instance, &outcome.solution.unwrap()).unwrap(), 19.00001);
        assert_close(outcome.lower_bound.unwrap(), 19.00001);
    }
}
