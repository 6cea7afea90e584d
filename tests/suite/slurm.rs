//! `--slurm` against a stand-in for `sbatch`. `scripts/test-slurm` uses the real one.

use std::os::unix::fs::PermissionsExt;

use std::process::Command;

use crate::reuse::{CONFIG, costs};
use crate::support::{Ran, SMALL_SWEEP, Sandbox, THREE_VILLAGES, assert_contains};

/// Logs its arguments and runs the script at once, but for the tasks in `$LOST`.
const SBATCH: &str = r#"#!/bin/sh
echo "$@" >>calls
for script; do :; done
case "$*" in
*--partition=full*) echo "no such partition" >&2; exit 1 ;;
*--array=0-2*) for task in 0 1 2; do [ $task = "$LOST" ] || SLURM_ARRAY_TASK_ID=$task /bin/sh $script >/dev/null 2>&1; done; echo "41;home" ;;
*) /bin/sh $script >merge.log 2>&1; echo 42 ;;
esac
"#;

fn submit(sandbox: &Sandbox, partition: &str, lost_task: &str) -> Ran {
    let cluster = format!(
        "[slurm]\npartition = \"{partition}\"\naccount = \"lab\"\narray_size = 3\noptions = [\"--time=5\"]"
    );
    sandbox.write("it's/c.toml", format!("{SMALL_SWEEP}{cluster}")).write("bin/sbatch", SBATCH);
    std::fs::set_permissions(sandbox.path("bin/sbatch"), std::fs::Permissions::from_mode(0o755))
        .unwrap();
    let mut command = sandbox.command("run it's/c.toml --slurm --set L=5,7 --out out");
    Ran::of(command.env("PATH", sandbox.path("bin")).env("LOST", lost_task))
}

#[test]
fn the_array_and_its_merge_give_the_runs_of_a_local_sweep() {
    let sandbox = Sandbox::new();
    submit(&sandbox, "short", "1").exits(0).prints(&["3 shards as job 41", "Job 42"]);
    let expected = [
        "--partition=short --account=lab --time=5 --array=0-2",
        "--account=lab --time=5 --dependency=afterany:41 merge.sh",
    ];
    assert_contains(&sandbox.read("out/slurm/calls"), &expected);
    assert_contains(&sandbox.read("out/slurm/merge.log"), &["shard 1/3 is missing"]);

    submit(&sandbox, "short", "none").exits(0);
    sandbox.run("run it's/c.toml --set L=5,7 --out local").exits(0);
    assert_eq!(sandbox.repeatable_runs("out"), sandbox.repeatable_runs("local"));
}

#[test]
fn a_refusal_or_a_missing_sbatch_is_reported() {
    let sandbox = Sandbox::new();
    submit(&sandbox, "full", "").exits(2).tells(&["sbatch refused", "no such partition"]);
    Ran::of(sandbox.command("run towers --slurm").env("PATH", sandbox.path("empty")))
        .exits(2)
        .tells(&["`sbatch`"]);
}

/// Logs its arguments and one variable, and leaves the scripts for the test to run.
const QUEUEING_SBATCH: &str = "#!/bin/sh\necho \"$@ [$SBATCH_EXCLUSIVE]\" >>calls; echo 41";

/// Submits the three runs of `reuse::CONFIG`, with their instance among the public data.
fn queue(sandbox: &Sandbox, cluster: &str, flags: &str) -> Ran {
    let config = CONFIG.replace("three.json", "$RATIOLAB_DATA/three.json");
    sandbox
        .write("c.toml", format!("{config}[slurm]\n{cluster}"))
        .write("data/three.json", THREE_VILLAGES);
    // The shell's own tools follow, but no real `scontrol` may answer.
    for (name, script) in
        [("bin/sbatch", QUEUEING_SBATCH), ("bin/scontrol", "#!/bin/sh\ncat slurm.conf")]
    {
        sandbox.write(name, script);
        std::fs::set_permissions(sandbox.path(name), std::fs::Permissions::from_mode(0o755))
            .unwrap();
    }
    let path = format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
    let mut command = sandbox.command(&format!("run c.toml --slurm --out out {flags}"));
    Ran::of(command.env("PATH", path).env("RATIOLAB_DATA", "data").env("SBATCH_EXCLUSIVE", "1"))
        .exits(0)
}

