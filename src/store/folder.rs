//! A results folder, opened for writing.

use std::path::Path;

use super::disk::DRAFT;
use super::instances::Instances;
use super::journal::{JOURNAL, Journal};
use super::lock::{LOCK, unusable};
use super::manifest::{MANIFEST, Manifest};
use super::outputs::{INVENTORY, Inputs, Outputs};
use super::setup::{PLAN, Setup, UNFINISHED};
use super::stored::Stored;
use super::submission::Submission;
use crate::plan::Case;
use crate::wording::counted;
use crate::{Error, Result};

/// The Python package notes here, beforehand, where it keeps a sweep's functions and arrays.
const FROM_PYTHON: &str = ".python";

/// The sole right to write into a results folder, until it is dropped or the process ends.
pub(crate) struct Folder {
    /// All but the stored runs and their set-up.
    pub outputs: Outputs,
}

impl Folder {
    /// Takes a folder that is new, empty or already ours. Any other is left untouched.
    pub fn claim(path: &Path, inputs: &Inputs) -> Result<Self> {
        std::fs::create_dir_all(path).map_err(|cause| unusable(path, cause))?;
        Manifest::refuse_newer(path)?;
        if !Self::is_ours_or_empty(path) {
            Manifest::read(path).map_err(|error| {
                Error::Input(format!("{error}; it is not empty, so choose another --out"))
            })?;
        }
        Ok(Self { outputs: Outputs::claim(path, inputs)? })
    }

    /// It goes by the other files, so that a damaged manifest does not strand the journal.
    pub fn is_ours_or_empty(path: &Path) -> bool {
        let Ok(entries) = std::fs::read_dir(path) else { return false };
        let is_a_trace =
            |name: &str| [LOCK, INVENTORY, FROM_PYTHON].contains(&name) || name.ends_with(DRAFT);
        let is_empty =
            entries.flatten().all(|entry| is_a_trace(&entry.file_name().to_string_lossy()));
        let has = |name: &str| path.join(name).exists();
        let has_empty_manifest =
            || path.join(MANIFEST).metadata().is_ok_and(|file| file.len() == 0);
        let has_runs =
            || Journal::read(&path.join(JOURNAL), u64::MAX).is_ok_and(|it| it.records().len() > 0);
        is_empty || (has(LOCK) && (has(PLAN) || has(JOURNAL) || has_empty_manifest())) || has_runs()
    }

    pub fn path(&self) -> &Path {
        self.outputs.folder()
    }

    /// The journal with all that earlier rounds found, ready for the lines of a new one.
    pub fn next_round(&self) -> Result<Journal> {
        self.open_journal(Journal::read(&self.path().join(JOURNAL), u64::MAX)?.without_damage()?)
    }

    /// Like `next_round`, but it moves no line, since another reader may point into this journal.
    pub(super) fn next_round_in_place(&self) -> Result<Journal> {
        self.open_journal(Journal::read(&self.path().join(JOURNAL), u64::MAX)?)
    }

    fn open_journal(&self, journal: Journal) -> Result<Journal> {
        let submissions = Submission::all(self.path());
        let manifests = [self.path().to_owned(), self.path().join(UNFINISHED)]
            .map(|path| Manifest::read(&path));
        let rounds = manifests.iter().flatten().map(|manifest| manifest.round);
        let rounds = rounds.chain(submissions.iter().map(|submission| submission.round));
        let round = rounds.fold(journal.round(), u64::max) + 1;
        let mut journal = journal.for_appending(round)?;
        for file in submissions.iter().flat_map(Submission::journal_files) {
            let of_task = Journal::read(&file, u64::MAX)?;
            for record in of_task.records() {
                let is_news = journal.get(&record.key).is_none_or(|held| {
                    held.round < record.round
                        || (held.round == record.round && held.result != record.result)
                });
                if is_news {
                    journal.copy(&of_task, record, record.round)?;
                }
            }
        }
        Ok(journal)
    }

