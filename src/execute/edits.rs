//! Noticing that the files of a user's solver or checker are edited during a sweep.

use std::collections::HashMap;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::SystemTime;

use indexmap::IndexMap;

use crate::catalogue;
use crate::config::Solver;
use crate::outside::Program;
use crate::threads::locked;

/// What changes with a file's content, and is much cheaper to read.
#[derive(Clone, PartialEq)]
struct Stamp {
    inode: u64,
    length: u64,
    modified: Option<SystemTime>,
    status_changed: [i64; 2],
}

/// For each file of a program. A missing file has none.
type Stamps = Vec<Option<Stamp>>;

pub(super) struct Edits<'a> {
    solver_files: &'a IndexMap<String, Vec<PathBuf>>,
    /// For each program, its files' last stamps, and whether they then had the planned content.
    seen: Mutex<HashMap<String, (Stamps, bool)>>,
}

impl<'a> Edits<'a> {
    pub fn new(solver_files: &'a IndexMap<String, Vec<PathBuf>>) -> Self {
        Self { solver_files, seen: Mutex::default() }
    }

    /// Calls `run`, and tells whether the user's solver and checker were the planned ones from its
    /// start to its end.
    pub fn watching<T>(
        &self,
        solver: Option<&Solver>,
        problem: &str,
        run: impl FnOnce() -> T,
    ) -> (T, bool) {
        let solver = solver.and_then(|it| Some((&it.program, self.solver_files.get(&it.name)?)));
        let checker = catalogue::declaration(problem).map(|it| (&it.checker, &it.files));
        let programs = || solver.iter().chain(&checker);
        let before: Vec<_> = programs().map(|(_, files)| stamps(files)).collect();
        let were_as_planned = programs()
            .zip(&before)
            .all(|((program, files), stamps)| self.is_as_planned(program, files, stamps));
        let outcome = run();
        (outcome, were_as_planned && programs().map(|(_, files)| stamps(files)).eq(before))
    }

    fn is_as_planned(
        &self,
        program: &Program,
        files: &[PathBuf],
        stamps: &[Option<Stamp>],
    ) -> bool {
        let mut seen = locked(&self.seen);
        let (known, is_as_planned) = seen.entry(program.fingerprint.clone()).or_default();
        if known != stamps {
            // A long-lived process may have loaded the edit, so taking it back does not help.
            let is_spoilt = program.long_lived && !known.is_empty() && !*is_as_planned;
            let is_intact =
                || program.fingerprint_now(files).is_ok_and(|now| now == program.fingerprint);
            (*known, *is_as_planned) = (stamps.to_vec(), !is_spoilt && is_intact());
        }
        *is_as_planned
    }
}

fn stamps(files: &[PathBuf]) -> Stamps {
    let stamp = |path: &PathBuf| {
        let file = path.metadata().ok()?;
        Some(Stamp {
            inode: file.ino(),
            length: file.len(),
            modified: file.modified().ok(),
            status_changed: [file.ctime(), file.ctime_nsec()],
        })
    };
    files.iter().map(stamp).collect()
}
