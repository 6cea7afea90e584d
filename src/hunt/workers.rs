//! The workers of a hunt. This is the only file of it that starts runs.

use crate::Result;
use crate::config::Contender;
use crate::execute::runner::Runners;
use crate::plan::{Job, RunInput};
use crate::store::result::{Answer, RunResult};
use crate::threads::try_map;

/// One run, as the checker judged it.
pub(crate) struct Run {
    pub result: RunResult,
    pub answer: Answer,
}

/// Their processes live from one run to the next. One that crashes or hangs is replaced.
pub(crate) struct Workers {
    runners: Runners,
    jobs: usize,
}

impl Workers {
    pub fn new(jobs: usize) -> Self {
        Self { runners: Runners::default(), jobs }
    }

    /// One run under its limits, judged by the problem's checker.
    pub(super) fn run(&self, contender: &Contender, input: &RunInput, seed: u64) -> Result<Run> {
        let (result, answer) = self.runners.run(input, &Job::new(contender, seed))?;
        Ok(Run { result, answer })
    }

    /// Ends the processes. Fails if a long-lived program's answers were not those of their runs.
    pub(super) fn finish(&self) -> Result<()> {
        self.runners.finish()
    }

    /// Works on several items at a time. The results are in the order of the items.
    pub(super) fn map<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(usize, &T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        try_map(items, self.jobs, |(): &mut (), index, item| work(index, item))
    }
}
