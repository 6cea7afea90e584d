//! `terrain-network` against enumeration, with visibility worked out in whole numbers.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ratiolab::Error;
use ratiolab::problems::Control;
use ratiolab::problems::terrain::{self, Instance, Solution, Village, check};

use crate::support::{KnownCase, Sandbox, assert_close, assert_contains};

/// Corners are 2 apart, so the ground at a whole x is a whole number of halves. Low relief makes
/// lines that just touch it common.
struct Sample {
    elevations: Vec<i64>,
    places: Vec<i64>,
    candidates: Vec<Vec<i64>>,
}

impl Sample {
    fn draw(rng: &mut ChaCha8Rng, villages: usize) -> Self {
        let elevations = (0..12).map(|_| rng.random_range(0..7)).collect();
        let places = (0..villages).map(|_| rng.random_range(0..=22)).collect();
        let heights = |_| {
            [0].into_iter()
                .chain((0..rng.random_range(0..4)).map(|_| rng.random_range(1..10)))
                .sorted()
                .dedup()
                .collect()
        };
        Self { elevations, places, candidates: (0..villages).map(heights).collect() }
    }

    fn instance(&self, scale: f64) -> ratiolab::Result<Instance> {
        let terrain = self
            .elevations
            .iter()
            .enumerate()
            .map(|(step, &y)| [2.0 * step as f64 * scale, y as f64 * scale])
            .collect();
        let village = |(&x, heights): (&i64, &Vec<i64>)| {
            Village::new(x as f64 * scale)
                .with_heights(heights.iter().map(|&h| h as f64 * scale).collect())
        };
        Instance::new(terrain, self.places.iter().zip(&self.candidates).map(village).collect())
    }

    fn halves_at(&self, x: i64) -> i64 {
        self.elevations[x as usize / 2] + self.elevations[(x as usize).div_ceil(2)]
    }

    fn connects(&self, heights: &[i64]) -> bool {
        let top = |v: usize| (self.places[v], self.halves_at(self.places[v]) + 2 * heights[v]);
        let sees = |u: usize, v: usize| {
            let ((x0, y0), (x1, y1)) = (top(u).min(top(v)), top(u).max(top(v)));
            (x0..x1).all(|x| (self.halves_at(x) - y0) * (x1 - x0) <= (y1 - y0) * (x - x0))
        };
        let mut reached = vec![0];
        while let Some(next) = (0..heights.len())
            .find(|v| !reached.contains(v) && reached.iter().any(|&u| sees(u, *v)))
        {
            reached.push(next);
        }
        reached.len() == heights.len()
    }

    fn choices(&self) -> impl Iterator<Item = Vec<i64>> {
        self.candidates.iter().cloned().multi_cartesian_product()
    }
}

#[test]
fn the_known_optima_are_met_and_respected() {
    for case in KnownCase::all(&["terrain-network"]) {
        let exact: &[&str] =
            if case.file.starts_with("large") { &["exact"] } else { &["exact", "mip"] };
        case.check(exact, &["heuristic", "greedy", "klein-ravi", "primal-dual", "lp-bound"]);
    }
}

#[test]
fn the_checker_agrees_with_whole_number_visibility_at_any_scale() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for sample in (0..300).map(|_| Sample::draw(&mut rng, 4)).collect_vec() {
        for scale in [1.0, 0.1, 1e-6, 1e6] {
            let Ok(instance) = sample.instance(scale) else {
                assert!(!sample.choices().any(|heights| sample.connects(&heights)));
                continue;
            };
            for heights in sample.choices() {
                let solution =
                    Solution { heights: heights.iter().map(|&h| h as f64 * scale).collect() };
                assert_eq!(check(&instance, &solution).is_ok(), sample.connects(&heights));
            }
        }
    }
}

