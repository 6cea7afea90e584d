//! One run from start to end: the algorithm in one worker, and then the checker in another.

use std::borrow::Cow;

use super::check::Claims;
use super::judge::judge;
use super::worker::{Attempt, Worker};
use crate::Result;
use crate::plan::{Job, Subject};
use crate::store::result::{Answer, RunResult};

/// A run that is suspended again and again, as under gang scheduling, must still come to an end.
const MOST_ATTEMPTS: usize = 5;
/// A run that finished in spite of a suspension has the lost time taken off, to within about 10 ms.
/// Below this many seconds that is too coarse, and it is cheap to run it again.
const SECONDS_WORTH_KEEPING: f64 = 10.0;

/// Runs and judges one job after another. It starts its processes when it first needs them.
#[derive(Default)]
pub(crate) struct Runner {
    solver: Worker,
    /// Its own process, so that no algorithm can touch it or gain from what it has computed.
    checker: Worker,
}

impl Runner {
    /// Whatever the algorithm or the checker does is a result. An error is the machine's: no
    /// process could be started, or no file written.
    pub fn run(&mut self, subject: &Subject, job: &Job) -> Result<(RunResult, Answer)> {
        let attempt = undisturbed(|| self.solver.solve(subject, job))?;
        let (outcome, is_trusted) = (&attempt.outcome, job.solver.is_none());
        let claims = |solution| Claims {
            solution: Cow::Borrowed(solution),
            lower_bound: outcome.lower_bound,
            prices: outcome.prices.as_deref().map(Cow::Borrowed),
            is_trusted,
        };
        let limits = job.limits.for_checker();
        let check =
            |solution| undisturbed(|| self.checker.check(subject, claims(solution), limits));
        let check = outcome.solution.as_ref().map(check).transpose()?;
        Ok(judge(attempt, check, is_trusted))
    }
}

/// Tries again while a suspension spoils the attempt.
fn undisturbed(mut attempt: impl FnMut() -> Result<Attempt>) -> Result<Attempt> {
    for _ in 1..MOST_ATTEMPTS {
        let attempt = attempt()?;
        let is_worth_keeping =
            !attempt.timed_out() && attempt.usage.seconds > SECONDS_WORTH_KEEPING;
        if !attempt.was_disturbed || is_worth_keeping {
            return Ok(attempt);
        }
    }
    attempt()
}