    /// Takes into the journal what the tasks of a cluster have found so far.
    pub fn collect_from_tasks(&self) -> Result<()> {
        if Submission::all(self.path()).is_empty() {
            return Ok(());
        }
        self.next_round_in_place()?.syncer()?()
    }

    /// Writes a new round's set-up, and the instances that `source` has and the folder lacks. A
    /// finished round stays the folder's own until `finish`.
    pub fn begin(
        &self,
        setup: &mut Setup,
        source: impl FnMut(&Case) -> Result<Option<String>>,
    ) -> Result<()> {
        let keeps_the_last = self.finished_round().is_some();
        setup.manifest.is_finished = false;
        setup.write(&if keeps_the_last {
            self.path().join(UNFINISHED)
        } else {
            self.path().to_owned()
        })?;
        Instances::of(self.path()).complete(setup.own_cases(), source).map(drop)
    }

    /// The manifest of the folder's own round, if that finished.
    pub fn finished_round(&self) -> Option<Manifest> {
        Manifest::read(self.path()).ok().filter(|manifest| manifest.is_finished)
    }

    /// Makes a round the folder's own. It counts as finished if each of its runs has a result.
    pub fn finish(&self, mut setup: Setup, journal: Journal) -> Result<Stored> {
        journal.syncer()?()?;
        let mut runs = setup.own_cases().flat_map(|case| &case.runs);
        let is_finished = runs.all(|run| journal.get(&run.key).is_some());
        drop(runs);
        setup.manifest.is_finished = is_finished;
        if Manifest::read(self.path()).is_ok_and(|own| own.round == setup.manifest.round) {
            self.write_manifest(&setup.manifest)?;
        } else {
            setup.write(self.path())?;
        }
        if !Stored::has_unfinished(self.path()) {
            Setup::remove(&self.path().join(UNFINISHED));
        }
        self.close_submissions(&journal)?;
        let Setup { manifest, cases } = setup.without_paths(self.path())?;
        Ok(Stored { path: self.path().to_owned(), manifest, cases, journal, repairs: Vec::new() })
    }

    /// Removes what only a cluster's jobs need, of each submission whose runs all have a result.
    /// Those files have to hold absolute paths.
    pub fn close_submissions(&self, journal: &Journal) -> Result<()> {
        let mut are_all_closed = true;
        for submission in Submission::all(self.path()) {
            are_all_closed &= submission.close_if_complete(journal)?;
        }
        let mut scripts = Submission::SCRIPTS.iter().filter(|_| are_all_closed);
        scripts.try_for_each(|name| {
            self.outputs.remove(&format!("{}/{name}", Submission::WORK_FOLDER))
        })
    }

    /// Reads the folder, and writes again what was damaged and can be rebuilt without the config.
    pub fn read_and_repair(&self) -> Result<Stored> {
        self.collect_from_tasks()?;
        let Stored { path, manifest, cases, journal, mut repairs } = Stored::read(self.path())?;
        let mut setup = Setup { manifest, cases };
        if !repairs.is_empty() {
            setup.write(&path)?;
        }
        let instances = Instances::of(&path);
        let has_a_run = |case: &&Case| case.runs.iter().any(|run| journal.get(&run.key).is_some());
        let mut lost = 0;
        let redraw = |case: &Case| Ok(instances.json(case).inspect_err(|_| lost += 1).ok());
        let restored = instances.complete(setup.cases.iter().filter(has_a_run), redraw)?;
        for (count, remedy) in [(restored, "drawn again"), (lost, "`run` restores them")] {
            let files = counted(count, "instance file");
            repairs.extend((count > 0).then(|| format!("{files} missing or damaged; {remedy}")));
        }
        Ok(Stored { path, manifest: setup.manifest, cases: setup.cases, journal, repairs })
    }

    pub fn write_manifest(&self, manifest: &Manifest) -> Result<()> {
        manifest.write_around(self.path(), || Ok(()))
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        self.outputs.write(name, contents)
    }
}
