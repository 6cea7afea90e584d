//! The two covers of `rec-sep`, for points that lie in disks.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ratiolab::problems::Control;
use ratiolab::problems::barrier::{self, CoverRule, Demand, Instance, RecSepOptions};
use serde_json::json;

use crate::support::Sandbox;

fn disks_taken(instance: &Instance, rule: CoverRule) -> Vec<usize> {
    let options = RecSepOptions::default().with_cover(rule);
    let solution =
        barrier::rec_sep(instance, options, &mut Control::default()).unwrap().solution.unwrap();
    barrier::check(instance, &solution).unwrap();
    solution.disks
}

/// Two huge disks hold a row of points each. Column i has 2^i points of each row in a small disk,
/// which is just more than either huge disk has left when the greedy cover comes to it.
#[test]
fn the_greedy_cover_loses_a_logarithm_and_the_default_does_not() {
    for columns in 3..=7 {
        let mut disks = vec![[0.0, 1e6 + 0.1, 1e6], [0.0, -1e6 - 0.1, 1e6]];
        let mut points = Vec::new();
        for column in 0..columns {
            let x = 3.0 * f64::from(column);
            disks.push([x, 0.0, 1.0]);
            let row = (0..1 << column).map(|index| x + f64::from(index) / 200.0);
            points.extend(row.flat_map(|x| [[x, 0.5], [x, -0.5]]));
        }
        let sandbox = Sandbox::new();
        sandbox.write("i.json", json!({ "points": points, "disks": disks }).to_string());
        assert_eq!(sandbox.run("solve barrier i.json -a rec-sep --json").json()["cost"], 2.0);
        let instance = Instance::new(points, disks, Demand::AllPairs).unwrap();
        assert_eq!(disks_taken(&instance, CoverRule::Greedy).len(), columns as usize);
        assert_eq!(disks_taken(&instance, RecSepOptions::default().cover), [0, 1]);
    }
}

#[test]
fn no_three_disks_of_the_local_search_can_give_way_to_two() {
    let (mut rng, mut improved) = (ChaCha8Rng::seed_from_u64(5), 0);
    for round in 0..150 {
        let mut place = || [(); 2].map(|()| rng.random_range(0.0..8.0));
        let disks = (0..16).map(|disk| (place(), 1.5 + f64::from(disk % 3) / 2.0));
        let disks = disks.map(|([x, y], radius)| [x, y, radius]).collect_vec();
        let holds = |disk: usize, [x, y]: [f64; 2]| {
            (x - disks[disk][0]).hypot(y - disks[disk][1]) <= disks[disk][2]
        };
        let points = (0..40)
            .map(|_| place())
            .filter(|&point| (0..16).any(|disk| holds(disk, point)))
            .collect_vec();
        let instance = Instance::new(points.clone(), disks.clone(), Demand::AllPairs).unwrap();

        let [greedy, local] =
            [CoverRule::Greedy, CoverRule::LocalSearch].map(|rule| disks_taken(&instance, rule));
        for count in 1..=3.min(local.len()) {
            let kept = local.iter().copied().combinations(local.len() - count);
            for (kept, added) in kept.cartesian_product((0..16).combinations(count - 1)) {
                let is_held =
                    |&point: &[f64; 2]| kept.iter().chain(&added).any(|&disk| holds(disk, point));
                assert!(
                    !points.iter().all(is_held),
                    "round {round}: {local:?} to {kept:?}, {added:?}"
                );
            }
        }
        assert!(local.len() <= greedy.len());
        improved += usize::from(local.len() < greedy.len());
        if round % 15 == 0 {
            let optimum =
                barrier::exact(&instance, &mut Control::default()).unwrap().solution.unwrap();
            assert!((optimum.disks.len()..=27 * optimum.disks.len()).contains(&local.len()));
        }
    }
    assert!(improved >= 10, "{improved}");
}