#[test]
fn every_algorithm_agrees_with_enumeration() {
    let (mut rng, mut solved) = (ChaCha8Rng::seed_from_u64(2), 0);
    for round in 0..400 {
        let (sample, scale) = (Sample::draw(&mut rng, 1 + round % 7), [1.0, 0.3][round % 2]);
        let Ok(instance) = sample.instance(scale) else { continue };
        let optimum = scale
            * sample
                .choices()
                .filter(|heights| sample.connects(heights))
                .map(|heights| heights.iter().sum::<i64>())
                .min()
                .unwrap() as f64;
        solved += usize::from(optimum > 0.0);
        let (cost, control) =
            (|solution: &Solution| check(&instance, solution).unwrap(), &mut Control::default());
        for outcome in [terrain::exact(&instance, control), terrain::mip(&instance, control)]
            .map(Result::unwrap)
        {
            assert_close(cost(&outcome.solution.unwrap()), optimum);
            assert_close(outcome.lower_bound.unwrap(), optimum);
        }
        let [dual, relaxed] =
            [terrain::primal_dual(&instance, control), terrain::lp_bound(&instance, control)]
                .map(Result::unwrap);
        let chain = [
            dual.lower_bound.unwrap(),
            relaxed.lower_bound.unwrap(),
            optimum,
            cost(&relaxed.solution.unwrap()).min(cost(&dual.solution.unwrap())),
        ];
        assert!(chain.is_sorted_by(|a, b| *a <= b * (1.0 + 1e-6)), "{chain:?}");
        let factor = (2.0 * (sample.places.len() as f64).ln()).max(1.0);
        assert!(cost(&terrain::klein_ravi(&instance).unwrap()) <= factor * optimum + 1e-9);
        assert!(
            cost(&terrain::heuristic(&instance, control).unwrap().solution.unwrap())
                <= cost(&terrain::greedy(&instance)) + 1e-9
        );
    }
    assert!(solved > 150, "only {solved} needed a tower");
}

#[test]
fn derived_candidates_lose_at_most_the_stated_factor() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for sample in (0..40).map(|_| Sample::draw(&mut rng, 4)).collect_vec() {
        let optimum = |listing: usize, others: &dyn Fn(Village) -> Village| {
            let terrain = sample
                .elevations
                .iter()
                .enumerate()
                .map(|(step, &y)| [2.0 * step as f64, y as f64])
                .collect();
            let village = |index: usize| {
                let village = Village::new(sample.places[index] as f64);
                let own = sample.candidates[index].iter().map(|&height| height as f64);
                if index < listing { village.with_heights(own.collect()) } else { others(village) }
            };
            let instance = Instance::new(terrain, (0..4).map(village).collect()).unwrap();
            terrain::exact(&instance, &mut Control::default()).unwrap().lower_bound.unwrap()
        };
        let heights = (0..100).map(|step| f64::from(step) / 8.0).chain((13..150).map(f64::from));
        let fine = |village: Village| village.with_heights(heights.clone().collect());
        for listing in 0..4 {
            assert!(optimum(listing, &|village| village) <= 2.25 * optimum(listing, &fine));
        }
    }
}

/// The second village may not build, and lies just behind a wall. It takes a tower of 1000 to see it.
#[test]
fn a_derived_height_reaches_a_village_that_lists_its_own() {
    let terrain = vec![[0.0, 0.0], [98.0, 0.0], [99.0, 10.0], [100.0, 0.0]];
    let villages = vec![Village::new(0.0), Village::new(100.0).with_heights(Vec::new())];
    let instance = Instance::new(terrain, villages).unwrap();
    let solution = terrain::exact(&instance, &mut Control::default()).unwrap().solution.unwrap();
    assert!((1000.0..=2250.0).contains(&check(&instance, &solution).unwrap()));
}

#[test]
fn the_bad_families_have_their_stated_effect() {
    let sandbox = Sandbox::new();
    let cost = |generator: &str, n: u32, algorithm: &str| {
        sandbox.write(
            "t.json",
            sandbox.run(&format!("generate {generator} --set n={n}")).exits(0).stdout,
        );
        sandbox.run(&format!("solve terrain-network t.json -a {algorithm} --json")).exits(0).json()
            ["cost"]
            .as_f64()
            .unwrap()
    };
    for n in [20, 64] {
        // The last pit ties with the cliff, and the tie goes to the cliff.
        let (pits, harmonic) =
            (f64::from(n - 2), (2..=n - 2).map(|i| 1.0 / f64::from(i)).sum::<f64>());
        assert_close(cost("greedy-trap", n, "exact"), 2.0 * pits);
        assert_close(cost("greedy-trap", n, "greedy"), pits * (2.0 + harmonic));
        assert!(cost("greedy-trap", n, "klein-ravi") >= pits * (2.0 + harmonic) - 1e-6);
        assert_close(
            cost("primal-dual-trap", n, "primal-dual") / cost("primal-dual-trap", n, "exact"),
            f64::from(n) / 16.0,
        );
    }
}

