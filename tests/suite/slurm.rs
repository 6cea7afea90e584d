//! `--slurm` against a stand-in for `sbatch`. `scripts/test-slurm` uses the real one.

use std::os::unix::fs::PermissionsExt;

use crate::support::{Ran, SMALL_SWEEP, Sandbox, assert_contains};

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
