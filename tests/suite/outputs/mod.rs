//! What every command that writes must leave alone, and must not give away.

mod anonymity;
mod folders;
mod formulas;
mod hunts;
mod single_files;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::support::Sandbox;

const TOWNS: &str = "name,lat,lon\nAsh,50.1,8.1\nBay,50.2,8.2\nCove,50.3,8.3\n";

/// The content of each file below a folder, hidden ones too.
fn contents(folder: &Path) -> BTreeMap<PathBuf, String> {
    let mut all = BTreeMap::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            all.extend(contents(&path));
        } else {
            let bytes = std::fs::read(&path).unwrap_or_default();
            all.insert(path, String::from_utf8_lossy(&bytes).into_owned());
        }
    }
    all
}

/// The script must fail for this reason, with no result printed and no file changed.
#[track_caller]
fn assert_refused(sandbox: &Sandbox, script: &str, reason: &str) {
    let before = contents(&sandbox.path(""));
    let ran = sandbox.shell(script).exits(2).tells(&[reason]);
    assert_eq!(ran.stdout, "", "{script}");
    let after = contents(&sandbox.path(""));
    let changed = before.keys().chain(after.keys()).filter(|it| before.get(*it) != after.get(*it));
    // Taking a folder tidies its inventory.
    let changed: Vec<_> = changed.filter(|path| !path.ends_with(".ratiolab-files")).collect();
    assert!(changed.is_empty(), "{script} changed {changed:?}");
}
