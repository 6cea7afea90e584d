//! Submits a sweep to Slurm: the shards as a job array, and a job that merges them afterwards.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;

use crate::config::{Cluster, DATA_VARIABLE};
use crate::error::bad_input;
use crate::program::this_program;
use crate::store::{Folder, Submission};
use crate::{Error, Result};

/// The hidden commands that the array's tasks and the merge run.
pub(crate) const TASK_COMMAND: &str = "slurm-task";
pub(crate) const MERGE_COMMAND: &str = "slurm-merge";
/// The hidden flag of `run` with which a job carries out the hunts.
pub(crate) const HUNTS_FLAG: &str = "slurm-hunts";

/// Slurm's own default. The highest index of a task is one less.
const USUAL_MAX_ARRAY_SIZE: u64 = 1001;

/// The options that the merge takes over from the shards. They say where a job may run and on whose
/// account, or are limits that a site may require. Any other asks for what only the shards need.
const SHARED_OPTIONS: [&str; 24] = [
    "--account",
    "-A",
    "--partition",
    "-p",
    "--qos",
    "-q",
    "--clusters",
    "-M",
    "--constraint",
    "-C",
    "--exclude",
    "-x",
    "--time",
    "-t",
    "--reservation",
    "--wckey",
    "--comment",
    "--export",
    "--export-file",
    "--mem",
    "--mem-per-cpu",
    "--mail-user",
    "--mail-type",
    "--nice",
];
/// `sbatch` also takes options from the environment, and these are for the shards alone.
const SHARD_VARIABLES: [&str; 9] = [
    "SBATCH_ARRAY_INX",
    "SBATCH_EXCLUSIVE",
    "SBATCH_GRES",
    "SBATCH_GRES_FLAGS",
    "SBATCH_GPUS",
    "SBATCH_GPUS_PER_NODE",
    "SBATCH_GPUS_PER_TASK",
    "SBATCH_CPUS_PER_GPU",
    "SBATCH_MEM_PER_GPU",
];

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

/// The most tasks that this cluster allows in one array.
pub(crate) fn largest_array() -> u64 {
    let shown = Command::new("scontrol").args(["show", "config"]).output();
    largest_array_in(
        &shown.map_or(String::new(), |shown| String::from_utf8_lossy(&shown.stdout).into_owned()),
    )
}

fn largest_array_in(configuration: &str) -> u64 {
    let value = |name: &str| -> Option<u64> {
        let rest = configuration.split_once(name)?.1.trim_start_matches([' ', '=']);
        rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
    };
    let size = value("MaxArraySize").unwrap_or(USUAL_MAX_ARRAY_SIZE);
    size.min(value("max_array_tasks").unwrap_or(size)).max(1)
}

/// The id of the Slurm job that this process is in, and whether Slurm has started that job before.
pub(crate) fn current_job() -> (Option<String>, bool) {
    let restarts =
        std::env::var("SLURM_RESTART_COUNT").ok().and_then(|count| count.parse::<u64>().ok());
    (std::env::var("SLURM_JOB_ID").ok(), restarts > Some(0))
}

/// Submits a round that has been written to `folder`. Each shard computes `jobs` runs at a time.
pub(crate) fn submit(
    cluster: &Cluster,
    name: &str,
    folder: Folder,
    round: u64,
    jobs: usize,
) -> Result<Submitted> {
    let out = std::path::absolute(folder.path())
        .map_err(|cause| Error::unwritable(folder.path(), cause))?;
    let (submission, count) =
        (format!("{} {round}", quote(&out.to_string_lossy())?), cluster.array_size);
    let [shard_script, merge_script] = Submission::SCRIPTS;
    for (name, arguments) in [
        (
            shard_script,
            format!("{TASK_COMMAND} {submission} \"$SLURM_ARRAY_TASK_ID/{count}\" {jobs}"),
        ),
        (merge_script, format!("{MERGE_COMMAND} {submission} {count}")),
    ] {
        folder.write(&format!("{}/{name}", Submission::WORK_FOLDER), script(&arguments)?)?;
    }
    // The merge needs the folder, and a quick one could start before this command ends.
    drop(folder);

    let work = out.join(Submission::WORK_FOLDER);
    let command = |log: &str| sbatch_command(cluster, name, &work, log);
    let mut array = command("shard-%a.log");
    array.args(&cluster.options).arg(format!("--array=0-{}", count - 1));
    let array_job =
        sbatch(array.arg(format!("--cpus-per-task={}", cluster.cpus_per_task)), shard_script)?;

    let mut merge = command("merge.log");
    merge.args(shared_options(&cluster.options)).args(&cluster.merge_options);
    for variable in SHARD_VARIABLES {
        merge.env_remove(variable);
    }
    // `afterany`, because a shard that fails still has results worth merging.
    let merge_job = sbatch(merge.arg(format!("--dependency=afterany:{array_job}")), merge_script)
        .map_err(|error| {
        error.at(format!(
            "job {array_job} is submitted; when it ends, run `sh merge.sh` in {}",
            work.display()
        ))
    })?;
    Ok(Submitted { array_job, merge_job })
}