#[test]
fn bad_instances_and_solutions_name_the_place() {
    let hill = vec![[0.0, 0.0], [1.0, 4.0], [2.0, 0.0]];
    let with = |terrain: &[[f64; 2]], xs: [f64; 2], height: f64| {
        Instance::new(
            terrain.to_vec(),
            xs.map(|x| Village::new(x).with_heights(vec![height])).into(),
        )
    };
    for (error, cause) in [
        (
            with(&[[0.0, 0.0], [2.0, 1.0], [1.5, 0.0]], [0.0, 1.0], 9.0),
            "not x-monotone: point 2 has x = 1.5",
        ),
        (with(&hill, [0.0, 2.5], 9.0), "village 1 is at x = 2.5"),
        (with(&hill, [0.0, 2.0], -1.0), "candidate height -1"),
    ] {
        let Err(Error::Input(message)) = error else { panic!("{cause}") };
        assert_contains(&message, &[cause]);
    }
    let Err(Error::Infeasible(message)) = with(&hill, [0.0, 2.0], 3.999_999) else { panic!() };
    assert_contains(&message, &["{0}, {1}", "village 1 at x = 2"]);

    let instance = with(&hill, [0.0, 2.0], 4.0).unwrap();
    assert_eq!(check(&instance, &Solution { heights: vec![4.0, 4.0] }), Ok(8.0));
    assert_contains(
        &check(&instance, &Solution { heights: vec![0.0, 8.0] }).unwrap_err().to_string(),
        &["village 1 has height 8"],
    );
}

#[test]
fn a_hill_far_from_the_origin_still_blocks_the_view() {
    use ratiolab::problems::terrain::{Instance, Solution, Village, check};
    let ground = vec![[1.7e9, 1000.0], [1.7e9 + 1.0, 1004.0], [1.7e9 + 2.0, 1000.0]];
    let villages = [1.7e9, 1.7e9 + 2.0].map(|x| Village::new(x).with_heights(vec![5.0, 8.0]));
    let instance = Instance::new(ground, villages.into()).unwrap();
    assert!(check(&instance, &Solution { heights: vec![0.0, 5.0] }).is_err());
    assert_eq!(check(&instance, &Solution { heights: vec![0.0, 8.0] }), Ok(8.0));
}

#[test]
fn real_heights_measure_what_the_candidates_lose() {
    // Over a hill of 4 at a quarter of the way, the near tower alone needs 16/3.
    let sandbox = Sandbox::new();
    let villages = r#"[{"x": 0, "heights": [8]}, {"x": 4, "heights": [8]}]"#;
    sandbox.write(
        "hill.json",
        format!(r#"{{"terrain": [[0, 0], [1, 4], [4, 0]], "villages": {villages}}}"#),
    );
    let real = |file: &str| {
        let answer = sandbox.run(&format!("solve terrain-network {file} -a real-heights --json"));
        answer.exits(0).json()["details"]["real_optimum"].as_f64().unwrap()
    };
    assert_close(real("hill.json"), 16.0 / 3.0);

    for seed in 0..5 {
        let terrain = sandbox
            .run(&format!("generate random-walk --set n=8 --set derived=true --seed {seed}"));
        sandbox.write("walk.json", terrain.exits(0).stdout);
        let exact = sandbox.run("solve terrain-network walk.json --json").exits(0).json();
        let loss = exact["cost"].as_f64().unwrap() / real("walk.json");
        assert!((1.0 - 1e-6..=2.25).contains(&loss), "seed {seed}: {loss}");
    }
}

/// Each of the n/2 towers meets the n/2 villages of the dome, and its own.
#[test]
fn the_augmentation_on_the_trap_meets_the_components_quadratically_often() {
    let sandbox = Sandbox::new();
    for n in [20, 40] {
        sandbox.write(
            "trap.json",
            sandbox.run(&format!("generate primal-dual-trap --set n={n}")).stdout,
        );
        let answer =
            sandbox.run("solve terrain-network trap.json -a primal-dual --json").exits(0).json();
        assert_eq!(answer["details"]["meetings"], n / 2 * (n / 2 + 1));
    }
}
