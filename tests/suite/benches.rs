//! The configs in `benches/`, and the script that joins their tables.

use std::path::Path;
use std::process::Command;

use crate::support::{Ran, Sandbox, project_file};

const PROGRAM: &str = env!("CARGO_BIN_EXE_ratiolab");

#[test]
fn every_config_is_valid_at_both_sizes() {
    let folder = Path::new(PROGRAM).parent().unwrap().display();
    let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
    let files = std::fs::read_dir(project_file("benches")).unwrap().map(|it| it.unwrap().path());
    let configs: Vec<_> = files.filter(|it| it.extension() == Some("toml".as_ref())).collect();
    assert!(!configs.is_empty());
    for config in configs {
        for size in ["full", "tenth"] {
            let sandbox = Sandbox::new();
            let mut command = sandbox.command(&format!("run --dry-run --variant {size}"));
            Ran::of(command.arg(&config).env("PATH", &path)).exits(0);
        }
    }
}

#[test]
fn the_script_prints_a_row_and_fails_if_it_cannot_be_measured() {
    let compare = |program: &Path| {
        let mut command = Command::new(project_file("scripts/compare"));
        Ran::of(
            command.args(["--size=tenth", "--only=time past a limit", "--program"]).arg(program),
        )
    };
    let row = "| harness: time past a limit of 1 s, for a solver that ignores it | at most 1 s |";
    compare(Path::new(PROGRAM)).exits(0).prints(&[row, "s (a limit of 0.1 s) |"]);
    compare(&which::which("false").unwrap()).exits(1).prints(&["**failed**"]);
}
