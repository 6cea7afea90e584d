//! Noticing that an outside solver's files are edited during a sweep.

use std::collections::HashMap;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::sync::Mutex;

use indexmap::IndexMap;

use crate::config::Solver;
use crate::threads::locked;

/// What changes with a file's content, and is much cheaper to read.
type Stamp = Option<(u64, u64, [i64; 4])>;

pub(super) struct Edits<'a> {
    files: &'a IndexMap<String, Vec<PathBuf>>,
    /// For each solver, its files' last stamps, and whether they then had the planned content.
    seen: Mutex<HashMap<String, (Vec<Stamp>, bool)>>,
}

impl<'a> Edits<'a> {
    pub fn new(files: &'a IndexMap<String, Vec<PathBuf>>) -> Self {
        Self { files, seen: Mutex::default() }
    }

    /// Calls `run`, and tells whether the solver was the planned one from its start to its end.
    pub fn watching<T>(&self, solver: Option<&Solver>, run: impl FnOnce() -> T) -> (T, bool) {
        let Some((solver, files)) =
            solver.and_then(|solver| Some((solver, self.files.get(&solver.name)?)))
        else {
            return (run(), true);
        };
        let before = stamps(files);
        let was_as_planned = {
            let mut seen = locked(&self.seen);
            let (known, is_as_planned) = seen.entry(solver.name.clone()).or_default();
            if *known != before {
                known.clone_from(&before);
                *is_as_planned =
                    solver.fingerprint_now(files).is_ok_and(|now| now == solver.fingerprint);
            }
            *is_as_planned
        };
        let outcome = run();
        (outcome, was_as_planned && stamps(files) == before)
    }
}

fn stamps(files: &[PathBuf]) -> Vec<Stamp> {
    let stamp = |path: &PathBuf| {
        let file = path.metadata().ok()?;
        Some((
            file.ino(),
            file.len(),
            [file.mtime(), file.mtime_nsec(), file.ctime(), file.ctime_nsec()],
        ))
    };
    files.iter().map(stamp).collect()
}
