//! The same seed gives the same hunt, however it is run, stopped and carried on.

use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use serde_json::Value;

use super::{NO_HURRY, figure, hunt, run_printed};
use crate::support::{Sandbox, eventually};

const HUNT: &str = "k-median -a greedy --set n=7 --set k=2";

fn whole(more: &str) -> Value {
    hunt(&Sandbox::new(), &format!("{HUNT} {more}"))
}

#[test]
fn only_the_seed_matters() {
    let first = whole("--budget 700 --seed 3 --jobs 1");
    assert_eq!(first, whole("--budget 700 --seed 3 --jobs 3"));
    assert_eq!(first, run_printed(&Sandbox::new(), &first["command"], "--out out --json").json());
    assert_ne!(first["worst_random"], whole("--budget 700 --seed 4")["worst_random"]);
}

#[test]
fn a_larger_budget_carries_on_and_anything_else_starts_afresh() {
    let sandbox = Sandbox::new();
    let again =
        |more: &str| sandbox.run(&format!("hunt {HUNT} {more} --out out --json {NO_HURRY}"));
    again("--budget 3000").exits(0);
    assert_eq!(again("--budget 3500").tells(&["resuming after 2"]).json(), whole("--budget 3500"));
    again("--budget 3000").exits(0).tells(&["went further"]);
    again("--budget 300 --seed 1").exits(0).tells(&["other settings"]);
    let stored = sandbox.read("out/checkpoints/n-7.json");
    sandbox.write("out/checkpoints/n-7.json", stored.replacen("ratio\\\":1", "ratio\\\":9", 1));
    assert_eq!(again("--budget 300").tells(&["damaged"]).json(), whole("--budget 300"));
}

#[test]
fn an_interrupted_hunt_keeps_its_best_and_resumes_to_the_same_end() {
    for signal in [libc::SIGINT, libc::SIGKILL] {
        let sandbox = Sandbox::new();
        let line = format!("hunt {HUNT} --budget 100000000 --out out --json {NO_HURRY}");
        let mut command = sandbox.command(&line);
        let child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        eventually("a checkpoint", || sandbox.path("out/checkpoints/n-7.json").exists());
        // SAFETY: the child has not been waited for, so the id is still its own.
        unsafe { libc::kill(child.id().cast_signed(), signal) };
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(signal));
        if signal == libc::SIGINT {
            let kept: Value = serde_json::from_slice(&output.stdout).unwrap();
            assert_eq!(kept["interrupted"], true);
            assert!(figure(&kept, "ratio") >= figure(&kept, "worst_random"));
            super::assert_is_real(&sandbox, &kept);
        }
        let stored: Value =
            serde_json::from_str(&sandbox.read("out/checkpoints/n-7.json")).unwrap();
        let search: Value = serde_json::from_str(stored["search"].as_str().unwrap()).unwrap();
        let budget = format!("--budget {}", (figure(&search, "evaluations") + 300.0).max(3000.0));
        let resumed = sandbox.run(&format!("hunt {HUNT} {budget} --out out --json {NO_HURRY}"));
        assert_eq!(resumed.exits(0).tells(&["resuming after"]).json(), whole(&budget));
    }
}
