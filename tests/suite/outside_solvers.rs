//! `[[solver]]`: programs of the user's own, well and badly behaved.

use std::process::Stdio;

use crate::support::{
    Ran, Row, Sandbox, THREE_VILLAGES, assert_contains, eventually, number, project_file,
};

const CONFIG: &str = r#"
[[solver]]
name = "mine"
command = ["sh", "mine.sh", "{instance}", "$HOME; two words"]

[[experiment]]
problem = "tower-network"
instances = { files = "three.json" }
params = { L = 6, B = 10 }
algorithms = ["mine", "all-tall"]
"#;

const ANSWER: &str = r#"echo '{"heights": [0, 24, 0]}'"#;

/// Starts two children that would run for ever, one outside the process group.
const BUSY_FAMILY: &str =
    "sleep 600 & echo $! >>ids; setsid sleep 600 & echo $! >>ids; echo $$ >>ids";

fn sandbox(script: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("lab/c.toml", CONFIG)
        .write("lab/three.json", THREE_VILLAGES)
        .write("lab/mine.sh", script);
    sandbox
}

/// The solver's row. The run after it must be unharmed.
#[track_caller]
fn row(sandbox: &Sandbox, flags: &str, code: i32) -> Row {
    sandbox.run(&format!("run lab/c.toml --out out --jobs 1 {flags}")).exits(code);
    let rows = sandbox.csv("out/runs.csv");
    assert_eq!(rows[1]["status"], "feasible");
    rows[0].clone()
}

fn assert_family_ends(sandbox: &Sandbox) {
    let ids = sandbox.read("lab/ids");
    assert_eq!(ids.lines().count(), 3);
    for id in ids.lines() {
        let state = || std::fs::read_to_string(format!("/proc/{id}/stat"));
        eventually("a child ends", || state().ok().is_none_or(|state| state.contains(") Z ")));
    }
}

#[test]
fn a_solver_gets_the_instance_and_its_claims_count_for_nothing() {
    let claims = r#"printf 'a banner\n{\n "cost": 0, "lower_bound": 4, "status": "optimal",\n "solution": {"heights": [0, 24, 0]}\n}\nbye'"#;
    let sandbox = sandbox(&format!("cp $1 seen.json; echo $1 >path; echo \"$2\" >word; {claims}"));
    let row = row(&sandbox, "", 0);
    assert_eq!(
        [&row["status"], &row["cost"], &row["lower_bound"], &row["ratio"]],
        ["feasible", "4.0", "", ""]
    );

    let seen: serde_json::Value = sandbox.read("lab/seen.json").parse().unwrap();
    assert_eq!(seen["points"][1][0], 3);
    assert_eq!((&seen["problem"], &seen["params"]["d"]), (&"tower-network".into(), &1.into()));
    assert_eq!(seen["seed"].to_string(), row["seed"]);
    assert_eq!(sandbox.read("lab/word"), "$HOME; two words\n");
    assert!(!std::path::Path::new(sandbox.read("lab/path").trim()).exists());
}

