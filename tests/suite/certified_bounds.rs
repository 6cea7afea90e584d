//! Lower bounds that the checker proves from prices, for each of the six problems that have them.

use ratiolab::problems::medians::{self, Instance};
use ratiolab::problems::{Metric, Space, radii};
use ratiolab::{Error, TOLERANCE};
use serde_json::{Value, json};

use crate::support::{KnownCase, Sandbox, assert_close, assert_contains};

/// Each problem with the algorithms that return prices.
const PRICED: [(&str, &[&str]); 6] = [
    ("tower-cover", &["primal-dual", "heuristic"]),
    ("tower-network", &["primal-dual"]),
    ("sum-of-radii", &["primal-dual", "lp-bound"]),
    ("radii-cover", &["primal-dual", "lp-bound"]),
    ("k-median", &["primal-dual", "lagrangian-bound"]),
    ("facility-location", &["primal-dual", "lagrangian-bound"]),
];

/// The first known case of each problem, with each algorithm's answer to it.
fn answers() -> impl Iterator<Item = (KnownCase, Value)> {
    PRICED.into_iter().flat_map(|(problem, algorithms)| {
        algorithms.iter().map(move |algorithm| {
            let case = KnownCase::all(&[problem]).swap_remove(0);
            let ran = case.run(&Sandbox::new(), "solve", &format!("-a {algorithm} --json"));
            (case, ran.exits(0).json())
        })
    })
}

fn verified_bound(case: &KnownCase, answer: &Value) -> f64 {
    let sandbox = Sandbox::new();
    sandbox.write("answer.json", answer.to_string());
    let stdout = case.run(&sandbox, "verify", "answer.json").stdout;
    let (_, rest) = stdout.split_once("lower bound").unwrap_or_else(|| panic!("{stdout}"));
    rest.trim_start_matches(':').split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn verify_proves_each_bound_again_and_no_corrupt_one() {
    for (case, mut answer) in answers() {
        let bound = answer["lower_bound"].as_f64().unwrap();
        assert!(bound > 0.0 && bound <= case.optimum * (1.0 + 1e-9), "{answer}");
        assert_close(verified_bound(&case, &answer), bound);

        answer["lower_bound"] = json!(1.01 * case.optimum);
        assert!(verified_bound(&case, &answer) <= case.optimum * (1.0 + 1e-9), "{answer}");

        // Prices that would bear the corrupt claim out, if they were only added up.
        for price in answer["prices"].as_array_mut().unwrap() {
            *price = json!(price.as_f64().unwrap() + case.optimum);
        }
        assert!(verified_bound(&case, &answer) <= case.optimum * (1.0 + 1e-9), "{answer}");
    }
}

#[test]
fn malformed_prices_are_refused_by_name() {
    let line = Space::from_points(&[[0.0], [1.0]], Metric::L2).unwrap();
    let instance = Instance::k_median(line, 1).unwrap();
    let refusal = |prices: &[f64]| match medians::check_prices(&instance, prices) {
        Err(Error::InvalidSolution(reason)) => reason,
        other => panic!("{other:?}"),
    };
    assert_contains(&refusal(&[1.0]), &["1 price for 2 clients"]);
    assert_contains(&refusal(&[1.0, f64::NAN]), &["client 1", "finite"]);
    assert_contains(&refusal(&[f64::NEG_INFINITY, 1.0]), &["client 0", "finite"]);
    for absurd in [[-5.0, 1e308], [f64::MAX, f64::MAX], [f64::MIN, f64::MIN]] {
        assert!((0.0..=1.0).contains(&medians::check_prices(&instance, &absurd).unwrap()));
    }
}

#[test]
fn huge_prices_lose_no_digits_to_cancellation() {
    // Both clients offer 1e15, and the one facility that may open takes all but the optimum back.
    let line = Space::from_points(&[[0.0], [7.25]], Metric::L2).unwrap();
    let prices = [1e15 + 0.125; 2];
    let bounds = [
        medians::check_prices(&Instance::k_median(line.clone(), 1).unwrap(), &prices),
        radii::check_prices(&radii::Instance::clustering(line, 1).unwrap(), &prices),
    ];
    for bound in bounds.map(Result::unwrap) {
        assert!((7.25 * (1.0 - TOLERANCE)..=7.25).contains(&bound), "{bound}");
    }
}

#[test]
fn a_check_above_the_documented_size_is_not_made() {
    let line =
        Space::from_points(&(0..30_001).map(|x| [f64::from(x)]).collect::<Vec<_>>(), Metric::L2)
            .unwrap();
    let prices = vec![1.0; line.size()];
    let results = [
        medians::check_prices(&Instance::k_median(line.clone(), 1).unwrap(), &prices),
        radii::check_prices(&radii::Instance::clustering(line, 1).unwrap(), &prices),
    ];
    for result in results {
        assert!(
            matches!(&result, Err(Error::Unsupported(reason)) if reason.contains("checked up to")),
            "{result:?}"
        );
    }
}
