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

#[test]
fn a_version_1_folder_gives_the_same_runs_and_tables() {
    let sandbox = copy_of("v1");
    let before = ["out/runs.csv", "out/tables/costs.csv"].map(|name| (name, sandbox.csv(name)));
    sandbox.run("report out").exits(0);
    for (name, rows) in before {
        for (old, new) in itertools::zip_eq(rows, sandbox.csv(name)) {
            assert!(old.iter().all(|(column, value)| new[column] == *value), "{old:?}\n{new:?}");
        }
    }
    assert!(sandbox.path("out/plots/network.svg").exists());
}

#[test]
fn a_version_1_config_still_meets_its_baseline() {
    copy_of("v1")
        .run("check config.toml --baseline baseline.csv --out out")
        .exits(0)
        .prints(&["Gate passed"]);
}
