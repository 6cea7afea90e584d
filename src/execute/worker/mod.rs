//! Algorithms run in long-lived child processes, because only killing one enforces a limit.

mod family;
mod memory;
mod outside;
mod process;
mod protocol;
mod serve;

use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use serde_json::Value;

use self::process::Process;
pub(crate) use self::protocol::COMMAND;
use self::protocol::{Reply, Request};
pub(crate) use self::serve::serve;
use crate::Result;
use crate::config::limits::Limits;
use crate::plan::{Job, Subject};
use crate::problems::{Improvement, Outcome};
use crate::store::result::Status;

/// How long after its time limit a run may still hand in its result.
const GRACE: Duration = Duration::from_millis(500);
const WATCH_INTERVAL: Duration = Duration::from_millis(10);

/// What a run brought back, not yet checked.
#[derive(Default)]
pub(crate) struct Attempt {
    pub outcome: Outcome<Value>,
    /// Why the algorithm did not run to its end.
    pub interruption: Option<(Status, String)>,
    pub seconds: f64,
    pub peak_bytes: Option<u64>,
}

/// Runs one job at a time, replacing its process whenever that dies or is killed.
#[derive(Default)]
pub(crate) struct Worker {
    process: Option<Process>,
    /// The instance that the process has loaded.
    loaded: Option<Subject>,
}

impl Worker {
    /// Fails only if no process can be started, or no file written for an outside solver.
    pub fn run(&mut self, subject: &Subject, job: Job) -> Result<Attempt> {
        let limits = job.limits;
        let file =
            job.solver.as_ref().map(|_| outside::instance_file(subject, job.seed)).transpose()?;
        let instance_file = file.as_ref().map(|file| file.path().to_owned());
        let mut process = match self.process.take().and_then(Process::if_alive) {
            Some(process) => process,
            None => {
                self.loaded = None;
                Process::spawn()?
            }
        };
        let is_new = self.loaded.as_ref() != Some(subject);
        self.loaded = Some(subject.clone());
        process.send(&Request { subject: is_new.then(|| subject.clone()), job, instance_file });

        let mut attempt = Attempt::default();
        let reusable = watch(&mut process, limits, &mut attempt);
        if attempt.interruption.is_none() {
            attempt.interruption = exceeded(limits, &attempt);
        }
        // After a limit or an error, a fresh process is the only state that can be trusted.
        self.process = (reusable && attempt.interruption.is_none()).then_some(process);
        Ok(attempt)
    }
}

/// Follows a job to its end. Returns whether the process finished it and awaits the next.
fn watch(process: &mut Process, limits: Limits, attempt: &mut Attempt) -> bool {
    let mut started: Option<Instant> = None;
    let mut next_look = Instant::now() + WATCH_INTERVAL;
    loop {
        let reply = process.receive(next_look);
        attempt.seconds = started.map_or(0.0, |started| started.elapsed().as_secs_f64());
        match reply {
            Ok(Reply::Started) => started = Some(Instant::now()),
            Ok(Reply::Improved(Improvement::Solution(solution))) => {
                attempt.outcome.solution = Some(solution)
            }
            Ok(Reply::Improved(Improvement::Bound(bound))) => {
                attempt.outcome.lower_bound = Some(bound)
            }
            Ok(Reply::Finished { outcome, seconds, peak_bytes }) => {
                (attempt.seconds, attempt.peak_bytes) =
                    (seconds, peak_bytes.max(attempt.peak_bytes));
                match outcome {
                    Ok(outcome) => attempt.outcome = *outcome,
                    Err(interruption) => attempt.interruption = Some(interruption),
                }
                return true;
            }
            Err(RecvTimeoutError::Disconnected) => {
                attempt.interruption = Some(process.cause_of_death());
                return false;
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if Instant::now() >= next_look {
            next_look = Instant::now() + WATCH_INTERVAL;
            if started.is_some() {
                attempt.peak_bytes = attempt.peak_bytes.max(memory::resident(process.id()));
            }
            let overdue =
                limits.seconds.is_some_and(|limit| attempt.seconds > limit + GRACE.as_secs_f64());
            if overdue || over_memory(limits, attempt).is_some() {
                return false;
            }
        }
    }
}

/// A limit counts as hit whether or not the run was caught in the act.
fn exceeded(limits: Limits, attempt: &Attempt) -> Option<(Status, String)> {
    if let Some(limit) = over_memory(limits, attempt) {
        return Some((
            Status::OutOfMemory,
            format!("passed the memory limit of {}", ByteSize(limit)),
        ));
    }
    let limit = limits.time()?;
    let late = attempt.outcome.timed_out || attempt.seconds > limit.as_secs_f64();
    late.then(|| {
        (
            Status::Timeout,
            format!("reached the time limit of {}", humantime::format_duration(limit)),
        )
    })
}

fn over_memory(limits: Limits, attempt: &Attempt) -> Option<u64> {
    limits.bytes.filter(|&limit| attempt.peak_bytes > Some(limit))
}
