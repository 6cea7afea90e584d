//! A sweep that is cut short, however that happens, finishes with the same numbers.

use std::process::{Command, Stdio};
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Ran, SMALL_SWEEP, Sandbox, eventually};

const RUNS: usize = 1600;

/// A sandbox with the config, and the uninterrupted sweep in `whole`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", SMALL_SWEEP.replace("repeats = 2", "repeats = 100"));
    sandbox.run("run c.toml --out whole --jobs 1").exits(0);
    sandbox
}

fn journalled(sandbox: &Sandbox) -> usize {
    let journal = std::fs::read(sandbox.path("out/journal.jsonl")).unwrap_or_default();
    journal.iter().filter(|&&byte| byte == b'\n').count()
}

fn assert_resumes(sandbox: &Sandbox) {
    let reused = format!(", {} reused", journalled(sandbox));
    sandbox.run("run c.toml --out out --jobs 2").exits(0).tells(&[&reused]);
    assert_eq!(journalled(sandbox), RUNS, "a run was computed twice");
    assert_eq!(sandbox.repeatable_runs("out"), sandbox.repeatable_runs("whole"));
}

#[test]
fn after_being_killed_or_interrupted_at_random_moments() {
    let sandbox = sandbox();
    let mut rng = ChaCha8Rng::seed_from_u64(8);
    for round in 0..16 {
        let before = journalled(&sandbox);
        let mut sweep = sandbox
            .command("run c.toml --out out --jobs 2")
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        // The early rounds strike while the folder is being set up, the later ones among the runs.
        if round >= 6 {
            eventually("a run ends", || journalled(&sandbox) > before || before == RUNS);
        }
        std::thread::sleep(std::time::Duration::from_micros(
            rng.random_range(0..if round < 6 { 40_000 } else { 5_000 }),
        ));
        // SAFETY: the child has not been waited for, so the id is still its own.
        unsafe { libc::kill(sweep.id().cast_signed(), [libc::SIGKILL, libc::SIGINT][round % 2]) };
        sweep.wait().unwrap();
    }
    assert_resumes(&sandbox);
}

#[test]
fn after_the_disk_fills() {
    let sandbox = sandbox();
    // A limit on file size fails a write in the middle, as a full disk does. The first strikes the
    // plan, and the second, which the plan fits under, the journal.
    let plan_blocks = std::fs::metadata(sandbox.path("whole/plan.jsonl")).unwrap().len() / 512;
    for (blocks, file) in [(plan_blocks / 2, "plan.jsonl"), (plan_blocks + 2, "journal.jsonl")] {
        let script =
            format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" run c.toml --out out --jobs 1");
        let mut limited = Command::new("sh");
        limited.args(["-c", &script, env!("CARGO_BIN_EXE_ratiolab")]).current_dir(sandbox.path(""));
        Ran::of(&mut limited).exits(1).tells(&["cannot write", file]);
    }
    assert!((1..RUNS).contains(&journalled(&sandbox)));
    assert_resumes(&sandbox);
}

pub fn children(process: u32) -> Vec<u32> {
    let threads =
        std::fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let lists =
        threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok());
    lists.collect::<String>().split_whitespace().map(|id| id.parse().unwrap()).collect()
}

pub fn signal(process: u32, signal: i32) {
    // SAFETY: sending a signal touches no memory.
    unsafe { libc::kill(process.cast_signed(), signal) };
}

/// Ctrl-Z stops the main process alone, and a scheduler also all that it has started.
fn suspend(main: u32, with_descendants: bool, time: Duration, meanwhile: impl FnOnce()) {
    let (mut stopped, mut next) = (vec![main], 0);
    while let Some(&process) = stopped.get(next) {
        signal(process, libc::SIGSTOP);
        stopped.extend(children(process).into_iter().filter(|_| with_descendants));
        next += 1;
    }
    meanwhile();
    std::thread::sleep(time);
    stopped.into_iter().rev().for_each(|process| signal(process, libc::SIGCONT));
}

#[test]
fn a_suspension_longer_than_the_time_limit_makes_no_timeout() {
    for with_descendants in [false, true] {
        let sandbox = crate::reuse::sandbox();
        let sweep = crate::reuse::held_in_second_run(&sandbox, "--set time_limit=3s");
        suspend(sweep.id(), with_descendants, Duration::from_secs(4), || {
            _ = sandbox.write("hold", "")
        });
        Ran::of_child(sweep).exits(0).tells(&["3 runs: 3 feasible"]);
        let rows = sandbox.csv("out/runs.csv");
        assert!(rows.iter().all(|row| crate::support::number(row, "seconds") < 3.0));
    }
}

#[test]
#[ignore = "it takes minutes; scripts/test -- --ignored two_hundred_kills runs it"]
fn after_two_hundred_kills_and_suspensions() {
    let sandbox = Sandbox::new();
    let config = SMALL_SWEEP
        .replace("repeats = 2", "repeats = 40")
        .replace("[8, 12], side = 20", "[20, 60], side = 30");
    sandbox.write("c.toml", format!("time_limit = \"1s\"\n{config}"));
    let started = std::time::Instant::now();
    sandbox.run("run c.toml --out whole --jobs 2").exits(0);
    let (span, mut rng, mut struck) = (started.elapsed(), ChaCha8Rng::seed_from_u64(9), 0);
    while struck < 200 {
        // Most start afresh, and the others rerun a finished folder.
        let force = if rng.random_bool(0.3) { "--force" } else { "" };
        if force.is_empty() {
            let _ = std::fs::remove_dir_all(sandbox.path("out"));
        }
        let mut command = sandbox.command(&format!("run c.toml --out out --jobs 2 {force}"));
        let mut sweep = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(span.mul_f64(rng.random_range(0.0..1.0)));
        if sweep.try_wait().unwrap().is_none() {
            match struck % 5 {
                kind @ 0..3 => {
                    signal(sweep.id(), [libc::SIGKILL, libc::SIGINT, libc::SIGTERM][kind])
                }
                kind => suspend(
                    sweep.id(),
                    kind == 4,
                    Duration::from_millis(rng.random_range(10..2000)),
                    || (),
                ),
            }
            struck += 1;
        }
        sweep.wait().unwrap();
        sandbox.run("run c.toml --out out --jobs 2").exits(0);
        assert_eq!(
            sandbox.repeatable_runs("out"),
            sandbox.repeatable_runs("whole"),
            "after {struck}"
        );
    }
}
