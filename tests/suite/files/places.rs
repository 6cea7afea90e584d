//! Villages and ground profiles from tables.

use crate::support::{Ran, Sandbox, assert_contains};

/// Two of the three places are 107 m apart.
const PLACES: &str =
    "name,pincode,lat,lon\nA,534235,16.5,81.5\nB,534280,16.5,81.501\nC,534235,16.55,81.5\n";

#[test]
fn places_are_projected_and_may_be_thinned() {
    let sandbox = Sandbox::new();
    let solve = |set: &str| {
        sandbox
            .write("p.csv", PLACES)
            .run(&format!("solve tcpc p.csv --set L=6 --set B=9 --set beta=99 --json {set}"))
    };
    solve("").exits(2).tells(&["villages A and B are 0.106"]);
    let ran =
        solve("--set thin=true").exits(0).tells(&["`lon`, `lat`", "projected to km", "B into A"]);
    // One tower that sees the ground 0.05 degrees, or 5.533 km, away.
    assert!((ran.json()["cost"].as_f64().unwrap() - 16.5 - 5.533).abs() < 0.001);
    sandbox
        .write("s.json", ran.stdout)
        .run("verify tcpc p.csv s.json --set L=6 --set B=9 --set beta=99 --set thin=true")
        .exits(0);
}

#[test]
fn a_config_thins_to_each_d() {
    let config = r#"
        [[experiment]]
        problem = "tower-cover"
        instances = { files = "p.csv", thin = true }
        params = { L = 6, B = 9, d = [0.01, 1, 3] }
        algorithms = ["exact"]
    "#;
    let sandbox = Sandbox::new();
    sandbox.write("p.csv", PLACES).write("c.toml", config).run("run c.toml").exits(0);
    itertools::assert_equal(
        sandbox.csv("results/c/runs.csv").iter().map(|row| row["n"].clone()),
        ["3", "2", "1"],
    );
}

#[test]
fn a_profile_gets_evenly_spaced_villages_and_a_picture() {
    let sandbox = Sandbox::new();
    sandbox.write("hill.txt", "km m\n0 100\n1 104\n2 100\n");
    let cost = |villages: u32| {
        sandbox
            .run(&format!(
                "solve terrain-network hill.txt --set villages={villages} --json --svg out.svg"
            ))
            .exits(0)
            .json()["cost"]
            .clone()
    };
    assert_eq!([cost(3), cost(2)], [0.0, 8.0]);
    assert_contains(&sandbox.read("out.svg"), &["ground", "top of a tower", "elevation"]);
}

#[test]
fn public_data_is_found_through_its_variable_or_else_skipped() {
    let config = r#"
        [[experiment]]
        problem = "terrain-network"
        instances = { files = "$RATIOLAB_DATA/hills/*.txt" }
        algorithms = ["greedy"]
    "#;
    let sandbox = Sandbox::new();
    sandbox.write("data/hills/a.txt", "0 1\n5 2").write("c.toml", config);
    Ran::of(sandbox.command("run c.toml").env_remove("RATIOLAB_DATA"))
        .exits(0)
        .tells(&["RATIOLAB_DATA is not set", "0 runs"]);
    Ran::of(sandbox.command("run c.toml").env("RATIOLAB_DATA", "data"))
        .exits(0)
        .tells(&["1 run computed"]);
    Ran::of(sandbox.command("run c.toml").env("RATIOLAB_DATA", "elsewhere"))
        .exits(2)
        .tells(&["no file matches"]);
    Ran::of(sandbox.command("list").env("RATIOLAB_DATA", "elsewhere"))
        .exits(0)
        .prints(&["medians-public: k-median"]);
}

#[test]
fn a_network_goes_onto_a_map_that_reads_back() {
    let sandbox = Sandbox::new();
    let solve = |file: &str, rest: &str| {
        sandbox.run(&format!("solve tcpc {file} --set L=6 --set B=9 --json {rest}"))
    };
    sandbox.write("p.csv", PLACES).write("flat.csv", "x (m),y (m)\n0,0\n3000,0");
    let cost =
        solve("p.csv", "--set thin=true --geojson map.geojson").exits(0).json()["cost"].clone();
    let map: serde_json::Value = serde_json::from_str(&sandbox.read("map.geojson")).unwrap();
    let link = &map["features"][2];
    assert_eq!(
        link["geometry"],
        serde_json::json!({"type": "LineString", "coordinates": [[81.5, 16.5], [81.5, 16.55]]})
    );
    assert_eq!([&link["properties"]["from"], &link["properties"]["to"]], ["A", "C"]);
    let again = solve("map.geojson", "").exits(0).json()["cost"].as_f64().unwrap();
    crate::support::assert_close(again, cost.as_f64().unwrap());
    solve("flat.csv", "--geojson map.geojson")
        .exits(2)
        .tells(&["m were converted to km", "latitudes"]);
}
