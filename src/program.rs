//! The running program: its file and its fingerprint.

use std::path::PathBuf;

/// A fingerprint of this program's code and dependencies.
pub(crate) const BUILD: &str = env!("RATIOLAB_BUILD");

/// A rebuild during a sweep replaces the file, but Linux still has the program that is running.
pub(crate) fn this_program() -> PathBuf {
    let path = std::env::current_exe().ok().filter(|path| path.exists());
    path.unwrap_or_else(|| "/proc/self/exe".into())
}
