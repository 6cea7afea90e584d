//! `[[solver]]`: an algorithm that is a program of its own.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::node::Node;
use super::source::{InstanceFile, Source};
use crate::digest;
use crate::problems::AlgorithmInfo;
use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Solver {
    pub name: String,
    pub command: Vec<String>,
    /// Where the command's first word was found.
    pub program: PathBuf,
    /// The config's folder, in which it runs.
    pub folder: PathBuf,
    /// An approximation factor that the config's author vouches for.
    pub factor: Option<f64>,
    /// Of the command, the factor and every file that the solver is known to be made of.
    pub fingerprint: String,
}

impl Solver {
    /// What the config needs to know of any solver.
    pub(super) const INFO: AlgorithmInfo = AlgorithmInfo::plain("", "", "", "");

    /// Also returns the files that it is known to be made of.
    pub(super) fn read(node: &Node<'_>, source: &Source) -> Result<(Self, Vec<PathBuf>)> {
        let table = node.table(&["name", "command", "sources", "factor"])?;
        let listed = table.require("command")?;
        let command: Vec<String> =
            listed.items()?.iter().map(|word| word.text().map(str::to_owned)).try_collect()?;
        let folder = source.absolute_folder()?;
        let Ok(program) = which::which_in(&command[0], std::env::var_os("PATH"), &folder) else {
            return listed.refuse(not_found(&command[0], &folder));
        };
        let factor = table.read("factor", |factor| match factor.number()? {
            number if number >= 1.0 => Ok(number),
            _ => factor.refuse("`factor` must be at least 1"),
        })?;

        let named =
            command[1..].iter().map(|argument| folder.join(argument)).filter(|path| path.is_file());
        let mut files = std::iter::once(program.clone()).chain(named).collect_vec();
        for pattern in table.items("sources")? {
            for (_, file) in pattern.locate(source.find(pattern.text()?))? {
                if let InstanceFile::Disk(path) = file {
                    files.push(path);
                }
            }
        }
        let name = table.require("name")?.text()?.to_owned();
        let mut solver =
            Self { name, command, program, folder, factor, fingerprint: String::new() };
        // A shard of a cluster looks at them from another folder.
        let files =
            files.into_iter().map(|path| std::path::absolute(&path).unwrap_or(path)).collect_vec();
        solver.fingerprint = listed.locate(solver.fingerprint_now(&files))?;
        Ok((solver, files))
    }

    /// The fingerprint that it has with its `files` as they are now.
    pub fn fingerprint_now(&self, files: &[PathBuf]) -> Result<String> {
        let hash =
            |path: &PathBuf| digest::of_file(path).map_err(|cause| Error::unreadable(path, cause));
        let hashes: String = files.iter().map(hash).try_collect()?;
        let factor = self.factor.unwrap_or(0.0).to_string();
        Ok(digest::key(&[&self.command.join("\0"), &hashes, &factor]))
    }
}

fn not_found(program: &str, folder: &Path) -> String {
    let hint = match (folder.join(program).is_file(), program.contains('/')) {
        (true, true) => "it is not executable".to_owned(),
        (true, false) => format!("write ./{program} for the file beside the config"),
        (false, _) if program.contains(' ') => {
            "no shell is involved, so give each word as its own item".to_owned()
        }
        (false, true) => "a path is relative to the config".to_owned(),
        (false, false) => "it is not on the PATH".to_owned(),
    };
    format!("cannot run `{program}`: {hint}")
}
