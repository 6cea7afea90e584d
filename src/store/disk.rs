//! Writing a file so that a crash leaves either the old one or the new one.

use std::fs::{File, Permissions};
use std::io::{ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::{Error, Result};

/// A file is written under a name that ends like this before it takes its own.
pub(super) const DRAFT: &str = ".draft";

/// For a file that can be made again. It survives the death of the process, but perhaps not that
/// of the machine.
pub(super) fn replace(path: &Path, contents: &[u8]) -> Result<()> {
    write(path, contents, |_| Ok(()))
}

/// Also waits until the file is on the disk.
pub(super) fn replace_durably(path: &Path, contents: &[u8]) -> Result<()> {
    write(path, contents, sync)?;
    sync_folder_of(path);
    Ok(())
}

fn write(path: &Path, contents: &[u8], settle: fn(&File) -> std::io::Result<()>) -> Result<()> {
    let folder = path.with_file_name(".");
    let permissions = path.metadata().map_or(Permissions::from_mode(0o666), |it| it.permissions());
    // The draft gets a name that no file has, and is removed if anything fails.
    let mut drafts = tempfile::Builder::new();
    drafts.prefix(".").suffix(DRAFT).permissions(permissions);
    let write = || {
        let mut draft = drafts.tempfile_in(&folder).or_else(|_| {
            std::fs::create_dir_all(path.parent().unwrap_or(path))?;
            drafts.tempfile_in(&folder)
        })?;
        draft.as_file_mut().write_all(contents)?;
        settle(draft.as_file())?;
        draft.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|cause| Error::unwritable(path, cause))
}

/// A file system that has no way to sync is used as it is.
pub(super) fn sync(file: &File) -> std::io::Result<()> {
    match file.sync_data() {
        Err(cause) if matches!(cause.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => {
            Ok(())
        }
        synced => synced,
    }
}

/// Makes a new name last. Not every file system can, and none needs it for the content.
pub(super) fn sync_folder_of(path: &Path) {
    let _ = File::open(path.with_file_name(".")).and_then(|folder| folder.sync_all());
}
