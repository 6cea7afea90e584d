//! The paths of the separator recursion that random instances never take, and its time limit.

use std::time::Duration;

use itertools::Itertools;
use rand::RngExt;
use ratiolab::problems::diameters::Polygons;
use ratiolab::problems::{Control, Metric, Space, diameters, radii};

use super::rng;
use crate::support::{Sandbox, assert_close};

/// Solves `rungs` with one cluster for each pair and each single point, and compares with `exact`.
/// Returns the most clusters guessed at a separator, and the most separators tried.
fn on_rungs(problem: &str, algorithm: &str, n: usize, pairs: usize) -> [u64; 2] {
    let sandbox = Sandbox::new();
    sandbox.write(
        "r.json",
        sandbox.run(&format!("generate rungs --set n={n} --set pairs={pairs}")).stdout,
    );
    let [answer, exact] = [algorithm, "exact"].map(|algorithm| {
        let line = format!("solve {problem} r.json -a {algorithm} --set k={} --json", n - pairs);
        sandbox.run(&line).exits(0).json()
    });
    assert_close(answer["cost"].as_f64().unwrap(), exact["cost"].as_f64().unwrap());
    assert_close(answer["cost"].as_f64().unwrap(), pairs as f64);
    ["most_crossing", "most_separators"].map(|column| answer["details"][column].as_u64().unwrap())
}

#[test]
fn as_many_disks_as_the_lemma_allows_cross_one_separator() {
    assert_eq!(on_rungs("msr", "separator-dp", 30, 3), [3, 1]);
    assert_eq!(on_rungs("msr", "separator-dp", 76, 12), [12, 1]);
}

#[test]
fn one_disk_more_takes_a_second_separator() {
    let [crossing, separators] = on_rungs("msr", "separator-dp", 80, 13);
    assert!(crossing <= 12 && separators >= 2, "{crossing}, {separators}");
}

#[test]
fn five_polygons_across_the_first_separator_take_a_second() {
    for algorithm in ["polygon-dp", "polygon-dp --set sides=4"] {
        assert_eq!(on_rungs("msd", algorithm, 20, 4), [4, 1]);
        let [crossing, separators] = on_rungs("msd", algorithm, 22, 5);
        assert!(crossing <= 4 && separators >= 2, "{crossing}, {separators}");
    }
}

#[test]
fn a_run_without_any_time_still_leaves_a_valid_bound() {
    let mut rng = rng(13);
    let points =
        (0..120).map(|index| [f64::from(index % 4), 0.0].map(|x| 9.0 * x + rng.random::<f64>()));
    let space = Space::from_points(&points.collect_vec(), Metric::L2).unwrap();
    let holds = |timed_out: bool, bound: Option<f64>, optimum: Option<f64>| {
        assert!(timed_out && bound > Some(0.0) && bound <= optimum, "{bound:?}, {optimum:?}");
    };

    let instance = radii::Instance::clustering(space.clone(), 4).unwrap();
    let optimum = radii::exact(&instance, &mut Control::default()).unwrap().lower_bound;
    for epsilon in [None, Some(0.1)] {
        let control = &mut Control::default().with_time_limit(Duration::ZERO);
        let outcome = radii::separator_dp(&instance, epsilon, control).unwrap();
        holds(outcome.timed_out, outcome.lower_bound, optimum);
    }

    let instance = diameters::Instance::new(space, 4).unwrap();
    let optimum = diameters::exact(&instance, &mut Control::default()).unwrap().lower_bound;
    let control = &mut Control::default().with_time_limit(Duration::ZERO);
    for outcome in [
        diameters::polygon_dp(&instance, Polygons::Epsilon(0.1), control).unwrap(),
        diameters::polygon_dp(&instance, Polygons::Sides(4), control).unwrap(),
    ] {
        holds(outcome.timed_out, outcome.lower_bound, optimum);
    }
}
