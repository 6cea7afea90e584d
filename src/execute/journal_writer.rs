//! A sweep's way into its journal, which keeps out the results of a program that has been refused.

use std::collections::HashSet;

use super::runner::Refusal;
use crate::Result;
use crate::catalogue;
use crate::plan::{Case, Run};
use crate::store::Journal;
use crate::store::result::{Answer, RunResult, Status};

pub(super) struct JournalWriter<'a> {
    journal: &'a mut Journal,
    /// All of the sweep's runs, reused ones included.
    runs: Vec<(&'a Case, &'a Run)>,
    refused_keys: HashSet<&'a str>,
}

impl<'a> JournalWriter<'a> {
    pub fn new(journal: &'a mut Journal, runs: Vec<(&'a Case, &'a Run)>) -> Self {
        Self { journal, runs, refused_keys: HashSet::new() }
    }

    pub fn is_refused(&self, run: &Run) -> bool {
        self.refused_keys.contains(run.key.as_str())
    }

    pub fn append(
        &mut self,
        case: &Case,
        run: &Run,
        result: RunResult,
        answer: &Answer,
    ) -> Result<()> {
        if self.is_refused(run) { Ok(()) } else { self.journal.append(case, run, result, answer) }
    }

    /// Makes an error of each run that the program solves or checks: past, present and to come.
    pub fn refuse(&mut self, Refusal { program, message }: &Refusal) -> Result<()> {
        for &(case, run) in self.runs.iter().filter(|(case, _)| case.infeasible.is_none()) {
            let solver = run.job.solver.as_ref().map(|solver| &solver.program);
            let checker = catalogue::declaration(&case.problem).map(|problem| &problem.checker);
            let is_involved =
                solver.into_iter().chain(checker).any(|it| it.fingerprint == *program);
            if is_involved && self.refused_keys.insert(&run.key) {
                let result = RunResult::bare(Status::Error, message.clone());
                self.journal.append(case, run, result, &Answer::default())?;
            }
        }
        Ok(())
    }
}