/// Submits this same command once more, for its hunts alone. Returns the job's id.
pub(crate) fn submit_hunts(
    cluster: &Cluster,
    name: &str,
    out: &Path,
    jobs: usize,
) -> Result<String> {
    let words =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect_vec();
    let mut arguments: Vec<String> = words.iter().map(|word| quote(word)).try_collect()?;
    arguments.push(format!("--{HUNTS_FLAG}"));
    if !words.iter().any(|word| word.starts_with("--jobs") || word.starts_with("-j")) {
        arguments.push(format!("--jobs={jobs}"));
    }
    let (work, text) = (out.join(Submission::WORK_FOLDER), script(&arguments.join(" "))?);
    // `sbatch` takes a copy, so the script with its absolute paths need not stay.
    let write = || {
        std::fs::create_dir_all(&work)?;
        let file = tempfile::Builder::new().prefix("hunts-").suffix(".sh").tempfile_in(&work)?;
        std::fs::write(&file, text).map(|()| file)
    };
    let file = write().map_err(|cause| Error::unwritable(&work, cause))?;
    let mut command = sbatch_command(cluster, name, &work, "hunts.log");
    command.args(&cluster.options).arg(format!("--cpus-per-task={}", cluster.cpus_per_task));
    let script = file.path().file_name().unwrap_or_default().to_string_lossy();
    sbatch(command.env_remove("SBATCH_ARRAY_INX"), &script)
}

/// Runs this program in the present working folder, from which a report's commands start.
fn script(arguments: &str) -> Result<String> {
    let quoted = |path: &Path| quote(&path.to_string_lossy());
    // An outside solver may read it, and runs in another folder.
    let data = std::env::var_os(DATA_VARIABLE).and_then(|data| std::path::absolute(data).ok());
    let data = data.as_deref().map(quoted).transpose()?;
    let export = data.map_or(String::new(), |data| format!("export {DATA_VARIABLE}={data}\n"));
    let (here, program) =
        (quoted(&std::env::current_dir().unwrap_or_default())?, quoted(&this_program())?);
    // A node may lack that folder, and the shards do not need it.
    Ok(format!("#!/bin/sh\ncd {here} 2>/dev/null\n{export}exec {program} {arguments}\n"))
}

fn sbatch_command(cluster: &Cluster, name: &str, work: &Path, log: &str) -> Command {
    let mut command = Command::new("sbatch");
    command.current_dir(work).args([
        "--parsable",
        &format!("--job-name=ratiolab-{name}"),
        &format!("--output={log}"),
    ]);
    command.args(cluster.partition.iter().map(|partition| format!("--partition={partition}")));
    command.args(cluster.account.iter().map(|account| format!("--account={account}")));
    command
}

/// A value may be joined to its option, as in `--time=5` and `-t5`, or be the next word.
fn shared_options(options: &[String]) -> Vec<&String> {
    let mut is_shared = false;
    let shared = options.iter().filter(|word| {
        if word.starts_with('-') {
            let name = if word.starts_with("--") { word.split('=').next() } else { word.get(..2) };
            is_shared = name.is_some_and(|name| SHARED_OPTIONS.contains(&name));
        }
        is_shared
    });
    shared.collect_vec()
}

/// Returns the job's id.
fn sbatch(command: &mut Command, script: &str) -> Result<String> {
    let output = command.arg(script).output();
    let output = output.map_err(|cause| Error::Failed(format!("cannot run sbatch: {cause}")))?;
    // The last line is `id` or `id;cluster`; a site's plugins may print before it.
    let printed = String::from_utf8_lossy(&output.stdout);
    let id =
        printed.lines().last().and_then(|line| line.split(';').next()).unwrap_or_default().trim();
    if !output.status.success() || id.parse::<u64>().is_err() {
        bad_input!(
            "sbatch refused {script}: {}",
            format!("{} {printed}", String::from_utf8_lossy(&output.stderr).trim()).trim()
        );
    }
    Ok(id.to_owned())
}

fn quote(word: &str) -> Result<String> {
    let quoted =
        shlex::try_quote(word).map_err(|cause| Error::Input(format!("{word:?}: {cause}")))?;
    Ok(quoted.into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_array_is_the_lower_of_two_settings() {
        assert_eq!(largest_array_in(""), 1001);
        assert_eq!(largest_array_in("MaxArraySize            = 40001\nMaxJobCount = 9"), 40_001);
        let both =
            "MaxArraySize = 5000\nSchedulerParameters = bf_continue,max_array_tasks=300,defer";
        assert_eq!(largest_array_in(both), 300);
    }

    #[test]
    fn an_option_takes_its_value_with_it() {
        let options =
            "-N 2 -t 5 --exclusive --qos long --gres gpu:1 -Ahome --mem-per-gpu=1G --mem=8G -n4";
        let options = options.split(' ').map(str::to_owned).collect_vec();
        assert_eq!(shared_options(&options).iter().join(" "), "-t 5 --qos long -Ahome --mem=8G");
    }
}
