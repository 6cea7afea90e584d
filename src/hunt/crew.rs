//! The workers of a hunt. This is the only file of it that starts runs.

use std::sync::Mutex;

use crate::Result;
use crate::config::Contender;
use crate::execute::runner::Runner;
use crate::plan::{Job, Subject};
use crate::store::result::{Answer, RunResult};
use crate::threads::{locked, try_map};

/// Its processes live from one run to the next. One that crashes or hangs is replaced.
pub(crate) struct Crew {
    idle: Mutex<Vec<Runner>>,
    jobs: usize,
}

impl Crew {
    pub fn new(jobs: usize) -> Self {
        Self { idle: Mutex::default(), jobs }
    }

    /// One run under its limits, judged by the problem's checker.
    pub(super) fn run(
        &self,
        contender: &Contender,
        subject: &Subject,
        seed: u64,
    ) -> Result<(RunResult, Answer)> {
        let Contender { name, options, limits, solver, .. } = contender.clone();
        let job = Job { algorithm: name, options, seed, limits, solver };
        let mut runner = locked(&self.idle).pop().unwrap_or_default();
        let judged = runner.run(subject, &job);
        locked(&self.idle).push(runner);
        judged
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
