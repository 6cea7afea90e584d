//! The sum of diameters against enumeration of partitions.

use itertools::Itertools;
use rand::RngExt;
use ratiolab::Error;
use ratiolab::problems::diameters::{self, Instance, Polygons, Solution};
use ratiolab::problems::{Control, Metric, Space};

use super::{Judge, Sample, best_partition, rng, sample};
use crate::support::{assert_close, assert_contains};

const ANY: f64 = f64::INFINITY;

fn diameter(space: &Space, points: &[usize]) -> f64 {
    points.iter().cartesian_product(points).map(|(&a, &b)| space.distance(a, b)).fold(0.0, f64::max)
}

fn check_all(instance: &Instance, sample: &Sample, optimum: f64) {
    let (judge, control) = (
        Judge { optimum, check: &|solution| diameters::check(instance, solution) },
        &mut Control::default(),
    );
    let in_a_metric = |factor: f64| if sample.is_metric { factor } else { ANY };
    judge.proves(&diameters::exact(instance, control).unwrap());
    judge.within(&diameters::heuristic(instance, control).unwrap(), 1.01);
    judge.within(&diameters::fixed_k(instance, control).unwrap(), in_a_metric(1.0));
    judge.within(&diameters::via_radii(instance, control).unwrap(), in_a_metric(2.0));
    match diameters::two_sat(instance, control) {
        Ok(outcome) => judge.proves(&outcome),
        Err(error) => assert!(instance.k() != 2 && matches!(error, Error::Unsupported(_))),
    }
    let is_planar = sample
        .points
        .as_ref()
        .is_some_and(|(points, metric)| points[0].len() == 2 && *metric == Metric::L2);
    match diameters::polygon_dp(instance, Polygons::Epsilon(0.1), control) {
        Ok(outcome) => judge.proves(&outcome),
        Err(error) => assert!(!is_planar && matches!(error, Error::Unsupported(_))),
    }
    for solution in [
        diameters::single_linkage(instance).unwrap(),
        diameters::complete_linkage(instance).unwrap(),
        diameters::farthest_first(instance),
    ] {
        let cost = judge.solution(&solution, ANY);
        assert_close(
            cost,
            solution.clusters.iter().map(|cluster| diameter(instance.space(), cluster)).sum(),
        );
    }
}

#[test]
fn every_algorithm_agrees_with_enumeration() {
    let mut rng = rng(6);
    for round in 0..640 {
        let size = rng.random_range(1..11);
        let sample = sample(&mut rng, round, size);
        println!("round {round}");
        let k = sample.components.max([1, 2, 2, 3, 3, 4, size][round % 7]);
        let instance = Instance::new(sample.space.clone(), k).unwrap();
        let optimum = best_partition(size, k, |points| diameter(&sample.space, points));
        check_all(&instance, &sample, optimum);
        if round % 3 == 0 {
            Judge { optimum, check: &|solution| diameters::check(&instance, solution) }
                .proves(&diameters::mip(&instance, &mut Control::default()).unwrap());
        }
    }
}

#[test]
fn the_exact_methods_agree_on_larger_instances() {
    let mut rng = rng(7);
    for round in 0..160 {
        let k = 2 + round % 3;
        // A large random matrix is a hard set cover for `via-radii`.
        let sample = sample(&mut rng, round, if round % 8 == 7 { 16 } else { [60, 30, 20][k - 2] });
        println!("round {round}");
        if let Ok(instance) = Instance::new(sample.space.clone(), k) {
            let solution =
                diameters::exact(&instance, &mut Control::default()).unwrap().solution.unwrap();
            check_all(&instance, &sample, diameters::check(&instance, &solution).unwrap());
        }
    }
}

/// Each ring has more corners than a restricted polygon may have sides.
#[test]
fn polygon_dp_keeps_its_factor_where_polygons_are_simplified() {
    let ring = |x: f64, count: u32| {
        (0..count)
            .map(move |i| (f64::from(i) * std::f64::consts::TAU / f64::from(count)).sin_cos())
            .map(move |(sin, cos)| [x + cos, sin])
    };
    let points =
        ring(0.0, 17).chain(ring(9.0, 19)).chain([[0.75, 0.75], [9.8, -0.7]]).collect_vec();
    let instance = Instance::new(Space::from_points(&points, Metric::L2).unwrap(), 4).unwrap();
    let optimum =
        diameters::exact(&instance, &mut Control::default()).unwrap().lower_bound.unwrap();
    let judge = Judge { optimum, check: &|solution| diameters::check(&instance, solution) };
    let coarse =
        diameters::polygon_dp(&instance, Polygons::Epsilon(4.0), &mut Control::default()).unwrap();
    judge.within(&coarse, 5.0);
    assert!(
        coarse.lower_bound.unwrap() < optimum * (1.0 - 1e-4),
        "no polygon took in another point"
    );
    judge.proves(
        &diameters::polygon_dp(&instance, Polygons::Epsilon(0.5), &mut Control::default()).unwrap(),
    );
}

#[test]
fn the_linkages_merge_as_they_should() {
    let line = Space::from_points(&[[0.0], [3.0], [5.0], [9.0], [13.5]], Metric::L2).unwrap();
    let instance = Instance::new(line, 2).unwrap();
    assert_eq!(diameters::single_linkage(&instance).unwrap().clusters, [vec![0, 1, 2, 3], vec![4]]);
    assert_eq!(
        diameters::complete_linkage(&instance).unwrap().clusters,
        [vec![0, 1, 2], vec![3, 4]]
    );
}

#[test]
fn the_checker_names_what_is_wrong() {
    let instance =
        Instance::new(Space::from_graph(4, [(0, 1, 2.0), (1, 2, 3.0)]).unwrap(), 2).unwrap();
    let checked = |clusters: &[&[usize]]| {
        diameters::check(
            &instance,
            &Solution { clusters: clusters.iter().map(|cluster| cluster.to_vec()).collect() },
        )
    };
    assert_eq!(checked(&[&[2, 0, 1], &[], &[3]]), Ok(5.0));
    for (clusters, fault) in [
        (&[&[0, 1][..], &[2], &[3]][..], "3 clusters, but k = 2"),
        (&[&[0, 1], &[3]], "point 2 is in no cluster"),
        (&[&[0, 1, 2], &[3, 2]], "point 2 is listed twice"),
        (&[&[0, 1, 2], &[3, 4]], "no point 4"),
        (&[&[0, 1], &[2, 3]], "no path joins"),
    ] {
        assert_contains(&checked(clusters).unwrap_err().to_string(), &[fault]);
    }
}
