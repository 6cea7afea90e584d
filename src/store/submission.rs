//! `slurm/round-N/`: a sweep as it was submitted to a cluster, and its tasks' journals.
//!
//! The tasks read only this folder and the instances, so no later edit to the config or the data
//! changes the experiment. Each writes one file of its own, and so needs no lock and no set-up.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::disk;
use super::journal::Journal;
use super::manifest::Manifest;
use super::setup::{Setup, lines};
use super::stored::Stored;
use crate::plan::{Case, Shard};
use crate::{Error, Result};

/// The cases that have runs to compute, with only those runs.
const PENDING: &str = "pending.jsonl";

pub(crate) struct Submission {
    /// The results folder.
    pub folder: PathBuf,
    pub round: u64,
}

impl Submission {
    /// Below the results folder: the scripts, their logs and the submissions.
    pub const WORK_FOLDER: &str = "slurm";

    pub(super) fn all(folder: &Path) -> Vec<Self> {
        let entries =
            std::fs::read_dir(folder.join(Self::WORK_FOLDER)).into_iter().flatten().flatten();
        let rounds = entries
            .filter_map(|entry| entry.file_name().to_str()?.strip_prefix("round-")?.parse().ok());
        rounds.sorted().map(|round| Self { folder: folder.to_owned(), round }).collect()
    }

    fn path(&self) -> PathBuf {
        self.folder.join(Self::WORK_FOLDER).join(format!("round-{}", self.round))
    }

    pub fn write(&self, setup: &mut Setup, pending: &[Case]) -> Result<()> {
        setup.write(&self.path())?;
        let path = self.path().join(PENDING);
        disk::replace_durably(
            &path,
            &lines(pending).map_err(|cause| Error::unwritable(&path, cause))?,
        )
    }

    pub fn manifest(&self) -> Result<Manifest> {
        Manifest::read(&self.path())
    }

    /// The whole plan, with the results that the results folder has for it.
    pub fn stored(&self) -> Result<Stored> {
        Stored::with_setup_in(&self.folder, &self.path())
    }

    /// The cases that one task has to work on. It holds no others in memory.
    pub fn pending(&self, shard: Shard) -> Result<Vec<Case>> {
        let path = self.path().join(PENDING);
        let read = || -> std::io::Result<Vec<Case>> {
            let lines = shard.select(BufReader::new(File::open(&path)?).lines());
            lines.map(|line| Ok(serde_json::from_str(&line?)?)).collect()
        };
        read().map_err(|cause| Error::unreadable(&path, cause))
    }

    /// One task's journal, with what it had done before it was requeued.
    pub fn journal(&self, shard: Shard) -> Result<Journal> {
        let path = self.path().join(format!("shard-{}.jsonl", shard.index));
        Journal::read(&path, self.round)?.for_appending(self.round)
    }

    /// The journals that its tasks have written so far.
    pub(super) fn journal_files(&self) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(self.path()).into_iter().flatten().flatten();
        let journals =
            entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("shard-"));
        journals.map(|entry| entry.path()).sorted().collect()
    }
}
