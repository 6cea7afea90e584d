//! Both radii problems against enumeration, and against each other where that is too slow.

use itertools::Itertools;
use rand::RngExt;
use ratiolab::Error;
use ratiolab::problems::radii::{self, Ball, Instance, Solution};
use ratiolab::problems::{Control, Metric, Space};

use super::{Judge, Sample, best_partition, rng, sample};
use crate::support::{assert_close, assert_contains};

const ANY: f64 = f64::INFINITY;

fn least_radius(instance: &Instance, centre: usize) -> f64 {
    let others = (0..instance.space().size()).filter(|&other| other != centre);
    let nearest = others.map(|other| instance.space().distance(centre, other)).fold(ANY, f64::min);
    if instance.allows_singletons() { 0.0 } else { nearest }
}

pub fn enumerated(instance: &Instance) -> f64 {
    best_partition(instance.clients().len(), instance.k().unwrap_or(usize::MAX), |clients| {
        let radius = |&centre: &usize| {
            clients
                .iter()
                .map(|&client| instance.space().distance(centre, instance.clients()[client]))
                .fold(least_radius(instance, centre), f64::max)
        };
        instance.facilities().iter().map(radius).fold(ANY, f64::min)
    })
}

/// Every algorithm that applies to any space, or to points.
fn check_all(instance: &Instance, sample: &Sample, optimum: f64) {
    let (judge, control) = (
        Judge { optimum, check: &|solution| radii::check(instance, solution) },
        &mut Control::default(),
    );
    judge.proves(&radii::exact(instance, control).unwrap());
    judge.within(&radii::heuristic(instance, control).unwrap(), 1.05);
    let relaxation = radii::lp_bound(instance, control).unwrap();
    judge.within(&relaxation, ANY);
    let primal_dual =
        radii::primal_dual(instance, usize::from(instance.k().is_some()), control).unwrap();
    judge.within(&primal_dual, if instance.k().is_none() && sample.is_metric { 3.0 } else { ANY });
    assert!(primal_dual.lower_bound.unwrap() <= relaxation.lower_bound.unwrap() + 1e-6 * optimum);
    if instance.k().is_some() {
        judge.solution(&radii::farthest_first(instance).unwrap(), ANY);
    }
    if instance.k().is_some() && instance.allows_singletons() {
        judge.within(
            &radii::via_diameters(instance, control).unwrap(),
            if sample.is_metric { 2.0 } else { ANY },
        );
    }
    if sample.points.is_some() {
        judge.proves(&radii::separator_dp(instance, None, control).unwrap());
        for epsilon in [0.5, 1e-25] {
            judge.within(
                &radii::separator_dp(instance, Some(epsilon), control).unwrap(),
                1.0 + epsilon,
            );
        }
    } else {
        assert!(matches!(radii::separator_dp(instance, None, control), Err(Error::Unsupported(_))));
    }
}

fn check_against_enumeration(instance: &Instance, sample: &Sample) {
    let judge = Judge {
        optimum: enumerated(instance),
        check: &|solution| radii::check(instance, solution),
    };
    check_all(instance, sample, judge.optimum);
    judge.proves(&radii::enumerate(instance, &mut Control::default()).unwrap());
    judge.proves(&radii::mip(instance, &mut Control::default()).unwrap());
}

#[test]
fn sum_of_radii_agrees_with_enumeration() {
    let mut rng = rng(1);
    for round in 0..400 {
        let size = rng.random_range(1..10);
        let sample = sample(&mut rng, round, size);
        println!("round {round}");
        let instance = Instance::clustering(
            sample.space.clone(),
            sample.components + rng.random_range(0..=size * 2 / 3 + 1),
        )
        .unwrap();
        let stricter = instance.clone().without_singletons().ok().filter(|_| round % 3 == 0);
        check_against_enumeration(&stricter.unwrap_or(instance), &sample);
    }
}

#[test]
fn radii_cover_agrees_with_enumeration() {
    let mut rng = rng(2);
    for round in 0..240 {
        let sample = sample(&mut rng, round, 14);
        println!("round {round}");
        let mut some =
            || (0..rng.random_range(1..9)).map(|_| rng.random_range(0..14)).collect_vec();
        match Instance::covering(sample.space.clone(), some(), some()) {
            Ok(instance) => check_against_enumeration(&instance, &sample),
            Err(error) => assert!(sample.components > 1 && matches!(error, Error::Infeasible(_))),
        }
    }
}

#[test]
fn larger_instances_agree_with_the_integer_program() {
    let mut rng = rng(3);
    for round in 0..64 {
        let size = rng.random_range(15..28);
        let sample = sample(&mut rng, round, size);
        println!("round {round}");
        let instance =
            Instance::clustering(sample.space.clone(), sample.components + rng.random_range(1..6))
                .unwrap();
        let optimum = radii::check(
            &instance,
            &radii::mip(&instance, &mut Control::default()).unwrap().solution.unwrap(),
        )
        .unwrap();
        check_all(&instance, &sample, optimum);
    }
}

