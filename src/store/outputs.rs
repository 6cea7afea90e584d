//! A folder of plain output files, without a manifest or a journal.

use std::path::{Path, PathBuf};

use super::disk;
use super::lock::{Lock, unusable};
use crate::Result;

/// The sole right to write into it. Files of other names are left alone.
pub(crate) struct Outputs {
    path: PathBuf,
    _lock: Lock,
}

impl Outputs {
    pub fn claim(path: &Path) -> Result<Self> {
        std::fs::create_dir_all(path).map_err(|cause| unusable(path, cause))?;
        Ok(Self { path: path.to_owned(), _lock: Lock::take(path)? })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Replaces a file all at once. Without contents, it removes what an earlier command left.
    pub fn write(&self, name: &str, contents: Option<&str>) -> Result<()> {
        match contents {
            Some(contents) => disk::replace(&self.path(name), contents.as_bytes()),
            None => {
                // Usually there is no such file.
                let _ = std::fs::remove_file(self.path(name));
                Ok(())
            }
        }
    }
}
