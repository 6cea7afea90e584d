//! One writer at a time in a results folder.

use std::fs::{File, OpenOptions, TryLockError};
use std::path::Path;

use crate::error::bad_input;
use crate::{Error, Result};

pub(super) const LOCK: &str = ".lock";

/// Held until it is dropped or the process ends.
pub(super) struct Lock {
    file: File,
    /// What the user should know if the file system has no locks.
    pub warning: Option<String>,
}

impl Lock {
    pub fn take(folder: &Path) -> Result<Self> {
        let unusable = |cause: std::io::Error| unusable(folder, cause);
        let in_use = || {
            bad_input!(
                "{} is in use by another ratiolab command; wait for it, or choose another --out",
                folder.display()
            )
        };
        let path = folder.join(LOCK);
        let file = OpenOptions::new().create(true).append(true).open(&path).map_err(unusable)?;
        let lacks_locks =
            |code: i32| [libc::ENOSYS, libc::ENOLCK, libc::EOPNOTSUPP].contains(&code);
        match file.try_lock() {
            Ok(()) => return Ok(Self { file, warning: None }),
            Err(TryLockError::WouldBlock) => return in_use(),
            Err(TryLockError::Error(cause)) if cause.raw_os_error().is_some_and(lacks_locks) => {}
            Err(TryLockError::Error(cause)) => return Err(unusable(cause)),
        }

        // Many cluster file systems have no locks. The file then names its owner, and is emptied
        // when that ends. Whether a process on another machine is alive cannot be told from here,
        // and a job that was killed there must not shut its successor out.
        let (owner, here) = (std::fs::read_to_string(&path).unwrap_or_default(), host_name());
        let warning = match owner.trim().rsplit_once(' ') {
            Some((host, process)) if host == here && is_alive(process) => return in_use(),
            Some((host, process)) if host != here => Some(format!(
                "{} cannot be locked on this file system; make sure that process {process} on {host} no longer writes to it",
                folder.display()
            )),
            _ => None,
        };
        std::fs::write(&path, format!("{here} {}\n", std::process::id())).map_err(unusable)?;
        Ok(Self { file, warning })
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // A name that stays is taken for that of a process that died.
        let _ = self.file.set_len(0);
    }
}

pub(super) fn unusable(folder: &Path, cause: std::io::Error) -> Error {
    Error::Input(format!("cannot use {} as a results folder: {cause}", folder.display()))
}

fn host_name() -> String {
    let mut name = [0u8; 256];
    // SAFETY: it writes at most the given number of bytes.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len()) };
    String::from_utf8_lossy(&name).trim_end_matches('\0').to_owned()
}

fn is_alive(process: &str) -> bool {
    let is_another = |&id: &i32| id > 0 && id.cast_unsigned() != std::process::id();
    // SAFETY: signal 0 is never delivered; it only asks whether the process exists.
    process.parse().ok().filter(is_another).is_some_and(|id| unsafe { libc::kill(id, 0) } == 0)
}
