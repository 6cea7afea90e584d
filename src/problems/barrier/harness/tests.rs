//! `barrier` on a lattice, where disks just touch and points lie on their rims. The checker prices
//! every subset of the disks before they are scaled and moved.

use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use rand::RngExt;
use serde_json::json;

use crate::contract::tests::Differential;
use crate::contract::tests::case::{Case, Change, Optimum, Trial, enumerated, least, members};
use crate::contract::tests::middle_sizes::{MiddleSized, Sampler};
use crate::problems::barrier::{self, Demand, Instance, Solution};

pub(super) fn differential() -> Differential {
    Differential::new(vec![barrier()], middle_sized, &["cuts", "fixing"])
}

fn barrier() -> BoxedStrategy<Trial> {
    // Disks of radius 2 on a grid of 4 leave a free spot in the middle of each cell.
    let disk =
        (select(&[2.0, 2.0, 2.0, 2.0, 2.5, 3.0, 0.0][..]), select(&[0.0, 0.0, 0.0, 1.0][..]));
    let spare = (0..=8, 0..=8, select(&[1.0, 2.0, 5.0][..]));
    let spot = || select(&[2.0, 6.0, 2.0, 6.0, -4.0, 12.0, 0.0, 3.0][..]);
    let draws =
        (vec(disk, 9), vec(spare, 0..=2), vec([spot(), spot()], 1..=4), 0..4, Change::any());
    let trial = draws.prop_map(|(grid, spares, points, quarter, mut change)| {
        let on_the_grid = (0..9).zip(grid).map(|(cell, (radius, shift))| {
            [f64::from(cell % 3 * 4) + shift, f64::from(cell / 3 * 4), radius]
        });
        let spares = spares.into_iter().map(|(x, y, radius)| [f64::from(x), f64::from(y), radius]);
        let disks = on_the_grid.filter(|disk| disk[2] > 0.0).chain(spares).collect_vec();
        let least_distance = if quarter == 3 { 4.5 } else { 0.0 };
        let optimum = optimum(&points, &disks, least_distance);

        // Farther out, a disk is refused as too small to be placed accurately.
        change.offset = change.offset.clamp(-5e6, 5e6);
        let points =
            change.shuffled(&points).into_iter().map(|point| point.map(|x| change.place(x)));
        let moved =
            |[x, y, radius]: [f64; 3]| [change.place(x), change.place(y), radius * change.scale];
        let disks = change.shuffled(&disks).into_iter().map(moved);
        let instance = json!({ "points": points.collect_vec(), "disks": disks.collect_vec() });
        let params = json!({ "min_distance": least_distance * change.scale });
        let case = Case { is_whole: true, ..Case::new("barrier", params, instance, optimum) };
        Trial { case, original: None, seed: change.seed }
    });
    trial.boxed()
}

fn optimum(points: &[[f64; 2]], disks: &[[f64; 3]], least_distance: f64) -> Optimum {
    let demand = Demand::MinDistance(least_distance);
    let Ok(instance) = Instance::new(points.to_vec(), disks.to_vec(), demand) else {
        return Optimum::Infeasible;
    };
    let cost =
        |set: usize| barrier::check(&instance, &Solution { disks: members(set).collect() }).ok();
    let smallest_first = (0..1_usize << disks.len()).sorted_by_key(|set| set.count_ones());
    enumerated(least(smallest_first.filter_map(cost).take(1)))
}

fn middle_sized(sampler: &mut Sampler) -> Option<MiddleSized> {
    let (generator, n) = (
        sampler.among(&["field", "border", "campus", "estate"]),
        sampler.rng.random_range(30..=90),
    );
    let settings = json!({
        "n": n,
        "points": sampler.rng.random_range(3..=7),
        "density": sampler.among(&[2.5, 4.0]),
        "radii": sampler.among(&["equal", "mixed"]),
        "covered": sampler.rng.random_bool(0.2),
    });
    Some(MiddleSized::new(
        sampler.generate(generator, settings)?,
        json!({}),
        "all-disks",
        &[("mip", n <= 40)],
    ))
}
