//! Submits a sweep to Slurm: the shards as a job array, and a job that merges them afterwards.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;

use crate::config::Cluster;
use crate::error::bad_input;
use crate::program::this_program;
use crate::store::Folder;
use crate::{Error, Result};

/// Below the results folder: the scripts, their logs and the shards' own folders.
const WORK_FOLDER: &str = "slurm";

pub(crate) struct Submitted {
    pub array_job: String,
    pub merge_job: String,
}

pub(crate) fn require_sbatch() -> Result<()> {
    if which::which("sbatch").is_err() {
        bad_input!("--slurm needs `sbatch` on the PATH; run this on the cluster's login node");
    }
    Ok(())
}

impl Cluster {
    /// `run_arguments` are what each shard passes to `ratiolab run`, with absolute paths.
    pub fn submit(
        &self,
        name: &str,
        folder: Folder,
        run_arguments: &[String],
    ) -> Result<Submitted> {
        let out = std::path::absolute(folder.path())
            .map_err(|cause| Error::unwritable(folder.path(), cause))?;
        let program = quote(&this_program().to_string_lossy())?;
        let arguments: Vec<String> =
            run_arguments.iter().map(|argument| quote(argument)).try_collect()?;
        let count = self.array_size;
        let shard = format!(
            "exec {program} run --shard \"$SLURM_ARRAY_TASK_ID/{count}\" --out \"shard-$SLURM_ARRAY_TASK_ID-of-{count}\" {}",
            arguments.join(" ")
        );
        // A task that never started has no folder, and the merge then names its shard as missing.
        let merge = format!("exec {program} report shard-*-of-{count} --out ..");
        for (script, line) in [("shard.sh", shard), ("merge.sh", merge)] {
            folder.write(&format!("{WORK_FOLDER}/{script}"), format!("#!/bin/sh\n{line}\n"))?;
        }
        // The merge needs the folder, and a quick one could start before this command ends.
        drop(folder);

        let work = out.join(WORK_FOLDER);
        let array =
            [format!("--array=0-{}", count - 1), format!("--cpus-per-task={}", self.cpus_per_task)];
        let array_job = self.sbatch(&work, name, &array, "shard-%a.log", "shard.sh")?;
        // `afterany`, because a shard that fails still has results worth merging.
        let after = [format!("--dependency=afterany:{array_job}")];
        let merge_job =
            self.sbatch(&work, name, &after, "merge.log", "merge.sh").map_err(|error| {
                error.at(format!(
                    "job {array_job} is submitted; when it ends, run `sh merge.sh` in {}",
                    work.display()
                ))
            })?;
        Ok(Submitted { array_job, merge_job })
    }

    /// Returns the job's id.
    fn sbatch(
        &self,
        work: &Path,
        name: &str,
        own: &[String],
        log: &str,
        script: &str,
    ) -> Result<String> {
        let mut command = Command::new("sbatch");
        command.current_dir(work).args([
            "--parsable",
            &format!("--job-name=ratiolab-{name}"),
            &format!("--output={log}"),
        ]);
        command.args(self.partition.iter().map(|partition| format!("--partition={partition}")));
        command.args(self.account.iter().map(|account| format!("--account={account}")));
        let output = command.args(&self.options).args(own).arg(script).output();
        let output =
            output.map_err(|cause| Error::Failed(format!("cannot run sbatch: {cause}")))?;
        // The last line is `id` or `id;cluster`; a site's plugins may print before it.
        let printed = String::from_utf8_lossy(&output.stdout);
        let id = printed
            .lines()
            .last()
            .and_then(|line| line.split(';').next())
            .unwrap_or_default()
            .trim();
        if !output.status.success() || id.parse::<u64>().is_err() {
            bad_input!(
                "sbatch refused {script}: {}",
                format!("{} {printed}", String::from_utf8_lossy(&output.stderr).trim()).trim()
            );
        }
        Ok(id.to_owned())
    }
}

fn quote(word: &str) -> Result<String> {
    let quoted =
        shlex::try_quote(word).map_err(|cause| Error::Input(format!("{word:?}: {cause}")))?;
    Ok(quoted.into_owned())
}
