//! Damage to a results folder is noticed, and repaired as far as it can be.

use std::os::unix::process::CommandExt;

use crate::folders::swept;
use crate::stored::copy_of;
use crate::support::{Ran, Sandbox};

fn instance_files(sandbox: &Sandbox) -> Vec<(String, String)> {
    let files = std::fs::read_dir(sandbox.path("out/instances")).unwrap();
    let names = files.map(|file| format!("out/instances/{}", file.unwrap().file_name().display()));
    names.map(|name| (sandbox.read(&name), name)).map(|(json, name)| (name, json)).collect()
}

#[test]
fn no_changed_digit_of_the_journal_is_believed() {
    let sandbox = swept();
    let (expected, mut journal) = (sandbox.repeatable_runs("out"), Vec::new());
    // Each line has another of its digits changed: in a key, a cost, a height, the round and so on.
    for (number, line) in sandbox.read("out/journal.jsonl").lines().enumerate() {
        let mut line = line.as_bytes().to_vec();
        let digits: Vec<usize> = (0..line.len()).filter(|&at| line[at].is_ascii_digit()).collect();
        let at = digits[number * (digits.len() - 1) / 31];
        line[at] = if line[at] == b'7' { b'3' } else { b'7' };
        journal.extend([line, vec![b'\n']].concat());
    }
    sandbox.write("out/journal.jsonl", &journal);
    sandbox.run("report out").tells(&["damaged lines", "no result for 32 runs"]);
    sandbox.run("run c.toml --out out").exits(0).tells(&["32 runs computed", "journal.damaged"]);
    assert_eq!(sandbox.repeatable_runs("out"), expected);
    assert_eq!(sandbox.read("out/journal.damaged").as_bytes(), journal);
    assert!(!sandbox.run("report out").exits(0).stderr.contains("damaged"));
}

#[test]
fn report_restores_the_plan_the_manifest_and_generated_instances() {
    let sandbox = swept();
    let runs = sandbox.read("out/runs.csv");
    let mut files = instance_files(&sandbox);
    files.extend(
        ["out/plan.jsonl", "out/manifest.json"].map(|name| (name.to_owned(), sandbox.read(name))),
    );
    for (name, intact) in &files[files.len() - 3..] {
        let first_line = intact.split_inclusive('\n').next().filter(|line| line != intact);
        for damaged in ["", &intact.replacen('5', "6", 1), first_line.unwrap_or("{")] {
            sandbox.write(name, damaged).run("report out").exits(0).tells(&["warning"]);
            assert_eq!(
                (&sandbox.read(name), &sandbox.read("out/runs.csv")),
                (intact, &runs),
                "{name}"
            );
        }
    }
}

#[test]
fn run_restores_all_but_the_journal_and_computes_nothing_again() {
    let sandbox = swept();
    let instances = instance_files(&sandbox);
    let others = ["out/plan.jsonl", "out/manifest.json", "out/.manifest-copy.json"];
    for name in instances.iter().map(|(name, _)| name.as_str()).chain(others) {
        sandbox.write(name, "");
    }
    sandbox.run("report out").exits(2).tells(&["manifest.json", "run the config"]);
    sandbox.run("run c.toml --out out").exits(0).tells(&["0 runs computed", "32 reused"]);
    assert!(instances.iter().all(|(name, json)| sandbox.read(name) == *json));
}

#[test]
fn a_plan_that_cannot_be_rebuilt_is_an_error_and_not_zero_runs() {
    let sandbox = crate::reuse::sandbox();
    sandbox.run("run c.toml --out out").exits(0);
    let old = copy_of("v1");
    for sandbox in [&sandbox, &old] {
        sandbox
            .write("out/plan.jsonl", "")
            .run("report out")
            .exits(2)
            .tells(&["plan.jsonl", "damaged"]);
    }
    sandbox.run("run c.toml --out out").exits(0).tells(&["3 reused"]);
    old.write("out/manifest.json", "").run("run config.toml --out out").exits(0);
}

#[test]
fn a_shard_killed_during_its_set_up_costs_only_that_shard() {
    let sandbox = swept();
    sandbox.run("run c.toml --shard 0/2 --out a").exits(0);
    for trace in [".lock", "journal.jsonl"] {
        sandbox.write(&format!("b/{trace}"), "");
        sandbox.run("report a b --out all").exits(1).tells(&["left out b", "shard 1/2 is missing"]);
        assert_eq!(sandbox.csv("all/runs.csv").len(), 16);
    }
    sandbox.run("run c.toml --shard 1/2 --out b").exits(0);
    sandbox.run("report a b --out all").exits(0);
    assert_eq!(sandbox.repeatable_runs("all"), sandbox.repeatable_runs("out"));
}

/// Runs the command in a process in which `flock` fails with `code`, as on many clusters.
#[cfg(target_os = "linux")]
fn without_locks(sandbox: &Sandbox, line: &str, code: i32) -> Ran {
    let step = |code: u32, k: u32, jf: u8| libc::sock_filter { code: code as u16, jt: 0, jf, k };
    let mut filter = [
        step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0),
        step(libc::BPF_JMP | libc::BPF_JEQ | libc::BPF_K, libc::SYS_flock as u32, 1),
        step(libc::BPF_RET, libc::SECCOMP_RET_ERRNO | code.cast_unsigned(), 0),
        step(libc::BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let install = move || {
        let program = libc::sock_fprog { len: 4, filter: filter.as_mut_ptr() };
        // SAFETY: both calls only restrict the child, and `program` outlives them.
        let failed = unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0
                || libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &program) != 0
        };
        if failed { Err(std::io::Error::last_os_error()) } else { Ok(()) }
    };
    let mut command = sandbox.command(line);
    // SAFETY: `install` allocates nothing, so it may run between fork and exec.
    Ran::of(unsafe { command.pre_exec(install) })
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_system_without_locks_still_takes_one_writer_at_a_time() {
    let sandbox = swept();
    let host = std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap();
    for code in [libc::ENOSYS, libc::ENOLCK] {
        let with_owner = |owner: &str| {
            without_locks(sandbox.write("out/.lock", owner), "run c.toml --out out", code)
        };
        with_owner("").exits(0);
        assert_eq!(sandbox.read("out/.lock"), "");
        with_owner(&format!("{} {}", host.trim(), std::process::id())).exits(2).tells(&["in use"]);
        with_owner(&format!("{} {}", host.trim(), i32::MAX)).exits(0);
        with_owner("node7 12").exits(0).tells(&["cannot be locked", "process 12 on node7"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn without_locks_a_writer_on_another_host_is_respected_while_it_lives() {
    let sandbox = swept();
    let lock =
        std::fs::File::open(sandbox.write("out/.lock", "node7 12").path("out/.lock")).unwrap();
    std::thread::scope(|scope| {
        let second = scope.spawn(|| without_locks(&sandbox, "run c.toml --out out", libc::ENOSYS));
        while !second.is_finished() {
            lock.set_modified(std::time::SystemTime::now()).unwrap();
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        second.join().unwrap().exits(2).tells(&["in use"]);
    });
}