/// Every separator of the bounding box would be crossed by all the pairs, if all were in a column.
#[test]
fn separator_dp_finds_optima_with_more_balls_than_may_cross() {
    let pairs = (0..16).flat_map(|pair| {
        [[-0.5, 40.0 * f64::from(pair)], [0.5 + 0.01 * f64::from(pair), 40.0 * f64::from(pair)]]
    });
    let instance =
        Instance::clustering(Space::from_points(&pairs.collect_vec(), Metric::L2).unwrap(), 16)
            .unwrap();
    let outcome = radii::separator_dp(&instance, None, &mut Control::default()).unwrap();
    Judge { optimum: 16.0 + 1.2, check: &|solution| radii::check(&instance, solution) }
        .proves(&outcome);
    let count = |name| outcome.detail(name).unwrap().as_u64().unwrap();
    assert!(count("table_entries") >= 16 && count("most_crossing") <= 12);
}

#[test]
fn proxy_costs_tell_apart_what_floating_point_cannot() {
    // Both pairs are 2^40 apart to a double, but one is longer by a part in 2^81.
    let long = 2f64.powi(40);
    for (first, second) in [(1.0, 0.0), (0.0, 1.0)] {
        let points = [[0.0, 0.0], [long, first], [0.0, 64.0 * long], [long, 64.0 * long + second]];
        let instance =
            Instance::clustering(Space::from_points(&points, Metric::L2).unwrap(), 3).unwrap();
        let balls = radii::separator_dp(&instance, Some(1e-28), &mut Control::default())
            .unwrap()
            .solution
            .unwrap()
            .balls;
        assert_eq!(balls.iter().find(|ball| ball.radius > 0.0).unwrap().center < 2, first == 0.0);
    }
}

#[test]
fn lp_bound_is_the_value_of_the_whole_relaxation() {
    let mut rng = rng(4);
    for round in 0..40 {
        let sample = sample(&mut rng, round, 16);
        let (space, k) = (&sample.space, sample.components + 3);
        let mut program = highs::ColProblem::new();
        let (rows, limit) =
            ((0..16).map(|_| program.add_row(1.0..)).collect_vec(), program.add_row(..=k as f64));
        for (centre, rim) in (0..16)
            .cartesian_product(0..16)
            .filter(|&(centre, rim)| space.distance(centre, rim).is_finite())
        {
            let held = (0..16)
                .filter(|&point| space.distance(centre, point) <= space.distance(centre, rim))
                .map(|point| (rows[point], 1.0));
            program.add_column(space.distance(centre, rim), 0.0.., held.chain([(limit, 1.0)]));
        }
        let value = program.optimise(highs::Sense::Minimise).solve().objective_value();
        let bound = radii::lp_bound(
            &Instance::clustering(space.clone(), k).unwrap(),
            &mut Control::default(),
        )
        .unwrap()
        .lower_bound
        .unwrap();
        assert!(
            (bound - value).abs() <= 1e-6 * value + 1e-12,
            "round {round}: {bound} against {value}"
        );
    }
}

#[test]
fn a_change_of_units_changes_no_optimum() {
    let mut rng = rng(5);
    for (points, metric) in (0..24).filter_map(|round| sample(&mut rng, round, 40).points) {
        let optimum = |scale: f64| {
            let scaled = points
                .iter()
                .map(|point| point.iter().map(|x| x * scale).collect_vec())
                .collect_vec();
            let instance =
                Instance::clustering(Space::from_points(&scaled, metric).unwrap(), 5).unwrap();
            let outcome = radii::exact(&instance, &mut Control::default()).unwrap();
            assert_close(
                outcome.lower_bound.unwrap(),
                radii::check(&instance, &outcome.solution.unwrap()).unwrap(),
            );
            outcome.lower_bound.unwrap() / scale
        };
        assert_close(optimum(1e6), optimum(1.0));
        assert_close(optimum(1e-6), optimum(1.0));
    }
}

#[test]
fn the_checker_names_what_is_wrong() {
    let line = Space::from_points(&[[0.0], [2.0], [9.0]], Metric::L2).unwrap();
    let instance = Instance::clustering(line, 2).unwrap();
    let checked = |instance: &Instance, balls: &[(usize, f64)]| {
        radii::check(
            instance,
            &Solution {
                balls: balls.iter().map(|&(center, radius)| Ball { center, radius }).collect(),
            },
        )
    };
    assert_eq!(checked(&instance, &[(0, 2.0), (2, 0.0)]), Ok(2.0));
    for (balls, fault) in [
        (&[(0, 1.9999), (2, 0.0)][..], "point 1 is in no ball"),
        (&[(0, 0.0), (1, 0.0), (2, 0.0)], "3 balls, but k = 2"),
        (&[(3, 99.0)], "centre 3"),
        (&[(1, 7.0), (0, -1.0)], "radius -1"),
        (&[(1, f64::NAN)], "radius NaN"),
    ] {
        assert_contains(&checked(&instance, balls).unwrap_err().to_string(), &[fault]);
    }
    let fault =
        checked(&instance.without_singletons().unwrap(), &[(0, 2.0), (2, 6.0)]).unwrap_err();
    assert_contains(&fault.to_string(), &["ball 1 holds its centre alone"]);
}