fn job(sandbox: &Sandbox, script: &str, task: usize) -> Ran {
    let mut command = Command::new("sh");
    command.arg(script).current_dir(sandbox.path("out/slurm")).env("RATIOLAB_DATA", "data");
    Ran::of(command.env("SLURM_ARRAY_TASK_ID", task.to_string()))
}

fn calls(sandbox: &Sandbox) -> usize {
    sandbox.read("calls").lines().count()
}

#[test]
fn no_edit_after_the_submission_changes_the_experiment() {
    let sandbox = crate::reuse::sandbox();
    sandbox.write("mine.sh", format!("ls \"$RATIOLAB_DATA\" >seen; {}", crate::reuse::SCRIPT));
    queue(&sandbox, "array_size = 1", "");
    sandbox.write("c.toml", "broken").write("data/three.json", "broken");
    job(&sandbox, "shard.sh", 0).exits(0);
    job(&sandbox, "merge.sh", 0).exits(0);
    assert_eq!(costs(&sandbox, "out"), ["4.0"; 3]);
    assert_eq!(sandbox.read("seen"), "three.json\n");
}

#[test]
fn only_missing_runs_are_submitted_whatever_the_array_and_the_grid() {
    let sandbox = crate::reuse::sandbox();
    queue(&sandbox, "array_size = 3", "");
    job(&sandbox, "shard.sh", 0).exits(0);
    // One task was killed as it opened its journal, and the merge never ran.
    sandbox.write("out/slurm/round-1/shard-1.jsonl", "{\"key\":");
    job(&sandbox, "shard.sh", 2).exits(0);

    queue(&sandbox, "array_size = 9", "--set B=9,10,11,12")
        .tells(&["reusing 2 of 4"])
        .prints(&["2 shards"]);
    job(&sandbox, "shard.sh", 1).exits(0);
    job(&sandbox, "merge.sh", 0).exits(1).tells(&["shard 0/2 is missing"]);
    assert_eq!(costs(&sandbox, "out").len(), 3);
    job(&sandbox, "shard.sh", 0).exits(0);
    job(&sandbox, "merge.sh", 0).exits(0);
    queue(&sandbox, "array_size = 2", "").tells(&["nothing to submit"]);
    assert_eq!((calls(&sandbox), costs(&sandbox, "out").len()), (4, 3));
}

#[test]
fn a_forced_task_that_is_requeued_goes_on_and_the_old_report_stays_until_then() {
    let sandbox = crate::reuse::sandbox();
    queue(&sandbox, "array_size = 1", "");
    job(&sandbox, "shard.sh", 0).exits(0);
    job(&sandbox, "merge.sh", 0).exits(0);

    queue(sandbox.write("height", "30"), "array_size = 2", "--force");
    job(&sandbox, "shard.sh", 0).exits(0).tells(&["2 runs computed"]);
    job(&sandbox, "merge.sh", 0).exits(1).tells(&["last finished report stays"]);
    assert_eq!(costs(&sandbox, "out"), ["4.0"; 3]);
    job(&sandbox, "shard.sh", 0).exits(0).tells(&["0 runs computed"]);
    job(&sandbox, "shard.sh", 1).exits(0);
    job(&sandbox, "merge.sh", 0).exits(0);
    assert_eq!((calls(&sandbox), costs(&sandbox, "out")), (6, vec!["5.0".to_owned(); 3]));
}

#[test]
fn the_array_fits_the_cluster_and_the_merge_asks_for_little() {
    let sandbox = crate::reuse::sandbox();
    let options = r#"options = ["--exclusive", "--gres", "gpu:1", "--time=5"]
        merge_options = ["--mem=2G"]"#;
    let ranges = (10..1100).map(|range| range.to_string()).collect::<Vec<_>>().join(",");
    queue(
        &sandbox,
        &format!("array_size = 5000\n{options}"),
        &format!("--set B={ranges} --set threads=4"),
    )
    .tells(&["MaxArraySize allows 1001 shards, not 1090"]);
    let expected = [
        "--exclusive --gres gpu:1 --time=5 --array=0-1000 --cpus-per-task=4 shard.sh [1]\n",
        "--output=merge.log --time=5 --mem=2G --dependency=afterany:41 merge.sh []\n",
    ];
    assert_contains(&sandbox.read("out/slurm/calls"), &expected);
    queue(sandbox.write("slurm.conf", "MaxArraySize = 2"), "", "").prints(&["2 shards"]);
}
