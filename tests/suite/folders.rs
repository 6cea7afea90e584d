//! Results folders: reuse, damage, merging, and folders that are not ours.

use itertools::Itertools;

use crate::support::{SMALL_SWEEP, Sandbox, assert_contains};

/// A sandbox whose folder `out` holds the small sweep.
pub fn swept() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("c.toml", SMALL_SWEEP)
        .run("run c.toml --out out")
        .exits(0)
        .tells(&["32 runs computed"]);
    sandbox
}

#[test]
fn a_second_sweep_runs_only_what_is_missing() {
    let sandbox = swept();
    let first = sandbox.read("out/runs.csv");
    sandbox
        .run("run c.toml --out out --set L=9,6,4")
        .exits(0)
        .tells(&["16 runs computed", "32 reused"]);
    sandbox.run("run c.toml --out out").exits(0).tells(&["0 runs computed"]);
    assert_eq!(sandbox.read("out/runs.csv"), first);
    sandbox.run("run c.toml --out out --force").exits(0).tells(&["32 runs computed"]);
}

#[test]
fn a_damaged_journal_loses_only_its_damaged_lines() {
    let sandbox = swept();
    let (expected, journal) = (sandbox.repeatable_runs("out"), sandbox.read("out/journal.jsonl"));
    sandbox.write("out/journal.jsonl", &journal[5..journal.len() - 5]);
    sandbox
        .run("report out")
        .exits(0)
        .tells(&["damaged lines of the journal: 1", "no result for 2 runs"]);
    sandbox.run("run c.toml --out out").exits(0).tells(&["2 runs computed"]);
    sandbox.run("report out").exits(0);
    assert_eq!(sandbox.repeatable_runs("out"), expected);
}

#[test]
fn report_needs_nothing_but_the_folder() {
    let sandbox = swept();
    let derived =
        ["runs.csv", "report.html", "tables/grid-summary.md", "plots/grid-worst-of-greedy.svg"]
            .map(|name| format!("out/{name}"));
    let before = derived.each_ref().map(|name| sandbox.read(name));
    for name in derived.iter().map(String::as_str).chain(["c.toml"]) {
        std::fs::remove_file(sandbox.path(name)).unwrap();
    }
    sandbox.run("report out").exits(0);
    assert_eq!(derived.map(|name| sandbox.read(&name)), before);
}

#[test]
fn shards_merge_into_the_whole() {
    let sandbox = swept();
    for shard in 0..3 {
        sandbox.run(&format!("run c.toml --shard {shard}/3 --out s{shard}")).exits(0);
    }
    sandbox.run("report s0 s1").exits(2).tells(&["--out"]);
    sandbox
        .run("report s2 s0 --out all")
        .exits(1)
        .tells(&["no result for 10 runs", "shard 1/3 is missing"]);
    sandbox.run("report s2 s0 s1 --out all").exits(0);
    assert_eq!(sandbox.repeatable_runs("all"), sandbox.repeatable_runs("out"));
}

#[test]
fn a_foreign_or_unfinished_shard_is_named() {
    let sandbox = swept();
    for flags in
        ["0/2 --out a", "1/2 --out b", "1/2 --out reseeded --set seed=1", "1/3 --out thirds"]
    {
        sandbox.run(&format!("run c.toml --shard {flags}")).exits(0);
    }
    sandbox.run("report reseeded a b --out all").exits(2).tells(&["reseeded is a foreign shard"]);
    sandbox
        .run("report a thirds --out all")
        .exits(2)
        .tells(&["thirds is a foreign shard (one of 3"]);
    assert!(!sandbox.path("all").exists());
    sandbox
        .write("b/journal.jsonl", "")
        .run("report a b --out all")
        .exits(1)
        .tells(&["shard 1/2 in b is unfinished"]);
}

#[test]
fn merged_folders_share_their_bounds() {
    let sandbox = swept();
    sandbox.write("other.toml", SMALL_SWEEP.replace(r#""primal-dual", "greedy""#, r#""all-tall""#));
    sandbox.run("run other.toml --out other").exits(0);
    sandbox.run("report out other --out all").exits(0);
    let rows = sandbox.csv("all/runs.csv");
    assert_eq!(
        rows.iter()
            .filter(|row| row["algorithm"] == "all-tall" && !row["ratio"].is_empty())
            .count(),
        16
    );
}

#[test]
fn a_merged_report_describes_the_cases_of_every_folder() {
    let sandbox = Sandbox::new();
    let config = r#"
        [[experiment]]
        problem = "k-median"
        instances = { generator = "uniform", n = 6 }
        params = { k = 2 }
        algorithms = ["exact"]
    "#;
    sandbox.write("c.toml", config).run("run c.toml --out a").exits(0);
    sandbox.run("run c.toml --out b --set k=3 --set n=7 --set dimension=3").exits(0);
    sandbox.run("report a b --out all").exits(0);
    let page = sandbox.read("all/report.html");
    assert_contains(&page, &["n = 6, 7", "dimension = 2, 3", "k = 2, 3", "mean ratio by k"]);
    assert!(!page.contains("other instances"));

    sandbox.write("c.toml", config.replace("uniform", "blobs")).run("run c.toml --out c").exits(0);
    sandbox.run("report a c --out mixed").exits(0);
    assert_contains(&sandbox.read("mixed/report.html"), &["Merged folders add other instances"]);
}

#[test]
fn a_contradiction_fails_the_command_and_voids_its_ratios() {
    let sandbox = swept();
    let mut lines: Vec<serde_json::Value> =
        sandbox.read("out/journal.jsonl").lines().map(|line| line.parse().unwrap()).collect();
    lines[0]["result"]["lower_bound"] = 1000.into();
    // As a line of version 1, it needs no checksum.
    lines[0].as_object_mut().unwrap().retain(|key, _| key != "round" && key != "checksum");
    sandbox.write("out/journal.jsonl", lines.iter().map(|line| format!("{line}\n")).join(""));
    sandbox.run("report out").exits(1).tells(&["CONTRADICTION", "lower bound 1000"]);
    assert_contains(&sandbox.read("out/report.html"), &["Runs contradict each other"]);
    assert_eq!(sandbox.csv("out/runs.csv").iter().filter(|row| row["ratio"].is_empty()).count(), 2);
}

#[test]
fn a_folder_that_is_not_ours_is_left_alone() {
    let sandbox = swept();
    for (folder, file) in [("notes", "runs.csv"), ("app", "manifest.json")] {
        sandbox.write(&format!("{folder}/{file}"), "{}");
        sandbox
            .run(&format!("run c.toml --out {folder}"))
            .exits(2)
            .tells(&["not a ratiolab results folder"]);
        assert_eq!(std::fs::read_dir(sandbox.path(folder)).unwrap().count(), 1);
        assert_eq!(sandbox.read(&format!("{folder}/{file}")), "{}");
    }
    sandbox.run("report absent").exits(2).tells(&["absent"]);
    assert!(!sandbox.path("absent").exists());

    let newer = sandbox
        .read("out/manifest.json")
        .replace("\"format_version\": 2", "\"format_version\": 99");
    sandbox
        .write("out/manifest.json", newer)
        .run("run c.toml --out out")
        .exits(2)
        .tells(&["format version 99"]);
}

#[test]
fn a_folder_takes_one_writer_at_a_time() {
    let sandbox = swept();
    let lock = std::fs::File::open(sandbox.path("out/.lock")).unwrap();
    lock.lock().unwrap();
    sandbox.run("run c.toml --out out").exits(2).tells(&["in use"]);
}
