//! One writer at a time in a results folder.

use std::fs::{File, OpenOptions, TryLockError};
use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, SystemTime};

use super::privacy::host_name;
use crate::error::bad_input;
use crate::{Error, Result, digest};

pub(super) const LOCK: &str = ".lock";
/// Without locks, the owner touches the file this often.
const HEARTBEAT: Duration = Duration::from_secs(1);
/// An owner on another machine counts as dead when it has missed this many.
const MISSED_HEARTBEATS: u32 = 3;

/// Held until it is dropped or the process ends.
pub(super) struct Lock {
    file: File,
    /// On a file system without locks. Dropping it ends the heartbeat.
    heartbeat: Option<Sender<()>>,
    /// Says so if the folder was taken over from a process on another machine.
    pub note: Option<String>,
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
            Ok(()) => return Ok(Self { file, heartbeat: None, note: None }),
            Err(TryLockError::WouldBlock) => return in_use(),
            Err(TryLockError::Error(cause)) if cause.raw_os_error().is_some_and(lacks_locks) => {}
            Err(TryLockError::Error(cause)) => return Err(unusable(cause)),
        }

        // Many cluster file systems have no locks. The file then names its owner, and is emptied
        // when that ends. A job that was killed must not shut its successor out.
        let owner = std::fs::read_to_string(&path).unwrap_or_default();
        // The name outlives a killed process, so it must not tell which machine that was.
        let here = format!("host-{}", &digest::key(&[&host_name()])[..6]);
        // Opening the file again makes a network file system look afresh.
        let touched = || File::open(&path).and_then(|file| file.metadata()?.modified()).ok();
        let note = match owner.split_whitespace().collect::<Vec<_>>()[..] {
            [] => None,
            [host, process] if process.parse::<u32>().is_ok() => {
                let is_here = host == here || host == host_name();
                let beats = || {
                    let before = touched();
                    std::thread::sleep(MISSED_HEARTBEATS * HEARTBEAT);
                    touched() != before
                };
                let is_running = if is_here { is_alive(process) } else { beats() };
                if is_running {
                    return in_use();
                }
                (!is_here).then(|| format!(
                    "{} cannot be locked on this file system, and is taken over from process {process} on {host}, which gives no sign of life",
                    folder.display()
                ))
            }
            _ => bad_input!("{} is not ratiolab's; choose another --out", path.display()),
        };
        std::fs::write(&path, format!("{here} {}\n", std::process::id())).map_err(unusable)?;
        let ((heartbeat, ended), beating) = (channel(), file.try_clone().map_err(unusable)?);
        std::thread::spawn(move || {
            while ended.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                // The next one may succeed.
                let _ = beating.set_modified(SystemTime::now());
            }
        });
        Ok(Self { file, heartbeat: Some(heartbeat), note })
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if self.heartbeat.is_some() {
            // A name that stays is taken for that of a process that died.
            let _ = self.file.set_len(0);
        }
    }
}

pub(super) fn unusable(folder: &Path, cause: std::io::Error) -> Error {
    Error::Input(format!("cannot use {} as a results folder: {cause}", folder.display()))
}

fn is_alive(process: &str) -> bool {
    let is_another = |&id: &i32| id > 0 && id.cast_unsigned() != std::process::id();
    // SAFETY: signal 0 is never delivered; it only asks whether the process exists.
    process.parse().ok().filter(is_another).is_some_and(|id| unsafe { libc::kill(id, 0) } == 0)
}
