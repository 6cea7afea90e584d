//! The manifest and the plan of one round, which are written and read as a pair.

use std::path::Path;

use itertools::Itertools;
use serde::Deserialize;

use super::disk;
use super::manifest::Manifest;
use crate::error::bad_input;
use crate::plan::{Case, InstanceId, Planner, Shard};
use crate::{Error, Result, digest, threads};

pub(super) const PLAN: &str = "plan.jsonl";
/// Below a results folder, the set-up of a round that has not finished yet.
pub(super) const UNFINISHED: &str = "unfinished";

pub(crate) struct Setup {
    pub manifest: Manifest,
    pub cases: Vec<Case>,
}

impl Setup {
    /// Also returns what was damaged, and has been made good in memory.
    pub(super) fn read(folder: &Path) -> Result<(Self, Vec<String>)> {
        let (manifests, mut damage) = Manifest::read_with_copy(folder)?;
        let path = folder.join(PLAN);
        let plan = std::fs::read(&path).unwrap_or_default();
        let checksum = digest::checksum(&plan);
        let fits = |manifest: &&Manifest| match &manifest.plan_checksum {
            Some(expected) => *expected == checksum,
            // Version 1 has no checksum. Only a config that lacks its public data has no cases.
            None => !plan.is_empty() || (path.exists() && !manifest.config.must_have_cases()),
        };
        if let Some(manifest) = manifests.iter().find(fits)
            && let Ok(cases) = parse_lines(&plan)
        {
            return Ok((Self { manifest: manifest.clone(), cases }, damage));
        }
        let Some(setup) = manifests.into_iter().find_map(Self::planned_again) else {
            bad_input!(
                "{} is missing or damaged; run the config into this folder again, which restores it and keeps the journal",
                path.display()
            );
        };
        damage.push(format!("{PLAN} was missing or damaged, and is rebuilt from the manifest"));
        Ok((setup, damage))
    }

    /// This gives the very same plan if all instances are generated and the code has not changed.
    fn planned_again(manifest: Manifest) -> Option<Self> {
        let expected = manifest.plan_checksum.as_ref()?;
        let planner = Planner {
            destination: &std::env::temp_dir(),
            threads: threads::cores(),
            shard: manifest.shard,
            drawn_before: &|_| None,
        };
        let cases = planner.plan(&manifest.config).ok()?.cases;
        (digest::checksum(&lines(&cases).ok()?) == *expected).then_some(Self { manifest, cases })
    }

    /// The origin and digest of each instance that this build drew for the folder's plans.
    pub(super) fn drawn_by(folder: &Path, build: &str) -> Vec<(String, String)> {
        #[derive(Deserialize)]
        struct Line {
            instance: InstanceId,
        }
        let of_plan = |folder: &Path| -> Option<Vec<Line>> {
            let manifest =
                Manifest::read(folder).ok().filter(|it| it.build.fingerprint == build)?;
            let plan = std::fs::read(folder.join(PLAN)).ok()?;
            let is_intact = manifest.plan_checksum? == digest::checksum(&plan);
            parse_lines(&plan).ok().filter(|_| is_intact && !manifest.is_merged)
        };
        let lines =
            [of_plan(folder), of_plan(&folder.join(UNFINISHED))].into_iter().flatten().flatten();
        lines
            .filter_map(|Line { instance }| Some((instance.drawn?.origin(), instance.digest)))
            .collect()
    }

    /// The manifest's copy comes first and the manifest last. Whenever this is cut short, one of
    /// the two belongs to the plan that is on the disk.
    pub(super) fn write(&mut self, folder: &Path) -> Result<()> {
        let path = folder.join(PLAN);
        let plan = lines(&self.cases).map_err(|cause| Error::unwritable(&path, cause))?;
        self.manifest.plan_checksum = Some(digest::checksum(&plan));
        self.manifest.write_around(folder, || disk::replace_durably(&path, &plan))
    }

    /// The cases that this folder is meant to have runs for.
    pub fn own_cases(&self) -> impl Iterator<Item = &Case> {
        self.manifest.shard.unwrap_or(Shard::WHOLE).select(&self.cases)
    }
}

pub(super) fn lines(cases: &[Case]) -> serde_json::Result<Vec<u8>> {
    let mut text = Vec::new();
    for case in cases {
        serde_json::to_writer(&mut text, case)?;
        text.push(b'\n');
    }
    Ok(text)
}

fn parse_lines<'a, T: Deserialize<'a>>(text: &'a [u8]) -> serde_json::Result<Vec<T>> {
    serde_json::Deserializer::from_slice(text).into_iter().try_collect()
}
