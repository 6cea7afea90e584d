//! Which stored runs a sweep reuses, what it says of the others, and what a rerun leaves intact.

use std::process::{Child, Stdio};

use crate::support::{Ran, SMALL_SWEEP, Sandbox, THREE_VILLAGES, eventually};

/// Three runs of a script, one after another.
pub const CONFIG: &str = r#"
name = "mine"

[[solver]]
name = "mine"
command = ["sh", "mine.sh"]
sources = []

[[experiment]]
problem = "tower-network"
instances = { files = "three.json" }
params = { L = 6, B = [10, 11, 12] }
algorithms = ["mine"]
"#;

/// It counts its calls. While the file `hold` names the number of one, that call waits. Its tower
/// is as high as the file `height` says, and costs a sixth of that.
pub const SCRIPT: &str = r#"
echo >>calls
while [ "$(cat hold)" = "$(wc -l <calls)" ]; do touch waiting; sleep 0.01; done
echo "{\"heights\": [0, $(cat height), 0]}"
"#;

pub fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", CONFIG).write("three.json", THREE_VILLAGES).write("mine.sh", SCRIPT);
    sandbox.write("height", "24").write("hold", "").write("calls", "");
    sandbox
}

/// Starts a sweep, and returns once the solver is waiting in its second call.
pub fn held_in_second_run(sandbox: &Sandbox, flags: &str) -> Child {
    sandbox.write("calls", "").write("hold", "2");
    let mut command = sandbox.command(&format!("run c.toml --out out --jobs 1 {flags}"));
    let sweep = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    eventually("the second run starts", || std::fs::remove_file(sandbox.path("waiting")).is_ok());
    sweep
}

fn interrupt(sandbox: &Sandbox, flags: &str) {
    let mut sweep = held_in_second_run(sandbox, flags);
    sweep.kill().and_then(|()| sweep.wait()).unwrap();
    sandbox.write("hold", "");
}

pub fn costs(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    sandbox.csv(&format!("{folder}/runs.csv")).iter().map(|row| row["cost"].clone()).collect()
}

fn run(sandbox: &Sandbox, flags: &str) -> Ran {
    sandbox.run(&format!("run c.toml --out out --jobs 1 {flags}")).exits(0)
}

#[test]
fn a_sweep_says_first_what_it_reuses_and_why_not_the_rest() {
    let sandbox = sandbox();
    run(&sandbox, "").tells(&["reusing 0 of 3 runs; computing 3 not stored yet\n"]);
    run(&sandbox, "--set B=10,13").tells(&["reusing 1 of 2 runs; computing 1 not stored yet\n"]);
    sandbox.write("mine.sh", format!("{SCRIPT}\n"));
    run(&sandbox, "--set B=10,14")
        .tells(&["1 not stored yet, 1 whose solver's command, files or checker"]);
    sandbox.write("three.json", THREE_VILLAGES.replace('6', "6.5"));
    run(&sandbox, "").tells(&["computing 3 whose instance or seed has changed"]);
    run(&sandbox, "--set threads=2").tells(&["computing 3 whose limits or threads have changed"]);

    // Release 0.1.0 had other code, and its runs stay in the journal.
    let old = crate::stored::copy_of("v1");
    old.run("run config.toml --out out")
        .exits(0)
        .tells(&["whose algorithm or checker has changed"]);
    assert_eq!(old.read("out/journal.jsonl").lines().count(), 8);
}

#[test]
fn a_solver_without_sources_is_run_again_unless_its_sweep_was_interrupted() {
    let sandbox = sandbox();
    sandbox.write("c.toml", CONFIG.replace("sources = []", ""));
    run(&sandbox, "");
    run(sandbox.write("height", "30"), "").tells(&["computing 3 whose code may read any file"]);
    assert_eq!(costs(&sandbox, "out"), ["5.0"; 3]);

    // Of the two runs that are left, the folder has only the results of the sweep before.
    interrupt(sandbox.write("height", "36"), "");
    run(&sandbox, "").tells(&["2 runs computed", "1 reused"]);
    assert_eq!(costs(&sandbox, "out"), ["6.0"; 3]);
    run(&sandbox, "").tells(&["3 runs computed"]);

    sandbox.write("c.toml", CONFIG.replace("sources = []", "sources = ['height']"));
    run(&sandbox, "");
    run(&sandbox, "").tells(&["0 runs computed"]);
    run(sandbox.write("height", "24"), "").tells(&["3 runs computed"]);
}

