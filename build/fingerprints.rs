//! Hashes of the code behind a run: its family's folder, the shared code, and the toolchain
//! with the lock file.
//!
//! A file counts unless it is known not to, so code that moves cannot drop out. A run that is computed
//! again costs time, but one that is wrongly reused costs a wrong number.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use sha2::{Digest, Sha256};

/// The folders that only start runs or read their results.
const OUTSIDE_RUNS: [&str; 4] = ["analysis/", "cli/", "hunt/", "report/"];
const FAMILIES: &str = "problems/";

/// The text of each file by its path below `src/`.
pub type Files = BTreeMap<String, String>;

pub fn read_files(folder: &Path) -> std::io::Result<Files> {
    let pattern = format!("{}/**/*.rs", glob::Pattern::escape(&folder.to_string_lossy()));
    let mut files = Files::new();
    for path in glob::glob(&pattern).map_err(std::io::Error::other)? {
        let path = path?;
        let name = path.strip_prefix(folder).map_err(std::io::Error::other)?;
        files.insert(name.to_string_lossy().into_owned(), std::fs::read_to_string(&path)?);
    }
    Ok(files)
}

/// The hash of everything.
pub fn of_build(files: &Files, toolchain: &str) -> String {
    hash(files.iter(), toolchain)
}

/// Each family's name and hash.
pub fn of_families<'a>(files: &'a Files, toolchain: &str) -> Vec<(&'a str, String)> {
    let families: BTreeSet<&str> = files.keys().filter_map(|path| family_of(path)).collect();
    let fingerprint = |&family: &&'a str| {
        let used = used_by(family, &families, files);
        let counts = |(path, _): &(&String, &String)| match family_of(path) {
            Some(owner) => used.contains(&owner),
            None => !OUTSIDE_RUNS.iter().any(|folder| path.starts_with(folder)),
        };
        (family, hash(files.iter().filter(counts), toolchain))
    };
    families.iter().map(fingerprint).collect()
}

fn family_of(path: &str) -> Option<&str> {
    Some(path.strip_prefix(FAMILIES)?.split_once('/')?.0)
}

/// The family, with those that its code names, directly or not. Radii and diameters call each other.
fn used_by<'a>(family: &'a str, families: &BTreeSet<&'a str>, files: &Files) -> Vec<&'a str> {
    let names = |user: &str, other: &str| {
        let own = files.iter().filter(|(path, _)| family_of(path) == Some(user));
        let mut code = own.flat_map(|(_, text)| text.lines());
        let paths = [format!("{other}::"), format!("{other} as ")];
        code.any(|line| !line.trim().starts_with("//") && paths.iter().any(|it| line.contains(it)))
    };
    let mut used = vec![family];
    while let Some(next) = families
        .iter()
        .find(|other| !used.contains(other) && used.iter().any(|user| names(user, other)))
    {
        used.push(next);
    }
    used
}

fn hash<'a>(files: impl Iterator<Item = (&'a String, &'a String)>, toolchain: &str) -> String {
    let mut hash = Sha256::new_with_prefix(toolchain);
    files.for_each(|(path, text)| hash.update(format!("\0{path}\0{text}")));
    hash.finalize().iter().take(8).map(|byte| format!("{byte:02x}")).collect()
}
