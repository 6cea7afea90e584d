//! Data that earlier releases wrote keeps opening. The files in `tests/stored` are never rewritten.

use std::process::Command;

use crate::support::{Sandbox, project_file};

pub fn copy_of(version: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let source = project_file("tests/stored").join(version).join(".");
    assert!(
        Command::new("cp").arg("-R").arg(source).arg(sandbox.path("")).status().unwrap().success()
    );
    sandbox
}

const VERSIONS: [&str; 2] = ["v1", "v2"];

#[test]
fn a_folder_of_each_version_gives_the_same_runs_and_tables() {
    for sandbox in VERSIONS.map(copy_of) {
        let before = ["out/runs.csv", "out/tables/costs.csv"].map(|name| (name, sandbox.csv(name)));
        sandbox.run("report out").exits(0);
        for (name, rows) in before {
            for (old, new) in itertools::zip_eq(rows, sandbox.csv(name)) {
                assert!(old.iter().all(|(key, value)| new[key] == *value), "{old:?}\n{new:?}");
            }
        }
        assert!(sandbox.path("out/plots/network.svg").exists());
    }
}

#[test]
fn a_config_of_each_version_still_meets_its_baseline() {
    for sandbox in VERSIONS.map(copy_of) {
        sandbox
            .run("check config.toml --baseline baseline.csv --out out")
            .exits(0)
            .prints(&["Gate passed"]);
    }
}
