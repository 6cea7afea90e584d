//! `instances/`: each instance's JSON, named by the hash of its content.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::disk;
use super::setup::Setup;
use crate::plan::{Case, Drawn};
use crate::program::BUILD;
use crate::{Error, Result, digest};

pub(crate) struct Instances(PathBuf);

impl Instances {
    pub fn of(folder: &Path) -> Self {
        Self(folder.join("instances"))
    }

    pub fn path(&self, digest: &str) -> PathBuf {
        self.0.join(format!("{digest}.json"))
    }

    /// A generated instance whose file is lost or damaged is drawn again.
    pub fn json(&self, case: &Case) -> Result<String> {
        let digest = &case.instance.digest;
        let redrawn =
            || case.instance.drawn.as_ref()?.draw().ok().filter(|json| fits(json, digest));
        self.intact(digest).or_else(redrawn).ok_or_else(|| {
            Error::unreadable(&self.path(digest), "it is missing or damaged; `run` restores it")
        })
    }

    fn intact(&self, digest: &str) -> Option<String> {
        std::fs::read_to_string(self.path(digest)).ok().filter(|json| fits(json, digest))
    }

    /// Writes what `source` has for each case whose file is missing or damaged. Returns how many
    /// files it has written.
    pub(super) fn complete<'a>(
        &self,
        cases: impl Iterator<Item = &'a Case>,
        mut source: impl FnMut(&Case) -> Result<Option<String>>,
    ) -> Result<usize> {
        let (mut seen, mut written) = (HashSet::new(), 0);
        for case in cases.filter(|case| seen.insert(&case.instance.digest)) {
            if self.intact(&case.instance.digest).is_none()
                && let Some(json) = source(case)?
            {
                disk::replace(&self.path(&case.instance.digest), json.as_bytes())?;
                written += 1;
            }
        }
        Ok(written)
    }
}

fn fits(json: &str, digest: &str) -> bool {
    digest::key(&[json]) == digest
}

/// The generated instances that a folder already has, so that a sweep need not draw them again.
pub(crate) struct EarlierDraws {
    instances: Instances,
    digests: HashMap<String, String>,
}

impl EarlierDraws {
    /// Another build may have another generator, so its instances are not offered.
    pub fn of(folder: &Path) -> Self {
        let digests = Setup::drawn_by(folder, BUILD).into_iter();
        Self { instances: Instances::of(folder), digests: digests.collect() }
    }

    pub fn get(&self, drawn: &Drawn) -> Option<String> {
        self.instances.intact(self.digests.get(&drawn.origin())?)
    }
}
