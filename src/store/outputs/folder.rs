//! The files that a command writes into its folder, among any that the user keeps there.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::inventory::Inventory;
use super::rule::{ExistingFile, Inputs};
use crate::store::disk;
use crate::store::lock::{Lock, unusable};
use crate::threads::locked;
use crate::{Error, Result, digest};

/// Where a file of ours goes that the user has edited, when we need its name again.
const EDITED: &str = "edited";
const REMEDY: &str = "choose another --out";

pub(crate) struct Outputs {
    path: PathBuf,
    inputs: Inputs,
    inventory: Mutex<Inventory>,
    notes: Mutex<Vec<String>>,
    _lock: Option<Lock>,
}

impl Outputs {
    /// Changes nothing, and the folder need not exist.
    pub fn open(path: &Path, inputs: &Inputs) -> Self {
        Self {
            path: path.to_owned(),
            inputs: inputs.clone(),
            inventory: Mutex::new(Inventory::read(path)),
            notes: Mutex::default(),
            _lock: None,
        }
    }

    /// Takes the sole right to write into the folder, until it is dropped or the process ends.
    pub fn claim(path: &Path, inputs: &Inputs) -> Result<Self> {
        std::fs::create_dir_all(path).map_err(|cause| unusable(path, cause))?;
        let mut lock = Lock::take(path)?;
        let notes = Mutex::new(Vec::from_iter(lock.note.take()));
        let outputs = Self { notes, _lock: Some(lock), ..Self::open(path, inputs) };
        locked(&outputs.inventory).save()?;
        Ok(outputs)
    }

    pub fn folder(&self) -> &Path {
        &self.path
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// What the user should hear of, since the last call.
    pub fn take_notes(&self) -> Vec<String> {
        std::mem::take(&mut locked(&self.notes))
    }

    /// The files that we have written.
    pub fn names(&self) -> Vec<String> {
        locked(&self.inventory).names()
    }

    fn existing(&self, name: &str) -> ExistingFile {
        let path = self.path(name);
        ExistingFile::of(&path, &self.inputs, |contents| {
            match locked(&self.inventory).judge(name, contents) {
                ExistingFile::Changed if path.is_symlink() => ExistingFile::Foreign,
                existing => existing,
            }
        })
    }

    /// Whether the file is there as we wrote it, and is no input.
    pub fn has_intact(&self, name: &str) -> bool {
        self.existing(name) == ExistingFile::Ours
    }

    /// Fails if `write` would refuse this name.
    pub fn reserve(&self, name: &str) -> Result<()> {
        match self.existing(name) {
            ExistingFile::Changed => Ok(()),
            existing => existing.refusal(&self.path(name), REMEDY).map_or(Ok(()), Err),
        }
    }

    /// Also fails if our file of this name has been changed.
    pub fn reserve_unchanged(&self, name: &str) -> Result<()> {
        self.existing(name).refusal(&self.path(name), REMEDY).map_or(Ok(()), Err)
    }

    /// Replaces a file all at once, so that a crash leaves the old one or the new one.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let (path, contents) = (self.path(name), contents.as_ref());
        let is_current = || std::fs::read(&path).is_ok_and(|old| old == contents);
        match self.existing(name) {
            ExistingFile::Foreign | ExistingFile::Input if is_current() => return Ok(()),
            ExistingFile::Changed if !is_current() => self.set_aside(name)?,
            _ => self.reserve(name)?,
        }
        locked(&self.inventory).add(name, contents)?;
        disk::replace(&path, contents)
    }

    fn set_aside(&self, name: &str) -> Result<()> {
        let path = self.path(name);
        let edited = std::fs::read(&path).map_err(|cause| Error::unreadable(&path, cause))?;
        let aside = format!("{EDITED}/{}/{name}", &digest::checksum(&edited)[..8]);
        self.write(&aside, edited)?;
        let (path, aside) = (path.display(), self.path(&aside));
        let note = format!("{path} had been changed; that version is now {}", aside.display());
        locked(&self.notes).push(note);
        Ok(())
    }

    /// Removes a file that is as we wrote it, and the folders that this empties. One that has been
    /// changed stays, and is the user's from now on.
    pub fn remove(&self, name: &str) -> Result<()> {
        let path = self.path(name);
        let real = |folder: Option<&Path>| folder?.canonicalize().ok();
        let is_inside = (real(path.parent()).zip(real(Some(&self.path))))
            .is_some_and(|(parent, folder)| parent.starts_with(folder));
        match self.existing(name) {
            ExistingFile::Input => return Ok(()),
            ExistingFile::Ours if !is_inside => return Ok(()),
            ExistingFile::Ours => {
                std::fs::remove_file(&path).map_err(|cause| Error::unwritable(&path, cause))?;
                let folders = path.ancestors().skip(1).take(name.matches('/').count());
                // It ends at the first folder that has other files.
                let _ = folders.into_iter().try_for_each(std::fs::remove_dir);
            }
            _ => {}
        }
        locked(&self.inventory).forget(name)
    }

    /// Writes `files`, and removes the others of ours that `is_outdated` picks by name.
    pub fn replace<C: AsRef<[u8]>>(
        &self,
        files: &indexmap::IndexMap<String, C>,
        is_outdated: impl Fn(&str) -> bool,
    ) -> Result<()> {
        // One name that is taken must not cost the other files.
        let written: Vec<_> = files.iter().map(|(name, it)| self.write(name, it)).collect();
        let names = self.names();
        let mut outdated = names.iter().filter(|it| is_outdated(it) && !files.contains_key(*it));
        outdated.try_for_each(|name| self.remove(name))?;
        written.into_iter().collect()
    }
}