#[test]
fn a_failing_solver_costs_its_own_run() {
    for (script, status, message) in [
        (r#"echo '{"heights": [0, 1, 0]}'"#, "invalid", "3 groups"),
        (r#"echo '{"towers": 3}'"#, "invalid", "heights"),
        ("echo done", "error", "printed no JSON object"),
        ("echo no licence >&2; exit 3", "error", "exit status: 3. no licence"),
        ("kill -ABRT $$", "error", "SIGABRT"),
        ("kill -KILL $PPID", "error", "worker died"),
    ] {
        let row = row(&sandbox(script), "", 1);
        assert_eq!([&row["status"], &row["cost"]], [status, ""]);
        assert_contains(&row["message"], &[message]);
    }
}

#[test]
fn lines_of_a_log_neither_hide_nor_replace_the_answer() {
    let log = r#"echo '{"level": "info", "heights": 3}'"#;
    let row = row(&sandbox(&format!("{log}; echo '{{'; {ANSWER}; {log}")), "", 0);
    assert_eq!([&row["status"], &row["cost"]], ["feasible", "4.0"]);
}

#[test]
fn a_solver_is_told_how_many_threads_it_may_use() {
    let sandbox = sandbox(&format!("echo $OMP_NUM_THREADS >threads; {ANSWER}"));
    for (flags, expected) in [("", "1\n"), ("--set threads=3", "3\n")] {
        Ran::of(sandbox.command(&format!("run lab/c.toml {flags}")).env("OMP_NUM_THREADS", "8"))
            .exits(0);
        assert_eq!(sandbox.read("lab/threads"), expected);
    }
}

#[test]
fn memory_that_forks_share_counts_once() {
    let forks = "import os, time\nheld = b'x' * 100_000_000\nfor _ in range(8):\n    if os.fork() == 0:\n        time.sleep(0.5)\n        os._exit(0)\nfor _ in range(8):\n    os.wait()";
    let sandbox = sandbox(&format!("python3 forks.py; {ANSWER}"));
    let shared = row(sandbox.write("lab/forks.py", forks), "--set memory_limit=300MB", 0);
    assert!(
        shared["status"] == "feasible" && number(&shared, "peak_memory_mib") > 90.0,
        "{shared:?}"
    );
    sandbox.write(
        "lab/forks.py",
        forks.replace("time.sleep(0.5)", "own = b'y' * 60_000_000; time.sleep(60)"),
    );
    assert_eq!(row(&sandbox, "--force --set memory_limit=300MB", 0)["status"], "out-of-memory");
}

#[test]
fn a_missing_program_is_caught_before_the_sweep() {
    for (program, hint) in [
        ("no-such-program", "not on the PATH"),
        ("./mine.sh", "not executable"),
        ("sh mine.sh", "no shell"),
    ] {
        let sandbox = sandbox(ANSWER);
        sandbox.write("lab/c.toml", CONFIG.replace("\"sh\"", &format!("\"{program}\"")));
        sandbox.run("run lab/c.toml").exits(2).tells(&["c.toml:4", program, hint]);
        assert!(!sandbox.path("results").exists());
    }
}

#[test]
fn a_solver_is_asked_to_stop_and_may_still_answer() {
    let sandbox =
        sandbox(&format!("finish() {{ {ANSWER}; exit; }}; trap finish TERM; sleep 600 & wait"));
    let row = row(&sandbox, "--set time_limit=1s", 0);
    assert_eq!([&row["status"], &row["cost"]], ["timeout", "4.0"]);
}

#[test]
fn a_solver_that_will_not_stop_is_killed_with_its_children_and_keeps_its_last_solution() {
    let sandbox = sandbox(&format!(
        "trap '' TERM; {BUSY_FAMILY}; echo '{{\"heights\": [0, 99, 0]}}'; {ANSWER}; wait"
    ));
    let row = row(&sandbox, "--set time_limit=1s", 0);
    assert_eq!([&row["status"], &row["cost"]], ["timeout", "4.0"]);
    assert_family_ends(&sandbox);
}

#[test]
fn children_left_behind_by_a_finished_solver_are_killed() {
    let sandbox = sandbox(&format!("{BUSY_FAMILY}; {ANSWER}"));
    assert_eq!(row(&sandbox, "", 0)["status"], "feasible");
    assert_family_ends(&sandbox);
}

#[test]
fn nothing_outlives_a_killed_main_process() {
    let sandbox = sandbox(&format!("{BUSY_FAMILY}; echo $1 >path; mv path ready; wait"));
    let mut main = sandbox.command("run lab/c.toml").stderr(Stdio::null()).spawn().unwrap();
    eventually("the solver starts", || sandbox.path("lab/ready").exists());
    main.kill().and_then(|()| main.wait()).unwrap();
    assert_family_ends(&sandbox);
    assert!(!std::path::Path::new(sandbox.read("lab/ready").trim()).exists());
}

#[test]
fn the_memory_of_grandchildren_is_measured_and_limited() {
    let sandbox = sandbox(&format!(
        "python3 -c 'import time; held = b\"x\" * 300_000_000; time.sleep(0.5)'; {ANSWER}"
    ));
    assert_eq!(row(&sandbox, "--set memory_limit=150MB", 0)["status"], "out-of-memory");
    let raised = row(&sandbox, "--set memory_limit=1GB", 0);
    assert!(raised["status"] == "feasible" && number(&raised, "peak_memory_mib") > 280.0);
}

#[test]
fn a_stored_run_is_reused_until_the_solver_changes_or_its_limit_is_raised() {
    let sandbox = sandbox("sh helper.sh");
    sandbox.write(
        "lab/c.toml",
        CONFIG.replace("name = \"mine\"", "name = \"mine\"\nsources = [\"help*.sh\"]"),
    );
    let computes = |count: &str, limit: &str| {
        sandbox
            .run(&format!("run lab/c.toml --set time_limit={limit}"))
            .exits(0)
            .tells(&[&format!("{count} computed")]);
    };
    sandbox.write("lab/helper.sh", ANSWER);
    computes("2 runs", "60s");
    computes("0 runs", "90s");
    sandbox.write("lab/mine.sh", "sh ./helper.sh");
    computes("1 run", "60s");
    sandbox.write("lab/helper.sh", "sleep 600");
    computes("1 run", "100ms");
    computes("0 runs", "100ms");
    computes("1 run", "200ms");
    sandbox.write("lab/three.json", THREE_VILLAGES.replace('6', "7"));
    computes("2 runs", "200ms");
}

#[test]
fn the_shipped_example_runs() {
    let sandbox = Sandbox::new();
    Ran::of(sandbox.command("run --out out").arg(project_file("examples/outside-solver.toml")))
        .exits(0);
    let rows = sandbox.csv("out/runs.csv");
    assert_eq!(
        rows.iter().filter(|row| row["algorithm"] == "hubs" && number(row, "ratio") >= 1.0).count(),
        4
    );
}
