//! Which code a run depends on. `build/fingerprints.rs` hashes it while compiling.

use std::sync::OnceLock;

use super::job::Job;
use crate::catalogue;
use crate::catalogue::added;
use crate::catalogue::erased::AnyProblem;
use crate::program::{BUILD, this_program};
use crate::{Error, Result, digest};

/// The name of each folder under `problems/`, with its hash.
static FAMILIES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/families.rs"));

/// Changes whenever the code that computes or checks such a run does.
pub(crate) fn fingerprint(problem: &str, job: &Job) -> Result<String> {
    let own = catalogue::own_problem(problem);
    // Of our code, a problem of the user's depends on the one that loads its instances.
    let loader = own.map_or_else(|| catalogue::built_in(problem).ok(), |own| own.like);
    // In a program of the user's, their lock file decides our dependencies.
    let ours = match catalogue::has_added_code() {
        true => of_executable()?,
        false => loader.and_then(of_family).unwrap_or(BUILD).to_owned(),
    };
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

fn of_family(problem: &dyn AnyProblem) -> Option<&'static str> {
    let folder = problem.type_name().split("::").skip_while(|&part| part != "problems").nth(1)?;
    FAMILIES.iter().find(|(name, _)| *name == folder).map(|(_, hash)| *hash)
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
    use crate::catalogue::PROBLEMS;

    #[test]
    fn every_problem_is_found_in_one_family() {
        for &problem in PROBLEMS {
            assert!(of_family(problem).is_some(), "{}", problem.info().name);
        }
    }
}
