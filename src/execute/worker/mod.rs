//! Algorithms and checkers run in long-lived child processes, because only killing one enforces a
//! limit.

mod answers;
mod family;
mod memory;
mod outside;
mod process;
mod protocol;
mod serve;
mod suspension;
mod watch;

use std::borrow::Cow;

use self::process::Process;
pub(crate) use self::protocol::COMMAND;
use self::protocol::{Request, Task};
pub(crate) use self::serve::serve;
pub(crate) use self::watch::Attempt;
use crate::Result;
use crate::config::limits::Limits;
use crate::execute::check::Claims;
use crate::plan::{Job, Subject};

/// Does one task at a time, replacing its process whenever that dies or is killed.
#[derive(Default)]
pub(crate) struct Worker {
    /// The process, and the instance that it has loaded.
    idle: Option<(Process, Subject)>,
}

impl Worker {
    /// Fails only if no process can be started, or no file written for an outside solver.
    pub fn solve(&mut self, subject: &Subject, job: &Job) -> Result<Attempt> {
        let file = job.solver.as_ref().map(|_| outside::instance_file(subject, job)).transpose()?;
        let instance_file = file.as_ref().map(|file| file.path().to_owned());
        self.perform(subject, Task::Solve { job: Cow::Borrowed(job), instance_file }, job.limits)
    }

    /// A solution that the checker refuses gives the interruption `Status::Invalid`.
    pub fn check(
        &mut self,
        subject: &Subject,
        claims: Claims<'_>,
        limits: Limits,
    ) -> Result<Attempt> {
        self.perform(subject, Task::Check(claims), limits)
    }

    fn perform(&mut self, subject: &Subject, task: Task<'_>, limits: Limits) -> Result<Attempt> {
        let (mut process, loaded) = match self.idle.take().filter(|(process, _)| process.is_idle())
        {
            Some((process, loaded)) => (process, Some(loaded).filter(|loaded| loaded == subject)),
            None => (Process::spawn()?, None),
        };
        process
            .send(&Request { subject: loaded.is_none().then_some(Cow::Borrowed(subject)), task });
        let attempt = watch::watch(&mut process, limits);
        // After a limit or an error, a fresh process is the only state that can be trusted.
        if attempt.interruption.as_ref().is_none_or(|(status, _)| status.is_a_refusal()) {
            self.idle = Some((process, loaded.unwrap_or_else(|| subject.clone())));
        }
        Ok(attempt)
    }
}
