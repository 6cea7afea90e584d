//! `ratiolab report`, and the ending that it shares with `run`.

use std::path::PathBuf;

use itertools::Itertools;

use super::output::{Answer, print, tell, tell_some, warn};
use crate::analysis::results::{Results, status_counts};
use crate::error::bad_input;
use crate::store::{Folder, Manifest, Stored, merge, shards};
use crate::wording::{counted, first_few};
use crate::{Result, report};

/// Rebuild tables, plots and the report from stored runs, merging several folders
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  ratiolab report results/towers\n  ratiolab report results/towers --config restyled.toml\n  ratiolab report results/towers-shard-* --out results/towers"
)]
pub(super) struct Arguments {
    /// Results folders
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Where to write; required for several folders [default: the folder itself]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Take the title, tables, plots, pictures and claims from this config, and keep them
    #[arg(long, value_name = "CONFIG")]
    config: Option<PathBuf>,
}

pub(super) fn run(arguments: Arguments) -> Result<Answer> {
    let restyled = |folder: &Folder, mut stored: Stored| -> Result<Stored> {
        if let Some(config) = &arguments.config {
            stored.manifest.config.restyle(config)?;
            folder.write_manifest(&stored.manifest)?;
        }
        Ok(stored)
    };
    match (arguments.folders.as_slice(), arguments.out) {
        ([path], None) => {
            // Read first, so that a mistyped name does not become a new folder.
            Manifest::read(path)?;
            let folder = Folder::claim(path)?;
            conclude(&folder, &restyled(&folder, Stored::read(path)?)?)
        }
        (_, None) => bad_input!("merging several folders needs --out DIR"),
        (paths, Some(out)) => {
            let sources: Vec<Stored> = paths.iter().map(|path| Stored::read(path)).try_collect()?;
            let shard_count = shards::common_count(&sources)?;
            if !sources.iter().map(|source| &source.manifest.build).all_equal() {
                warn("the folders come from different builds of ratiolab");
            }
            let folder = Folder::claim(&out)?;
            let merged = restyled(&folder, merge(&sources, &folder)?)?;
            let answer = conclude(&folder, &merged)?;
            let gaps =
                shard_count.map_or(Vec::new(), |count| shards::gaps(&sources, &merged, count));
            gaps.iter().for_each(|gap| tell(format!("error: {gap}")));
            Ok(if gaps.is_empty() { answer } else { Answer::Negative })
        }
    }
}

/// Writes the report, prints its headline, and says what went wrong.
pub(super) fn conclude(folder: &Folder, stored: &Stored) -> Result<Answer> {
    let results = Results::new(&stored.cases, &stored.journal);
    let report = report::write(folder, stored, &results)?;
    print(report.headline)?;

    if !stored.journal.damaged_lines.is_empty() {
        warn(format!(
            "skipped damaged lines of the journal: {}",
            first_few(&stored.journal.damaged_lines, 10)
        ));
    }
    if results.missing > 0 && stored.manifest.shard.is_none() {
        warn(format!(
            "no result for {} of the plan; `run` completes them",
            counted(results.missing, "run")
        ));
    }
    let faulty = results.rows.iter().filter(|row| row.result.status.is_a_fault());
    tell_some(
        "error",
        faulty.map(|row| {
            format!(
                "{}: {}: {}",
                row.case,
                row.run.label,
                row.result.message.as_deref().unwrap_or_default()
            )
        }),
    );
    tell_some("CONTRADICTION", &results.contradictions);
    let counts = status_counts(&results.rows)
        .into_iter()
        .map(|(status, count)| format!("{count} {}", status.name()))
        .join(", ");
    tell(format!("{}: {counts}", counted(results.rows.len(), "run")));

    print(format!("Report: {}", report.page.display()))?;
    Ok(if results.is_negative() { Answer::Negative } else { Answer::Positive })
}