#[test]
fn a_finished_hunt_is_carried_on_only_if_its_solver_has_sources() {
    let sandbox = Sandbox::new();
    let config = "[[solver]]\nname = 'mine'\ncommand = ['sh', '-c', 'cat answer']\n";
    let hunt = || {
        let line = "hunt k-median --config c.toml -a mine --set n=4 --set k=1 --budget 30";
        sandbox.run(line).exits(0).stderr
    };
    sandbox.write("answer", r#"{"open": [0]}"#);
    for (sources, resumes) in [("", false), ("sources = ['answer']", true)] {
        sandbox.write("c.toml", format!("{config}{sources}"));
        hunt();
        assert_eq!(hunt().contains("resuming after"), resumes);
    }
}

#[test]
fn a_lowered_limit_outdates_the_runs_that_would_pass_it() {
    let sandbox = sandbox();
    sandbox.write("mine.sh", format!("sleep 0.3; {SCRIPT}"));
    let with = |limit: &str| run(&sandbox, &format!("--set B=10 --set {limit}"));
    with("time_limit=2min").tells(&["1 feasible"]);
    with("time_limit=1min").tells(&["0 runs computed"]);
    with("time_limit=200ms").tells(&["1 run computed", "1 timeout"]);
    with("time_limit=100ms").tells(&["1 run computed", "1 timeout"]);
    with("memory_limit=2GB").tells(&["1 run computed", "1 feasible"]);
    with("memory_limit=1GB").tells(&["0 runs computed"]);
    with("memory_limit=1MB").tells(&["1 run computed", "1 out-of-memory"]);
}

#[test]
fn runs_of_a_solver_that_is_edited_meanwhile_do_not_count() {
    let sandbox = sandbox();
    let sweep = held_in_second_run(&sandbox, "");
    sandbox.write("edited.sh", SCRIPT.replace("$(cat height)", "30"));
    std::fs::rename(sandbox.path("edited.sh"), sandbox.path("mine.sh")).unwrap();
    sandbox.write("hold", "");
    Ran::of_child(sweep).exits(1).tells(&["changed during the sweep", "2 runs of mine"]);
    assert_eq!(costs(&sandbox, "out"), ["4.0", "", ""]);

    sandbox.write("mine.sh", SCRIPT);
    run(&sandbox, "").tells(&["2 that a suspension or an edit disturbed", "1 reused"]);
    assert_eq!(costs(&sandbox, "out"), ["4.0"; 3]);
}

#[test]
fn an_interrupted_force_goes_on_and_leaves_the_finished_report_meanwhile() {
    let sandbox = sandbox();
    run(&sandbox, "");
    interrupt(sandbox.write("height", "30"), "--force");
    sandbox.run("report out").exits(0).tells(&["last finished sweep"]);
    assert_eq!(costs(&sandbox, "out"), ["4.0"; 3]);
    run(&sandbox, "").tells(&["2 that were forced", "1 reused"]);
    assert_eq!(costs(&sandbox, "out"), ["5.0"; 3]);
    run(&sandbox, "").tells(&["0 runs computed"]);
}

#[test]
fn an_interrupted_rerun_of_other_code_leaves_the_finished_report() {
    let sandbox = sandbox();
    run(&sandbox, "");
    let finished = sandbox.read("out/runs.csv");
    interrupt(sandbox.write("mine.sh", SCRIPT.replace("$(cat height)", "30")), "");
    sandbox.run("report out").exits(0);
    assert_eq!(sandbox.read("out/runs.csv"), finished);
    sandbox.run("report out --unfinished --out partial").exits(0).tells(&["no result for 2 runs"]);
    assert_eq!(costs(&sandbox, "partial"), ["5.0"]);

    run(&sandbox, "").tells(&["2 runs computed"]);
    assert!(!sandbox.path("out/unfinished").exists());
    sandbox.run("report out --unfinished --out none").exits(2).tells(&["no unfinished sweep"]);
}

#[test]
fn a_forced_sweep_that_slurm_requeues_goes_on() {
    let sandbox = sandbox();
    run(&sandbox, "");
    let forced = |job: &str, restarts: &str| {
        let mut command = sandbox.command("run c.toml --out out --force");
        Ran::of(command.env("SLURM_JOB_ID", job).env("SLURM_RESTART_COUNT", restarts)).exits(0)
    };
    // This job was requeued before it had forced anything.
    forced("7", "1").tells(&["3 runs computed"]);
    forced("7", "2").tells(&["0 runs computed"]);
    forced("8", "0").tells(&["3 runs computed"]);
}

#[test]
fn a_sweep_says_that_it_replaces_the_report_of_another_grid() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", SMALL_SWEEP);
    for (flags, warns) in
        [("", false), ("", false), ("--set L=5", true), ("--set L=5", false), ("", true)]
    {
        let ran = sandbox.run(&format!("run c.toml {flags}")).exits(0);
        assert_eq!(
            ran.stderr.contains("results/small has the report of `small`"),
            warns,
            "{flags}"
        );
    }
}

#[test]
fn runs_that_differ_only_in_their_limits_or_threads_are_each_computed() {
    let sandbox = sandbox();
    let twins = "['mine', { name = 'mine', label = 'same' }, { name = 'mine', label = 'two', threads = 2 }, \
        { name = 'mine', label = 'brief', time_limit = '50s' }]";
    sandbox.write("c.toml", CONFIG.replace(r#"["mine"]"#, twins));
    for _ in 0..2 {
        sandbox.run("run c.toml --out out").exits(0);
        assert_eq!(sandbox.read("calls").lines().count(), 3 * 3);
    }
}
