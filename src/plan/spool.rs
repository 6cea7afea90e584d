//! Where a plan keeps its instances until a results folder takes them.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// Instance JSON by digest, in a file without a name. A grid of any size then takes no memory, and
/// leaves nothing behind however the process ends.
pub(crate) struct Spool {
    folder: PathBuf,
    file: File,
    /// The offset and the length of each instance.
    places: HashMap<String, (u64, u64)>,
}

impl Spool {
    /// It prefers the disk that `destination` will be on, since `/tmp` is often held in memory.
    pub(super) fn near(destination: &Path) -> Result<Self> {
        let destination = std::path::absolute(destination).unwrap_or_default();
        let nearest = destination.ancestors().find(|folder| folder.is_dir()).map(Path::to_owned);
        let create = |folder: PathBuf| match tempfile::tempfile_in(&folder) {
            Ok(file) => Ok(Self { folder, file, places: HashMap::new() }),
            Err(cause) => Err(Error::unwritable(&folder, cause)),
        };
        nearest
            .and_then(|folder| create(folder).ok())
            .map_or_else(|| create(std::env::temp_dir()), Ok)
    }

    pub(super) fn put(&mut self, digest: &str, json: &str) -> Result<()> {
        if !self.places.contains_key(digest) {
            let offset = self.file.seek(SeekFrom::End(0));
            let offset =
                offset.and_then(|offset| self.file.write_all(json.as_bytes()).map(|()| offset));
            let offset = offset.map_err(|cause| Error::unwritable(&self.folder, cause))?;
            self.places.insert(digest.to_owned(), (offset, json.len() as u64));
        }
        Ok(())
    }

    pub fn get(&mut self, digest: &str) -> Result<Option<String>> {
        let Some(&(offset, length)) = self.places.get(digest) else { return Ok(None) };
        let mut json = String::with_capacity(length as usize);
        let found = self.file.seek(SeekFrom::Start(offset));
        found
            .and_then(|_| (&self.file).take(length).read_to_string(&mut json))
            .map_err(|cause| Error::unreadable(&self.folder, cause))?;
        Ok(Some(json))
    }
}
