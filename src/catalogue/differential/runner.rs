//! The seeded tests, and the soak.

use std::cell::Cell;
use std::io::Write;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Instant;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};

use super::case::Trial;
use super::examine::{TIME_LIMIT, examine};
use super::searches::{self, Tally};
use super::spaces::{PLAIN, WITHOUT_A_NORM};
use super::{barrier, clustering, medians, terrain, towers};
use crate::catalogue::PROBLEMS;

/// Instances for each problem and seed. All nine take some seconds.
const CASES: u32 = 40;

fn trials(problem: &str) -> BoxedStrategy<Trial> {
    match problem {
        "tower-cover" => towers::cover(),
        "tower-network" => towers::network(),
        "terrain-network" => terrain::network(),
        "sum-of-radii" => clustering::sum_of_radii(PLAIN),
        "radii-cover" => clustering::radii_cover(PLAIN),
        "sum-of-diameters" => clustering::sum_of_diameters(PLAIN),
        "k-median" => medians::k_median(),
        "facility-location" => medians::facility_location(),
        "barrier" => barrier::barrier(),
        _ => panic!("{problem} needs instances and an enumeration in problems/differential"),
    }
}

/// Further instances: the metrics that are no norm, and the location models.
fn further_trials(problem: &str) -> Option<BoxedStrategy<Trial>> {
    match problem {
        "sum-of-radii" => Some(clustering::sum_of_radii(WITHOUT_A_NORM)),
        "radii-cover" => Some(clustering::radii_cover(WITHOUT_A_NORM)),
        "sum-of-diameters" => Some(clustering::sum_of_diameters(WITHOUT_A_NORM)),
        "k-median" => Some(medians::models(true)),
        "facility-location" => Some(medians::models(false)),
        _ => None,
    }
}

/// The number of runs, or the first fault with a shrunk instance that shows it.
fn hunt(problem: &str, seed: u64) -> Result<usize, String> {
    let all = [trials(problem)].into_iter().chain(further_trials(problem));
    all.map(|trials| hunt_among(&trials, problem, seed)).sum()
}

fn hunt_among(trials: &BoxedStrategy<Trial>, problem: &str, seed: u64) -> Result<usize, String> {
    let config = Config {
        cases: CASES,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: u32::MAX - 1,
        max_shrink_time: 2000,
        ..Config::default()
    };
    let (runs, watchdog) = (Cell::new(0), watchdog());
    let result = TestRunner::new(config).run(trials, |trial| {
        watchdog.send(format!("{trial:#?}")).unwrap();
        runs.set(runs.get() + examine(&trial).map_err(TestCaseError::fail)?);
        Ok(())
    });
    match result {
        Ok(()) => Ok(runs.get()),
        Err(TestError::Fail(fault, trial)) => {
            Err(format!("{problem}, seed {seed}: {fault}\n{:?}", trial.case))
        }
        Err(aborted) => Err(aborted.to_string()),
    }
}

/// Ends the process if one trial is stuck in a loop that never looks at its time limit. It is sent
/// each trial as that begins.
fn watchdog() -> Sender<String> {
    let (sender, trials) = channel();
    std::thread::spawn(move || {
        let mut current = String::new();
        loop {
            match trials.recv_timeout(5 * TIME_LIMIT) {
                Ok(trial) => current = trial,
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    // Straight to stderr, which the test runner does not hold back.
                    let _ = writeln!(std::io::stderr(), "an algorithm never ends on {current}");
                    std::process::exit(1);
                }
            }
        }
    });
    sender
}

#[test]
fn no_algorithm_of_any_problem_gives_a_wrong_number() {
    for problem in PROBLEMS.iter().map(|problem| problem.info().name) {
        let runs = hunt(problem, 0).unwrap_or_else(|fault| panic!("{fault}"));
        assert!(runs > 2 * CASES as usize, "{problem} has too few feasible instances");
    }
}

/// These seeds have costs near 1e8 with decimals, where HiGHS prunes the optimum as a near tie.
#[test]
fn mip_leaves_a_margin_for_near_ties() {
    for seed in [2019, 2023] {
        hunt("sum-of-diameters", seed).unwrap();
    }
}

/// This seed has a graph with weights near 123,456,789,012, where HiGHS takes a sum of diameters
/// for optimal that is 1 too high.
#[test]
fn mip_does_not_claim_more_digits_than_highs_has() {
    hunt("sum-of-diameters", 1036).unwrap_or_else(|fault| panic!("{fault}"));
}

/// This seed has a first solution of 1e15 and an optimum of 1,574. At the scale of the first, HiGHS
/// announces a bound of 1,670.
#[test]
fn mip_does_not_trust_a_bound_far_below_its_scale() {
    hunt("sum-of-diameters", 1_798_218_842).unwrap_or_else(|fault| panic!("{fault}"));
}

/// The first seed has whole costs of 1e42. The second has a pair of villages that is longer than
/// another by just the tolerance.
#[test]
fn the_references_hold_on_huge_costs_and_at_the_edge_of_the_range() {
    for (problem, seed) in [("k-median", 1_798_218_780), ("tower-cover", 1_798_218_843)] {
        hunt(problem, seed).unwrap_or_else(|fault| panic!("{fault}"));
    }
}

#[test]
#[ignore = "scripts/soak runs it"]
fn soak() {
    let setting = |name: &str| {
        std::env::var(format!("RATIOLAB_SOAK_{name}")).ok().filter(|text| !text.is_empty())
    };
    let number = |name: &str| setting(name).map(|text| text.parse::<u64>().expect(name));
    let (most_runs, most_searches) = (number("RUNS"), number("SEARCHES"));
    let most_seconds = number("SECONDS");
    let names = PROBLEMS.iter().map(|problem| problem.info().name);
    let names = names.filter(|name| setting("PROBLEM").is_none_or(|wanted| wanted == *name));
    let mut problems: Vec<_> = names.map(|name| (name, 0, Tally::default())).collect();
    assert!(!problems.is_empty(), "there is no such problem");
    // A count of one kind alone asks for that kind alone.
    let has_small = most_runs.is_some() || most_searches.is_none();
    let has_middle = most_searches.is_some() || most_runs.is_none();

    let (started, mut faults) = (Instant::now(), 0);
    for seed in number("SEED").unwrap_or(1).. {
        for (problem, runs, tally) in &mut problems {
            let small = has_small.then(|| hunt(problem, seed).map(|count| *runs += count));
            let middle = has_middle.then(|| searches::examine(problem, seed, None, tally));
            for fault in small.into_iter().chain(middle).filter_map(Result::err) {
                faults += 1;
                println!("FAULT in {fault}\n");
            }
        }
        let runs: usize = problems.iter().map(|(_, runs, _)| runs).sum();
        let searches: usize = problems.iter().map(|(.., tally)| tally.searches).sum();
        let seconds = started.elapsed().as_secs();
        let limits =
            [(most_runs, runs as u64), (most_searches, searches as u64), (most_seconds, seconds)];
        let mut set = limits.into_iter().filter_map(|(most, done)| Some(done >= most?)).peekable();
        if set.peek().is_none() || set.any(|is_reached| is_reached) {
            for (problem, runs, Tally { searches, cut_off, checks }) in &problems {
                println!(
                    "{problem:18} {runs:>8} runs {searches:>6} searches, {cut_off} cut off, checks {checks:?}"
                );
            }
            println!(
                "{runs} runs, {searches} searches and {faults} faults in {seconds} s, up to seed {seed}"
            );
            break;
        }
    }
    assert_eq!(faults, 0);
}
