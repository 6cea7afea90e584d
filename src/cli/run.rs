//! `ratiolab run`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::output::{Answer, print, tell, tell_some};
use super::{args, report};
use crate::config::{Config, Overrides};
use crate::execute::slurm;
use crate::execute::sweep::Sweep;
use crate::plan::Shard;
use crate::plan::{Plan, count_runs};
use crate::store::{Folder, Manifest, Stored};
use crate::wording::counted;
use crate::{Error, Result};

/// Run a config's experiments, and write its tables, plots and report
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  ratiolab run towers\n  ratiolab run towers --set L=2,4,6 --out results/low\n  ratiolab run my.toml --slurm"
)]
pub(super) struct Arguments {
    /// A TOML file, or the name of a built-in config
    config: PathBuf,
    /// The results folder; runs that it already has are reused [default: results/<name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many runs at a time [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Replace an axis of the grid, the seed or a limit
    #[arg(long, value_name = "KEY=V1,V2")]
    set: Vec<String>,
    /// Run only part I of N, counting from 0; `report` merges the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Submit the shards as a Slurm job array, and a job that merges them
    #[arg(long, conflicts_with = "shard")]
    slurm: bool,
    /// Run again what the folder already has
    #[arg(long)]
    force: bool,
    /// Count the runs of the whole grid, and do nothing else
    #[arg(long, conflicts_with = "shard")]
    dry_run: bool,
}

pub(super) fn run(arguments: Arguments) -> Result<Answer> {
    let config =
        Config::open(&arguments.config, Overrides::new(args::assignments(&arguments.set)?))?;
    if arguments.dry_run {
        count(&config)
    } else if arguments.slurm {
        submit(config, arguments)
    } else {
        let Arguments { out, jobs, shard, force, .. } = arguments;
        let (folder, stored) = sweep(config, out, &Sweep { jobs, shard, force })?;
        report::conclude(&folder, &stored)
    }
}

/// Runs a config into its folder.
pub(super) fn sweep(
    config: Config,
    out: Option<PathBuf>,
    sweep: &Sweep,
) -> Result<(Folder, Stored)> {
    let started = Instant::now();
    let (plan, folder, mut stored) = prepare(config, out, sweep.shard)?;
    let tally = sweep.run(&plan, &mut stored.journal)?;
    let seconds = started.elapsed().as_secs_f64();
    tell(format!(
        "{} computed in {seconds:.1} s, {} reused",
        counted(tally.computed, "run"),
        tally.reused
    ));
    Ok((folder, stored))
}

/// Validates every instance, and only then touches the folder.
fn prepare(
    config: Config,
    out: Option<PathBuf>,
    shard: Option<Shard>,
) -> Result<(Plan, Folder, Stored)> {
    let plan = Plan::new(&config)?;
    tell_some("note", &plan.notes);
    tell_some("warning", &plan.warnings);
    tell_some(
        "infeasible",
        plan.cases.iter().filter_map(|case| Some(format!("{case}: {}", case.infeasible.as_ref()?))),
    );
    let suffix =
        shard.map_or(String::new(), |Shard { index, count }| format!("-shard-{index}-of-{count}"));
    let folder = Folder::claim(
        &out.unwrap_or_else(|| Path::new("results").join(config.name.clone() + &suffix)),
    )?;
    let stored = folder.begin(Manifest::new(config, shard), &plan)?;
    Ok((plan, folder, stored))
}

fn count(config: &Config) -> Result<Answer> {
    let total = count_runs(config)?;
    for experiment in &config.experiments {
        print(format!(
            "{}: {} x {} x {} = {}",
            experiment.name,
            counted(experiment.instance_count(), "instance"),
            counted(experiment.params.size(), "parameter choice"),
            counted(experiment.algorithms.len(), "algorithm"),
            counted(experiment.run_count(), "run"),
        ))?;
    }
    print(format!("{} in all", counted(total, "run"))).map(|()| Answer::Positive)
}

fn submit(config: Config, arguments: Arguments) -> Result<Answer> {
    slurm::require_sbatch()?;
    let (name, mut cluster) = (config.name.clone(), config.slurm.clone().unwrap_or_default());
    let (plan, folder, _) = prepare(config, arguments.out, None)?;
    cluster.array_size = cluster.array_size.min(plan.cases.len().max(1) as u64);

    let mut source = arguments.config;
    if source.is_file() {
        source = std::path::absolute(&source).map_err(|cause| Error::unreadable(&source, cause))?;
    }
    let jobs = arguments.jobs.map_or(cluster.cpus_per_task, |jobs| jobs.get() as u64);
    let mut passed = vec![source.display().to_string(), format!("--jobs={jobs}")];
    passed.extend(arguments.set.iter().map(|assignment| format!("--set={assignment}")));
    passed.extend(arguments.force.then(|| "--force".to_owned()));

    let page = folder.path().join(crate::report::PAGE);
    let slurm::Submitted { array_job, merge_job } = cluster.submit(&name, folder, &passed)?;
    print(format!(
        "Submitted {} as job {array_job}.",
        counted(cluster.array_size as usize, "shard")
    ))?;
    print(format!("Job {merge_job} will merge them and write {}", page.display()))
        .map(|()| Answer::Positive)
}
