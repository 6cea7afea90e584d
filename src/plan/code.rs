//! Which code a run depends on. `build/fingerprints.rs` finds that out while compiling.
//!
//! A family has three kinds of hash. The checker's covers the family's catalogue without its
//! algorithms, and the harness's judging; an outside solver's runs depend on it. An algorithm's
//! adds the file of its `Algorithm` constant, with all that this file uses. The family's covers all
//! its files, and serves any algorithm whose constant could not be found by its name.

use std::sync::OnceLock;

use super::job::Job;
use crate::problems::{added, catalogue};
use crate::program::{BUILD, this_program};
use crate::{Error, Result, digest};

/// The names in a family's catalogue, among them its problems', and the hashes of its checker, of
/// all its code, and of each algorithm by name.
type Family = (&'static [&'static str], &'static str, &'static str, Algorithms);
type Algorithms = &'static [(&'static str, &'static str)];

static FAMILIES: &[Family] = include!(concat!(env!("OUT_DIR"), "/families.rs"));

/// Changes whenever the code that computes or checks such a run does.
pub(crate) fn fingerprint(problem: &str, job: &Job) -> Result<String> {
    let own = catalogue::own_problem(problem);
    // Of our code, a problem of the user's depends on the one that loads its instances.
    let loader = own.map_or(problem, |own| own.like.map_or("", |model| model.info().name));
    let families =
        FAMILIES.iter().filter(|(names, ..)| !loader.is_empty() && names.contains(&loader));
    let ours: String = match &job.solver {
        _ if runs_added_code(problem, job) => of_executable()?,
        Some(_) => families.map(|&(_, checker, ..)| checker).collect(),
        None => families.map(|family| of_algorithm(family, &job.algorithm)).collect(),
    };
    let ours = if ours.is_empty() { BUILD } else { &ours };
    let solver = job.solver.as_ref().map_or(String::new(), |solver| solver.fingerprint());
    let declaration = own.and_then(|own| own.declaration.as_ref());
    let checker = declaration.map_or("", |it| &it.checker.fingerprint);
    Ok(format!("{ours}+{solver}{checker}"))
}

/// Whether `fingerprint` covers all that such a run depends on. What the user's code imports or
/// reads cannot be seen from outside, so there it takes the user's word.
pub(crate) fn is_fully_known(problem: &str, job: &Job) -> bool {
    job.solver.as_ref().is_none_or(|solver| solver.program.has_sources)
        && catalogue::declaration(problem).is_none_or(|problem| problem.checker.has_sources)
        && (!runs_added_code(problem, job) || added::SOURCES.get().is_some())
}

/// Whether the algorithm or the checker is a Rust function of the user's.
fn runs_added_code(problem: &str, job: &Job) -> bool {
    catalogue::own_problem(problem).is_some_and(|own| own.declaration.is_none())
        || (job.solver.is_none() && added::find(problem, &job.algorithm).is_some())
}

fn of_algorithm(&(_, _, whole, algorithms): &Family, name: &str) -> &'static str {
    algorithms.iter().find(|(known, _)| *known == name).map_or(whole, |(_, hash)| hash)
}

/// The source of an added algorithm is unknown, so all of the program stands for it, together with
/// the files that it is said to read.
fn of_executable() -> Result<String> {
    static DIGEST: OnceLock<Result<String>> = OnceLock::new();
    let read = || {
        let files = added::SOURCES.get().into_iter().flatten().cloned().chain([this_program()]);
        files
            .map(|file| digest::of_file(&file).map_err(|cause| Error::unreadable(&file, cause)))
            .collect()
    };
    DIGEST.get_or_init(read).clone()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::catalogue::PROBLEMS;

    #[test]
    fn every_problem_is_found_in_one_family() {
        for name in PROBLEMS.iter().map(|problem| problem.info().name) {
            let families = FAMILIES.iter().filter(|(names, ..)| names.contains(&name));
            assert_eq!(families.count(), 1, "{name}");
        }
    }
}
