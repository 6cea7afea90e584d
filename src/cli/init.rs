//! `ratiolab init`.

use std::path::PathBuf;

use super::output::{Exit, print};
use crate::Result;
use crate::store::{Destination, Format, Inputs};

const FILES: [(&str, &str); 4] = [
    ("ratios.toml", include_str!("../../examples/starter/ratios.toml")),
    ("solver.py", include_str!("../../examples/starter/solver.py")),
    (".github/workflows/ratios.yml", include_str!("../../examples/github-actions.yml")),
    (".gitignore", "/results/*\n!/results/baselines/\n__pycache__/\n"),
];

/// Write a small project that runs at once: a config, a Python solver and a CI workflow
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ratiolab init my-paper && cd my-paper && ratiolab run ratios.toml"
)]
pub(super) struct Arguments {
    /// The project's folder; it may exist, but no file is overwritten
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(super) fn run(Arguments { folder }: Arguments) -> Result<Exit> {
    let mut files = FILES.map(|(name, contents)| (folder.join(name), contents)).to_vec();
    // A repository's own list of ignored files is no reason to refuse.
    files.retain(|(path, _)| !(path.ends_with(".gitignore") && path.exists()));
    // They are the user's from the start, so none that exists counts as ours.
    let claim =
        |path| Destination::claim_with_folders(path, Format::Plain(|_| false), &Inputs::default());
    let claimed = files.iter().map(|(path, _)| claim(path)).collect::<Result<Vec<_>>>();
    let claimed = claimed.map_err(|error| error.at("nothing was written"))?;
    for ((path, contents), destination) in files.iter().zip(claimed) {
        destination.write(contents.to_string())?;
        print(format!("Wrote {}", path.display()))?;
    }
    let folder = folder.to_string_lossy();
    print(format!(
        "
Next:
  cd {}
  ratiolab run ratios.toml             # ratio tables and plots for solver.py
  ratiolab check ratios.toml --bless   # the baseline that the workflow guards
  ratiolab hunt k-median --config ratios.toml -a mine --set n=8 --set k=2 --budget 2000",
        shlex::try_quote(&folder).unwrap_or(folder.clone())
    ))
    .map(|()| Exit::Success)
}
