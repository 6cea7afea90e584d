//! What each kind of plot draws.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::matching;
use crate::support::{SMALL_SWEEP, Sandbox, assert_close, assert_contains, number};

#[test]
fn every_plot_has_its_csv_and_labelled_axes() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", SMALL_SWEEP).run("run c.toml --out out").exits(0);
    for (plot, texts) in [
        ("ratio-by-L", &["L (m)", "mean of cost / ", "<polygon opacity=\"0.16\""][..]),
        ("map-of-greedy", &["L (m)", "B (km)"]),
        ("profile", &["cost / least cost", "(%)"]),
        ("solved", &["time for each run (s)"]),
        ("scaling", &["median time (s)", "greedy, exponent"]),
    ] {
        assert_contains(&sandbox.read(&format!("out/plots/grid-{plot}.svg")), texts);
    }
    for file in std::fs::read_dir(sandbox.path("out/plots")).unwrap() {
        assert!(file.unwrap().path().with_extension("csv").exists());
    }
}

/// Paths of 11, 101 and 1001 nodes have 1-medians of cost 30, 2550 and 250500.
#[test]
fn the_fitted_exponent_is_that_of_the_costs() {
    let config = r#"
        [[experiment]]
        problem = "k-median"
        instances = { generator = "path", n = [11, 101, 1001] }
        params = { k = 1 }
        algorithms = ["greedy"]

        [[plot]]
        name = "p"
        kind = "scaling"
        x = "n"
        value = { of = "cost" }
    "#;
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", config).run("run c.toml --out out").exits(0);
    // By NumPy's polyfit.
    assert_close(number(&sandbox.csv("out/plots/p.csv")[0], "exponent"), 2.001_829_199);
    assert_contains(&sandbox.read("out/plots/p.svg"), &["exponent 2.00"]);
}

#[test]
fn an_algorithm_keeps_its_colour_and_shows_its_guarantee() {
    let config = r#"
        [[experiment]]
        problem = "facility-location"
        instances = { generator = "uniform", n = [10, 20], repeats = 3 }
        params = { opening_cost = 500 }
        algorithms = ["exact", "greedy", "primal-dual"]

        [[plot]]
        name = "alone"
        x = "n"
        guarantee = true
        value = { algorithm = "primal-dual" }

        [[plot]]
        name = "bars"
        kind = "bar"
        x = "algorithm"
        where = { algorithm = "primal-dual" }

        [[plot]]
        name = "other"
        kind = "solved"
        where = { algorithm = "greedy" }
    "#;
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", config).run("run c.toml --out out").exits(0);
    let colours = |plot: &str| -> BTreeSet<String> {
        let svg = sandbox.read(&format!("out/plots/{plot}.svg"));
        svg.split("\"#")
            .skip(1)
            .map(|rest| rest[..6].to_owned())
            .filter(|colour| !colour.chars().all_equal())
            .collect()
    };
    assert!(
        colours("alone").len() == 1
            && colours("alone") == colours("bars")
            && colours("alone") != colours("other")
    );
    assert_contains(
        &sandbox.read("out/plots/alone.svg"),
        &["guarantee of primal-dual", "cost / optimum"],
    );
    assert_eq!(
        number(
            matching(&sandbox.csv("out/runs.csv"), &[("algorithm", "primal-dual")])[0],
            "factor"
        ),
        3.0
    );
}
