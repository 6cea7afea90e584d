//! A results folder, opened for reading.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::instances::Instances;
use super::journal::{JOURNAL, Journal};
use super::manifest::Manifest;
use super::setup::{Setup, UNFINISHED};
use crate::Result;
use crate::error::bad_input;
use crate::plan::Case;

/// One round's plan, with the results that it had when it ended.
pub(crate) struct Stored {
    pub path: PathBuf,
    pub manifest: Manifest,
    pub cases: Vec<Case>,
    pub journal: Journal,
    /// What was damaged, and has been made good in memory.
    pub repairs: Vec<String>,
}

impl Stored {
    /// The last round that finished, or else the last that began.
    pub fn read(path: &Path) -> Result<Self> {
        Self::with_setup_in(path, path)
    }

    /// The round that began after the last finished one.
    pub fn read_unfinished(path: &Path) -> Result<Self> {
        if Self::has_unfinished(path) {
            Self::with_setup_in(path, &path.join(UNFINISHED))
        } else if Manifest::read(path)?.is_finished {
            bad_input!("{} has no unfinished sweep", path.display())
        } else {
            Self::read(path)
        }
    }

    pub fn has_unfinished(path: &Path) -> bool {
        let round = |folder: &Path| Some(Manifest::read(folder).ok()?.round);
        round(&path.join(UNFINISHED)) > round(path)
    }

    pub(super) fn with_setup_in(path: &Path, setup: &Path) -> Result<Self> {
        let (Setup { manifest, cases }, repairs) = Setup::read(setup)?;
        let journal = Journal::read(&path.join(JOURNAL), manifest.round)?;
        Ok(Self { path: path.to_owned(), manifest, cases, journal, repairs })
    }

    pub fn instance_path(&self, case: &Case) -> PathBuf {
        Instances::of(&self.path).path(&case.instance.digest)
    }

    pub fn instance_json(&self, case: &Case) -> Result<Arc<String>> {
        Instances::of(&self.path).json(case).map(Arc::new)
    }
}
