//! The radii `primal-dual` with a guess at the largest balls.

use std::time::Duration;

use itertools::Itertools;
use rand::RngExt;
use ratiolab::problems::radii::{self, Instance};
use ratiolab::problems::{Control, Metric, Outcome, Space};

use super::radii::enumerated;
use super::{Judge, reported_factor, rng, sample};
use crate::support::{Sandbox, assert_close, number};

fn factor(k: usize, guess: usize) -> f64 {
    if guess >= k { 1.0 } else { 3.504 - (2.504 * guess as f64 - 2.0) / k as f64 }
}

fn lattice(side: i32, k: usize) -> Instance {
    let points = (0..side * side).map(|index| [index % side, index / side].map(f64::from));
    Instance::clustering(Space::from_points(&points.collect_vec(), Metric::L2).unwrap(), k).unwrap()
}

fn without_a_guess(instance: &Instance) -> Outcome<radii::Solution> {
    radii::primal_dual(instance, 0, &mut Control::default()).unwrap()
}

#[test]
fn each_guess_keeps_its_factor_and_never_loses_to_none() {
    let mut rng = rng(12);
    for round in 0..320 {
        let size = rng.random_range(2..11);
        let sample = sample(&mut rng, round, size);
        let k = sample.components + rng.random_range(0..size);
        let instance = Instance::clustering(sample.space.clone(), k).unwrap();
        let instance = instance
            .clone()
            .without_singletons()
            .ok()
            .filter(|_| round % 3 == 0)
            .unwrap_or(instance);
        let check = |solution: &_| radii::check(&instance, solution);
        let judge = Judge { optimum: enumerated(&instance), check: &check };
        let plain = judge.within(&without_a_guess(&instance), f64::INFINITY);
        for guess in [1, 2, k] {
            println!("round {round}, guess {guess}");
            let outcome = radii::primal_dual(&instance, guess, &mut Control::default());
            let factor =
                if sample.is_metric || guess >= k { factor(k, guess) } else { f64::INFINITY };
            assert!(judge.within(&outcome.unwrap(), factor) <= plain * (1.0 + 1e-12));
        }
    }
}

#[test]
fn the_default_keeps_its_factor_on_the_lattices() {
    for k in [90, 95, 99] {
        let (instance, control) = (lattice(10, k), &mut Control::default());
        let optimum = radii::exact(&instance, control).unwrap().lower_bound.unwrap();
        let judge = Judge { optimum, check: &|solution| radii::check(&instance, solution) };
        judge.within(&radii::primal_dual(&instance, 1, control).unwrap(), factor(k, 1));
        if k == 99 {
            let plain = judge.within(&without_a_guess(&instance), f64::INFINITY);
            assert_close(plain, 50f64.sqrt());
        }
    }
}

/// With all balls guessed the answer is optimal, so a guess that is wrongly dropped shows.
#[test]
fn no_right_guess_is_dropped() {
    let mut rng = rng(13);
    for round in 0..160 {
        let size = rng.random_range(15..36);
        let sample = sample(&mut rng, round, size);
        let k = sample.components.max(rng.random_range(2..5));
        let (instance, control) =
            (Instance::clustering(sample.space, k).unwrap(), &mut Control::default());
        let optimum = radii::exact(&instance, control).unwrap().solution.unwrap();
        let check = |solution: &_| radii::check(&instance, solution);
        let judge = Judge { optimum: check(&optimum).unwrap(), check: &check };
        judge.within(&radii::primal_dual(&instance, k, control).unwrap(), 1.0);
    }
}

#[test]
fn the_command_guesses_by_default_and_names_the_option_where_it_cannot() {
    let sandbox = Sandbox::new();
    let solve = |n: usize, rest: &str| {
        sandbox.write("p.json", sandbox.run(&format!("generate lattice --set n={n}")).stdout);
        sandbox.run(&format!("solve msr p.json -a primal-dual --json --set k={} {rest}", n - 1))
    };
    assert_eq!(solve(144, "").exits(0).json()["cost"], 1.0);
    assert_eq!(solve(2001, "").tells(&["`guess=0`", "no factor"]).json()["status"], "unsupported");
}

/// With k = 800 the dual bounds are far below the optimum, so thousands of guesses might win.
#[test]
fn a_long_search_is_pruned_by_the_factor_and_says_so() {
    let sandbox = Sandbox::new();
    let config = "[[experiment]]\nproblem = 'msr'\ninstances = { generator = 'lattice', n = 900 }\n\
        params = { k = [3, 800] }\nalgorithms = ['primal-dual']";
    sandbox.write("c.toml", config).run("run c.toml --out out").exits(0);
    let runs = sandbox.csv("out/runs.csv");
    assert!(runs.iter().all(|run| number(run, "ratio") <= number(run, "factor")));
    assert_eq!(runs.iter().map(|run| &run["pruned_by_factor"]).collect_vec(), ["false", "true"]);
}

#[test]
fn a_cover_has_its_factor_without_a_guess_at_any_size() {
    let factor = reported_factor(
        r#"problem = "radii-cover"
        instances = { generator = "clients-facilities", n = 2100, facilities = 2000 }
        algorithms = ["primal-dual"]"#,
    );
    assert_eq!(factor, Some(3.0));
}

#[test]
fn a_guess_that_is_cut_off_keeps_a_cover_and_a_bound() {
    let (instance, control) = (lattice(10, 99), Control::default());
    let outcome =
        radii::primal_dual(&instance, 2, &mut control.with_time_limit(Duration::ZERO)).unwrap();
    assert!(outcome.timed_out && outcome.lower_bound.unwrap() > 0.0);
    radii::check(&instance, &outcome.solution.unwrap()).unwrap();
}

#[test]
fn only_a_guess_reports_a_factor() {
    let reported = |guess: usize| {
        reported_factor(&format!(
            r#"problem = "sum-of-radii"
            instances = {{ generator = "blobs", n = 20 }}
            params = {{ k = 4 }}
            algorithms = [{{ name = "primal-dual", options = {{ guess = {guess} }} }}]"#
        ))
    };
    assert_eq!(reported(0), None);
    (1..=4).for_each(|guess| assert_close(reported(guess).unwrap(), factor(4, guess)));
}

#[test]
fn half_a_guess_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("p.json", sandbox.run("generate blobs --set n=20").stdout);
    let ran = sandbox.run("solve msr p.json -a primal-dual --set k=4 --set guess=1.5");
    assert_ne!(ran.tells(&["`guess` must be a whole number"]).code, Some(0));
}
