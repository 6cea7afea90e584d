//! The results that `--force` has ruled out. It does so before the first run, so that a forced
//! sweep which is cut short goes on where it stopped, and never falls back on the old results.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::disk;
use super::journal::{Journal, Record};
use crate::{Error, Result};

const RETIRED: &str = ".retired.json";

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Retired {
    /// The cluster job that last forced a sweep.
    pub by_job: Option<String>,
    /// For each key, the first round whose result counts.
    first_rounds: HashMap<String, u64>,
}

impl Retired {
    /// If the file is damaged, any result may have been in it, and all are ruled out.
    pub fn read(folder: &Path, journal: &Journal) -> Result<Self> {
        let Ok(bytes) = std::fs::read(folder.join(RETIRED)) else { return Ok(Self::default()) };
        serde_json::from_slice(&bytes).or_else(|_| {
            let mut retired = Self::default();
            retired.add(journal.records().map(|record| record.key.as_str()), folder, journal)?;
            Ok(retired)
        })
    }

    pub fn has(&self, record: &Record) -> bool {
        self.first_rounds.get(&record.key).is_some_and(|&first| record.round < first)
    }

    /// Rules out what earlier rounds than the journal's found for these keys.
    pub fn add<'a>(
        &mut self,
        keys: impl Iterator<Item = &'a str>,
        folder: &Path,
        journal: &Journal,
    ) -> Result<()> {
        self.first_rounds
            .retain(|key, first| journal.get(key).is_some_and(|record| record.round < *first));
        let stored = keys.filter(|key| journal.get(key).is_some());
        self.first_rounds.extend(stored.map(|key| (key.to_owned(), journal.round())));
        let path = folder.join(RETIRED);
        let json = serde_json::to_vec(self).map_err(|cause| Error::unwritable(&path, cause))?;
        disk::replace_durably(&path, &json)
    }
}
