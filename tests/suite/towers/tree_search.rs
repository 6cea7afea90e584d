//! The pruning of `tree-search`, against `exact`.

use crate::support::{Sandbox, assert_close, number};

/// Runs both on generated villages, and returns the rows of `tree-search`.
fn agrees_with_exact(instances: &str, params: &str, warm_start: bool) -> Vec<crate::support::Row> {
    let sandbox = Sandbox::new();
    sandbox.write(
        "c.toml",
        format!(
            r#"time_limit = "600s"
            [[experiment]]
            problem = "tower-network"
            instances = {{ generator = "villages", connected_at = 10, {instances} }}
            params = {{ L = 6, {params} }}
            algorithms = ["exact", {{ name = "tree-search", options = {{ warm_start = {warm_start} }} }}]"#
        ),
    );
    // The sweep itself fails on two different optima, or on a bound above a cost.
    sandbox.run("run c.toml --out out").exits(0);
    let mut rows = sandbox.csv("out/runs.csv");
    assert!(rows.iter().all(|row| row["status"] == "optimal"));
    rows.retain(|row| row["algorithm"].starts_with("tree-search"));
    rows.iter().for_each(|row| assert_close(number(row, "ratio"), 1.0));
    rows
}

/// After a warm start the first network is nearly always optimal, which would hide a wrong bound.
#[test]
fn the_search_alone_finds_the_optimum() {
    let instances = "n = [5, 8, 11], side = [12, 18, 24], repeats = 4";
    let rows = agrees_with_exact(instances, "B = [10, 16], beta = [0, 2, 14]", false);
    assert!(rows.iter().filter(|row| number(row, "trees") > 0.0).count() > rows.len() / 2);
}

#[test]
fn twenty_villages_are_proved() {
    agrees_with_exact("n = 20, side = 30, repeats = 2", "B = 15, beta = 14", true);
}

/// The optimum has a tall tower between two canonical heights, just high enough for a short tower that
/// another link keeps up. The heuristic misses it, and a bound from the ends of each level cuts it off.
#[test]
fn a_height_inside_a_level_is_not_pruned() {
    let sandbox = Sandbox::new();
    sandbox.write("villages.json", include_str!("../../cases/faults/tree-search-20.json"));
    for algorithm in ["tree-search", "exact"] {
        let settings = "--set L=10 --set B=7 --set beta=0.5 --json";
        let ran =
            sandbox.run(&format!("solve tower-network villages.json -a {algorithm} {settings}"));
        let answer = ran.exits(0).json();
        assert_eq!(answer["status"], "optimal");
        assert_close(answer["cost"].as_f64().unwrap(), 19.120_425_62);
    }
}
