//! `ratiolab check`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::output::{Answer, print, tell, warn};
use super::sweep::{Options, Reuse, sweep};
use crate::analysis::gate::{self, Baseline, Severity};
use crate::analysis::results::Results;
use crate::config::{Config, Overrides};
use crate::error::bad_input;
use crate::wording::counted;
use crate::{Result, report};

const SUMMARY: &str = "check.md";
const ROWS_IN_TERMINAL: usize = 12;
const ROWS_IN_SUMMARY: usize = 500;

/// Run a config afresh, and fail if anything is worse than its baseline
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ratiolab check my.toml --bless\n  ratiolab check my.toml")]
pub(super) struct Arguments {
    /// A TOML file, or the name of a built-in config
    config: PathBuf,
    /// The baseline [default: results/baselines/<name>.csv]
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write the baseline from these runs
    #[arg(long)]
    bless: bool,
    /// The folder for the runs, the report and check.md [default: results/<name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many runs at a time [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

pub(super) fn run(arguments: Arguments) -> Result<Answer> {
    let Arguments { config, baseline, bless, out, jobs } = arguments;
    let config = Config::open(&config, Overrides::default())?;
    let path = baseline
        .unwrap_or_else(|| Path::new("results/baselines").join(format!("{}.csv", config.name)));
    let baseline = if bless { None } else { Some(Baseline::read(&path)?) };
    let (folder, stored) = sweep(config, &Options { out, jobs, shard: None, reuse: Reuse::Never })?;

    let config = &stored.manifest.config;
    let results = Results::new(&stored.cases, &stored.journal);
    if results.rows.is_empty() {
        bad_input!("the config has no runs to check");
    }
    report::write(&folder, &stored, &results)?;
    let fresh = Baseline::of(&results.rows)?;
    let mut findings = gate::faults(&results);
    findings.extend(gate::check_ceilings(config, &results)?);
    findings.extend(baseline.iter().flat_map(|baseline| gate::compare(baseline, &fresh)));

    let verdict = |most_rows: usize| {
        report::gate::verdict(&config.name, results.rows.len(), &findings, most_rows)
    };
    folder.write(SUMMARY, verdict(ROWS_IN_SUMMARY))?;
    print(verdict(ROWS_IN_TERMINAL))?;
    print(format!("Summary: {}", folder.path().join(SUMMARY).display()))?;
    if findings.iter().any(|finding| finding.severity == Severity::Failure) {
        if bless {
            tell("no baseline was written: these failures cannot be blessed");
        }
        return Ok(Answer::Negative);
    }
    if bless {
        fresh.write(&path)?;
        let unguarded = results.rows.iter().filter(|row| !row.result.status.succeeded()).count();
        if unguarded > 0 {
            warn(format!(
                "the baseline has no figures for {} that did not succeed",
                counted(unguarded, "run")
            ));
        }
        print(format!("Baseline: {}", path.display()))?;
    }
    Ok(Answer::Positive)
}
