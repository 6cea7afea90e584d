//! The algorithms, called through the library.

use ratiolab::Result;
use ratiolab::problems::towers::{Goal, Params, PrimalDualOptions, Villages};
use ratiolab::problems::{
    Control, Metric, Space, barrier, diameters, medians, radii, terrain, towers,
};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::Group;
use crate::commands::ratiolab;

fn generated(arguments: &str) -> Value {
    serde_json::from_slice(&ratiolab(&format!("generate {arguments} --seed 1"), ".")).expect("JSON")
}

fn member<T: DeserializeOwned>(instance: &Value, key: &str) -> T {
    T::deserialize(&instance[key]).expect("the generator gives this key")
}

fn points(arguments: &str) -> Space {
    let points: Vec<Vec<f64>> = member(&generated(arguments), "points");
    Space::from_points(&points, Metric::L2).expect("valid points")
}

/// A failure would otherwise pass for speed.
fn measure<I, T>(
    group: &mut Group<'_>,
    name: &str,
    instance: &Result<I>,
    solve: impl Fn(&I) -> Result<T>,
) {
    let instance = instance.as_ref().expect("a valid instance");
    group.bench_function(name, |bencher| bencher.iter(|| solve(instance).expect("a solution")));
}

pub fn towers(group: &mut Group<'_>) {
    // The density of 100 villages in a 50 km square, under the longest range of the thesis.
    let instance = |goal: Goal, count: usize| {
        let villages = Villages::new(count, 5.0 * (count as f64).sqrt()).connected_at(10.0);
        towers::Instance::new(goal, villages.draw(1)?, Params::new(6.0, 16.0).with_beta(14.0))
    };
    for count in [100, 10_000] {
        let network = instance(Goal::Network, count);
        measure(group, &format!("primal-dual/{count}"), &network, |network| {
            towers::primal_dual(network, PrimalDualOptions::default(), &mut Control::default())
        });
        measure(group, &format!("greedy/{count}"), &network, |network| Ok(towers::greedy(network)));
    }
    let exact = |instance: &towers::Instance| towers::exact(instance, &mut Control::default());
    measure(group, "exact/cover/100", &instance(Goal::Cover, 100), exact);
    measure(group, "exact/network/20", &instance(Goal::Network, 20), exact);
}

pub fn terrain(group: &mut Group<'_>) {
    let instance = |count: usize| {
        let json = generated(&format!("fractal --set n={count}"));
        terrain::Instance::new(member(&json, "terrain"), member(&json, "villages"))
    };
    measure(group, "exact/60", &instance(60), |instance| {
        terrain::exact(instance, &mut Control::default())
    });
    measure(group, "greedy/1000", &instance(1000), |instance| Ok(terrain::greedy(instance)));
}

pub fn radii(group: &mut Group<'_>) {
    for generator in ["blobs", "uniform"] {
        let instance =
            radii::Instance::clustering(points(&format!("{generator} --set n=10000")), 10);
        measure(group, &format!("exact/{generator}/10000"), &instance, |instance| {
            radii::exact(instance, &mut Control::default())
        });
    }
}

pub fn diameters(group: &mut Group<'_>) {
    let instance =
        |k: usize| diameters::Instance::new(points("blobs --set n=1000 --set clusters=8"), k);
    measure(group, "exact/1000", &instance(5), |instance| {
        diameters::exact(instance, &mut Control::default())
    });
    measure(group, "two-sat/1000", &instance(2), |instance| {
        diameters::two_sat(instance, &mut Control::default())
    });
}

pub fn medians(group: &mut Group<'_>) {
    let instance =
        |count: usize| medians::Instance::k_median(points(&format!("uniform --set n={count}")), 10);
    measure(group, "exact/500", &instance(500), |instance| {
        medians::exact(instance, &mut Control::default())
    });
    measure(group, "heuristic/2000", &instance(2000), |instance| {
        medians::heuristic(instance, 1.0, &mut Control::default())
    });
}

pub fn barrier(group: &mut Group<'_>) {
    let instance = |disks: usize, points: usize| {
        let json = generated(&format!("field --set n={disks} --set points={points}"));
        barrier::Instance::new(
            member(&json, "points"),
            member(&json, "disks"),
            barrier::Demand::AllPairs,
        )
    };
    for (disks, points) in [(10_000, 2), (200, 8)] {
        measure(group, &format!("exact/{disks}/{points}"), &instance(disks, points), |instance| {
            barrier::exact(instance, &mut Control::default())
        });
    }
    measure(group, "rec-sep/1000/10", &instance(1000, 10), |instance| {
        barrier::rec_sep(instance, barrier::RecSepOptions::default(), &mut Control::default())
    });
}
