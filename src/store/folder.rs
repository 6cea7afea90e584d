//! A results folder: the manifest, the plan, the instances and the journal.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;

use super::journal::Journal;
use super::manifest::{MANIFEST, Manifest};
use crate::error::bad_input;
use crate::plan::{Case, Plan};
use crate::{Error, Result};

const PLAN: &str = "plan.jsonl";
const JOURNAL: &str = "journal.jsonl";
const LOCK: &str = ".lock";
/// Where a file is written before it takes its name. The lock makes one such file enough.
const DRAFT: &str = ".draft";

/// What a results folder holds, for reading.
pub(crate) struct Stored {
    pub path: PathBuf,
    pub manifest: Manifest,
    pub cases: Vec<Case>,
    pub journal: Journal,
}

impl Stored {
    pub fn read(path: &Path) -> Result<Self> {
        let manifest = Manifest::read(path)?;
        let plan = path.join(PLAN);
        let text =
            std::fs::read_to_string(&plan).map_err(|cause| Error::unreadable(&plan, cause))?;
        let case = |(index, line): (usize, &str)| {
            serde_json::from_str(line)
                .map_err(|cause| Error::Input(format!("{}:{}: {cause}", plan.display(), index + 1)))
        };
        let cases = text.lines().enumerate().map(case).try_collect()?;
        Ok(Self {
            path: path.to_owned(),
            manifest,
            cases,
            journal: Journal::read(&path.join(JOURNAL))?,
        })
    }

    pub fn instance_path(&self, case: &Case) -> PathBuf {
        self.path.join(instance_file(&case.instance.digest))
    }

    pub fn instance_json(&self, case: &Case) -> Result<Arc<String>> {
        let path = self.instance_path(case);
        let json =
            std::fs::read_to_string(&path).map_err(|cause| Error::unreadable(&path, cause))?;
        Ok(Arc::new(json))
    }
}

fn instance_file(digest: &str) -> String {
    format!("instances/{digest}.json")
}

/// The sole right to write into a results folder, until it is dropped or the process ends.
pub(crate) struct Folder {
    path: PathBuf,
    _lock: File,
}

impl Folder {
    /// Takes a folder that is new, empty or already ours. Any other is left untouched.
    pub fn claim(path: &Path) -> Result<Self> {
        let unusable = |cause: std::io::Error| {
            Error::Input(format!("cannot use {} as a results folder: {cause}", path.display()))
        };
        std::fs::create_dir_all(path).map_err(unusable)?;
        let mut entries = std::fs::read_dir(path).map_err(unusable)?.flatten();
        if entries.any(|entry| entry.file_name() != LOCK && entry.file_name() != DRAFT) {
            Manifest::read(path).map_err(|error| {
                Error::Input(format!("{error}; it is not empty, so choose another --out"))
            })?;
        }
        let lock = File::create(path.join(LOCK)).map_err(unusable)?;
        match lock.try_lock() {
            Ok(()) => Ok(Self { path: path.to_owned(), _lock: lock }),
            Err(TryLockError::WouldBlock) => bad_input!(
                "{} is in use by another ratiolab command; wait for it, or choose another --out",
                path.display()
            ),
            Err(TryLockError::Error(cause)) => Err(unusable(cause)),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Makes `plan` the folder's plan. The journal keeps the runs of earlier plans.
    pub fn begin(&self, manifest: Manifest, plan: &Plan) -> Result<Stored> {
        let to_json = |cause: serde_json::Error| Error::unwritable(&self.path, cause);
        // The manifest comes first: it is what marks the folder as ours.
        self.write_manifest(&manifest)?;
        for (digest, json) in &plan.instances {
            if !self.path.join(instance_file(digest)).exists() {
                self.write(&instance_file(digest), json.as_str())?;
            }
        }
        let lines =
            plan.cases.iter().map(|case| serde_json::to_string(case).map(|line| line + "\n"));
        self.write(PLAN, lines.collect::<serde_json::Result<String>>().map_err(to_json)?)?;
        let journal = Journal::read(&self.path.join(JOURNAL))?.for_appending()?;
        Ok(Stored { path: self.path.clone(), manifest, cases: plan.cases.clone(), journal })
    }

    pub fn write_manifest(&self, manifest: &Manifest) -> Result<()> {
        let json = serde_json::to_string_pretty(manifest);
        self.write(MANIFEST, json.map_err(|cause| Error::unwritable(&self.path, cause))? + "\n")
    }

    /// Replaces a file all at once, so that a crash leaves the old one or the new one.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let (path, draft) = (self.path.join(name), self.path.join(DRAFT));
        std::fs::create_dir_all(path.parent().unwrap_or(&self.path))
            .and_then(|()| std::fs::write(&draft, contents))
            .and_then(|()| std::fs::rename(&draft, &path))
            .map_err(|cause| Error::unwritable(&path, cause))
    }
}
