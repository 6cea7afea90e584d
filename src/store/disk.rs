//! Writing a file so that a crash leaves either the old one or the new one.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::Path;

use crate::{Error, Result};

/// A file is written under a name that ends like this before it takes its own.
pub(super) const DRAFT: &str = ".draft";

/// For a file that can be made again. It survives the death of the process, but perhaps not that
/// of the machine.
pub(super) fn replace(path: &Path, contents: &[u8]) -> Result<()> {
    write(path, &path.with_file_name(DRAFT), contents, |_| Ok(()))
}

/// Also waits until the file is on the disk.
pub(crate) fn replace_durably(path: &Path, contents: &[u8]) -> Result<()> {
    write(path, &path.with_added_extension("draft"), contents, sync)?;
    sync_folder_of(path);
    Ok(())
}

fn write(
    path: &Path,
    draft: &Path,
    contents: &[u8],
    settle: fn(&File) -> std::io::Result<()>,
) -> Result<()> {
    let file = File::create(draft).or_else(|_| {
        std::fs::create_dir_all(path.parent().unwrap_or(path))?;
        File::create(draft)
    });
    file.and_then(|mut file| file.write_all(contents).and_then(|()| settle(&file)))
        .and_then(|()| std::fs::rename(draft, path))
        .map_err(|cause| Error::unwritable(path, cause))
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
