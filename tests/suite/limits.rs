//! A run that hits a limit costs that run alone.

use std::process::Stdio;

use crate::support::{Ran, Sandbox, assert_contains, eventually, number};

/// `primal-dual` has 10^9 edges to go through here, and never looks at the clock.
const ENDLESS_THEN_QUICK: &str = r#"
[[experiment]]
problem = "tower-network"
instances = { generator = "villages", n = 1000, side = 200 }
params = { L = 6, B = 300 }
algorithms = [{ name = "primal-dual", LIMIT }, "all-tall"]
"#;

#[test]
fn a_run_past_a_limit_is_killed_and_the_next_gets_a_new_worker() {
    for (limit, status) in
        [("time_limit = \"50ms\"", "timeout"), ("memory_limit = \"50MiB\"", "out-of-memory")]
    {
        let sandbox = Sandbox::new();
        sandbox.write("c.toml", ENDLESS_THEN_QUICK.replace("LIMIT", limit));
        sandbox.run("run c.toml --jobs 1").exits(0).tells(&[&format!("1 feasible, 1 {status}")]);
        let rows = sandbox.csv("results/c/runs.csv");
        assert_eq!([&rows[0]["status"], &rows[0]["cost"]], [status, ""]);
        assert_eq!(number(&rows[1], "cost"), 1000.0);
    }
}

#[test]
fn solve_fails_on_a_limit_only_if_it_has_no_solution() {
    let sandbox = Sandbox::new();
    sandbox.write("many.json", sandbox.run("generate villages --set n=1000 --set side=200").stdout);
    let nothing = sandbox
        .run("solve tcpc many.json -a primal-dual --set L=6 --set B=300 --time-limit 50ms --json");
    assert_eq!(nothing.exits(1).json()["status"], "timeout");

    sandbox.write("some.json", sandbox.run("generate villages --set n=300 --set side=80").stdout);
    let answer = sandbox
        .run("solve tcpc some.json --set L=6 --set B=16 --time-limit 2s --json")
        .exits(0)
        .json();
    assert_eq!(answer["status"], "timeout");
    assert!(answer["lower_bound"].as_f64().unwrap() < answer["cost"].as_f64().unwrap());
}

/// The checker of one cluster of this many points takes minutes.
const SLOW_TO_CHECK: &str = r#"
[[solver]]
name = "one-cluster"
command = ["sh", "-c", "echo \"{\\\"clusters\\\": [[$(seq -s, 0 59999)]]}\""]

[[experiment]]
problem = "sum-of-diameters"
instances = { generator = "uniform", n = 60000, dimension = 20 }
params = { k = 1 }
algorithms = ["one-cluster"]

[[experiment]]
problem = "k-median"
instances = { generator = "uniform", n = 5 }
params = { k = 1 }
algorithms = ["greedy"]
"#;

fn assert_only_the_check_is_lost(sandbox: &Sandbox, status: &str, message: &str) {
    let rows = sandbox.csv("results/c/runs.csv");
    assert_eq!(
        [&rows[0]["status"], &rows[0]["cost"], &rows[1]["status"]],
        [status, "", "feasible"]
    );
    assert_contains(&rows[0]["message"], &[message]);
}

#[test]
fn the_checker_is_held_to_the_time_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", SLOW_TO_CHECK).run("run c.toml --jobs 1 --set time_limit=3s").exits(0);
    assert_only_the_check_is_lost(&sandbox, "timeout", "the checker reached the time limit");
}

#[test]
#[cfg(target_os = "linux")]
fn a_checker_that_dies_costs_one_run() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.write("c.toml", SLOW_TO_CHECK).command("run c.toml --jobs 1");
    let sweep = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let workers = || crate::resume::children(sweep.id());
    eventually("the checker starts", || workers().len() == 2);
    crate::resume::signal(workers()[1], libc::SIGKILL);
    Ran::of_child(sweep).exits(1);
    assert_only_the_check_is_lost(&sandbox, "error", "the checker failed: the worker died");
}

#[test]
#[cfg(target_os = "linux")]
fn the_checker_is_held_to_the_memory_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("tree.json", sandbox.run("generate tree --set n=8000").stdout);
    // The distances of this tree would take 500 MB. Python reports the largest of the processes.
    let script = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL); print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)";
    let mut measured = std::process::Command::new("python3");
    measured.args(["-c", script, env!("CARGO_BIN_EXE_ratiolab")]).current_dir(sandbox.path(""));
    measured
        .args("solve msd tree.json -a farthest-first --set k=2 --memory-limit 100MiB".split(' '));
    let ran = Ran::of(&mut measured).exits(0);
    assert!(ran.stdout.trim().parse::<u64>().unwrap() < 400 << 10, "{ran:?}");
    assert!(
        ran.stderr.is_empty() || ran.stderr.contains("the checker passed the memory limit"),
        "{ran:?}"
    );
}

/// The most memory of the main process, in KiB, which a solver reads off in the last run.
#[cfg(target_os = "linux")]
fn peak_of_a_shard_of(instances: usize) -> f64 {
    let sandbox = Sandbox::new();
    let config = r#"
        [[solver]]
        name = "peek"
        command = ["sh", "-c", "grep VmHWM /proc/$(cut -d' ' -f4 /proc/$PPID/stat)/status >peak"]
        [[experiment]]
        problem = "k-median"
        instances = { generator = "uniform", n = 10000 }
        params = { k = 1 }
        algorithms = ["peek"]
    "#;
    sandbox
        .write("c.toml", config)
        .run(&format!("run c.toml --jobs 1 --shard 0/1000 --set repeats={instances}"));
    assert_eq!(
        std::fs::read_dir(sandbox.path("results/c-shard-0-of-1000/instances")).unwrap().count(),
        1
    );
    sandbox.read("peak").split_whitespace().nth(1).unwrap().parse().unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn the_plan_takes_the_memory_of_one_instance_and_not_of_the_grid() {
    // Each instance is about 370 KiB of JSON.
    assert!(peak_of_a_shard_of(100) < peak_of_a_shard_of(2) + 10_000.0);
}

#[test]
fn threads_change_no_number() {
    let sandbox = Sandbox::new();
    sandbox.write("i.json", sandbox.run("generate uniform --set n=20").stdout);
    let solve = |flags: &str| {
        sandbox.run(&format!("solve k-median i.json --set k=3 -a mip --json {flags}"))
    };
    assert_eq!(solve("--threads 2").exits(0).json()["cost"], solve("").exits(0).json()["cost"]);
    solve("--threads 0").exits(2).tells(&["--threads"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_run_does_not_inherit_the_peak_of_a_large_one() {
    let sandbox = Sandbox::new();
    let experiment = |name: &str, n: usize| {
        format!(
            "[[experiment]]\nname = '{name}'\nproblem = 'k-median'\nparams = {{ k = 1 }}\n\
             instances = {{ generator = 'uniform', n = {n} }}\nalgorithms = ['farthest-first']\n"
        )
    };
    let config =
        [("before", 5), ("large", 400_000), ("after", 6)].map(|(name, n)| experiment(name, n));
    sandbox.write("c.toml", config.concat()).run("run c.toml --jobs 1").exits(0);
    let rows = sandbox.csv("results/c/runs.csv");
    let [before, large, after] = [0, 1, 2].map(|row| number(&rows[row], "peak_memory_mib"));
    assert!(large > before + 6.0 && after < before + 4.0, "{before} {large} {after}");
}
