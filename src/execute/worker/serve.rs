//! The inside of a worker process.

use std::fs::File;
use std::os::fd::AsFd;
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::Instant;

use bytesize::ByteSize;
use serde_json::Value;

use super::protocol::{Reply, Request, write_line};
use super::{family, memory, outside};
use crate::plan::Job;
use crate::problems::erased::AnyInstance;
use crate::problems::{Control, Improvement, Outcome};
use crate::store::result::Status;
use crate::{Error, Result};

/// Answers requests until the parent goes away.
pub(crate) fn serve() -> Result<()> {
    family::adopt_orphans();
    // The end of stderr becomes the run's message, where a backtrace would crowd out the cause.
    std::panic::set_hook(Box::new(|panic| eprintln!("{panic}")));
    let mut replies = take_stdout().map_err(|cause| Error::Failed(cause.to_string()))?;
    // A failed write means that the parent is gone, and `requests` then ends the process.
    let mut reply = |reply: Reply| drop(write_line(&mut replies, &reply));
    let mut instance: Result<Box<dyn AnyInstance>> =
        Err(Error::Failed("no instance was sent".to_owned()));
    for Request { subject, job, instance_file } in requests() {
        if let Some(subject) = subject {
            instance = subject.load().and_then(|loaded| loaded.feasible());
        }
        let peak_is_own = memory::reset_peak();
        reply(Reply::Started);
        let started = Instant::now();
        let failure = |error: &Error| (status_of(error), error.to_string());
        let outcome = instance.as_deref().map_err(failure).and_then(|instance| {
            require_memory(instance, &job)?;
            solve(instance, &job, instance_file.as_deref(), &mut reply)
                .map_err(|error| failure(&error))
        });
        reply(Reply::Finished {
            seconds: started.elapsed().as_secs_f64(),
            outcome: outcome.map(Box::new),
            peak_bytes: memory::peak().filter(|_| peak_is_own),
        });
    }
    Ok(())
}

/// Refuses a run whose tables alone would pass the memory limit.
fn require_memory(
    instance: &dyn AnyInstance,
    job: &Job,
) -> std::result::Result<(), (Status, String)> {
    let Some(limit) = job.limits.bytes.filter(|_| job.solver.is_none()) else { return Ok(()) };
    match instance.least_bytes(&job.algorithm) {
        needed if needed > limit => Err((
            Status::OutOfMemory,
            format!(
                "not started: `{}` would need at least {} for this instance, more than the memory limit of {}",
                job.algorithm,
                ByteSize(needed),
                ByteSize(limit)
            ),
        )),
        _ => Ok(()),
    }
}

fn solve(
    instance: &dyn AnyInstance,
    job: &Job,
    instance_file: Option<&Path>,
    reply: &mut impl FnMut(Reply),
) -> Result<Outcome<Value>> {
    let mut limits = Control::<Value>::default().with_seed(job.seed);
    if let Some(time) = job.limits.time() {
        limits = limits.with_time_limit(time);
    }
    let mut best_bound = f64::NEG_INFINITY;
    let mut control = limits.with_listener(|improvement| {
        if let Improvement::Bound(bound) = improvement {
            if !bound.is_finite() || bound <= best_bound {
                return;
            }
            best_bound = bound;
        }
        reply(Reply::Improved(improvement));
    });
    match job.solver.as_deref().zip(instance_file) {
        Some((solver, file)) => outside::run(solver, file, &mut control),
        None => instance.solve(&job.algorithm, &job.options, &mut control),
    }
}

fn status_of(error: &Error) -> Status {
    match error {
        Error::Infeasible(_) => Status::Infeasible,
        Error::Unsupported(_) => Status::Unsupported,
        Error::InvalidSolution(_) => Status::Invalid,
        Error::Input(_) | Error::Failed(_) => Status::Error,
    }
}

/// Reads requests on a thread of its own. The pipe closes however the parent ends, `kill -9`
/// included, and that ends this process and all that it started, even in the middle of a run.
fn requests() -> Receiver<Request> {
    let (sender, requests) = channel();
    std::thread::spawn(move || {
        let mut instance_file = None;
        let lines = std::io::stdin().lines();
        for request in lines.map_while(|line| serde_json::from_str::<Request>(&line.ok()?).ok()) {
            instance_file.clone_from(&request.instance_file);
            let _ = sender.send(request);
        }
        // The parent may have removed it already.
        let _ = instance_file.map(std::fs::remove_file);
        family::kill_all(std::process::id());
    });
    requests
}

/// Keeps the real stdout for replies, and sends whatever a solver prints to stderr.
fn take_stdout() -> std::io::Result<File> {
    let replies = std::io::stdout().as_fd().try_clone_to_owned()?;
    // SAFETY: both descriptors are open for the life of the process.
    if unsafe { libc::dup2(libc::STDERR_FILENO, libc::STDOUT_FILENO) } < 0 {
        return Err(std::io::Error::last_os_error());
    }
    Ok(replies.into())
}
