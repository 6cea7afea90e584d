//! The inside of a worker process.

use std::fs::File;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use serde_json::Value;

use super::memory::Peak;
use super::protocol::{Interruption, Product, Reply, Request, Task, write_line};
use super::suspension::resumptions;
use super::{family, outside};
use crate::execute::check::check;
use crate::plan::Job;
use crate::problems::erased::AnyInstance;
use crate::problems::{Control, Improvement, Outcome};
use crate::store::result::{Status, Usage};
use crate::{Error, Result};

/// A reply that takes longer to write has waited for a parent that is suspended.
const LONGEST_WRITE: Duration = Duration::from_millis(250);

/// The file of the outside solver that is running.
static INSTANCE_FILE: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Answers requests until the parent goes away.
pub(crate) fn serve() -> Result<()> {
    family::adopt_orphans();
    // The end of stderr becomes the run's message, where a backtrace would crowd out the cause.
    std::panic::set_hook(Box::new(|panic| eprintln!("{panic}")));
    let mut replies = take_stdout().map_err(|cause| Error::Failed(cause.to_string()))?;
    std::thread::spawn(end_with_the_parent);
    let mut instance: Result<Box<dyn AnyInstance>> =
        Err(Error::Failed("no instance was sent".to_owned()));
    let mut peak = Peak::default();
    while let Some(Request { subject, task }) = next_request() {
        if let Some(subject) = subject {
            // The old instance goes first, so that the two never take memory together.
            drop(instance);
            peak.forget_instance();
            instance = subject.load().and_then(|loaded| loaded.feasible());
        }
        if let (Ok(instance), Task::Solve { job, instance_file: None }) = (&instance, &task) {
            instance.prepare(&job.algorithm);
        }
        peak.start_task();
        let mut was_blocked = false;
        let mut reply = |reply: Reply| {
            let started = Instant::now();
            // A failed write means that the parent is gone, and that ends this process.
            let _ = write_line(&mut replies, &reply);
            was_blocked |= started.elapsed() > LONGEST_WRITE;
        };
        let resumed = resumptions();
        reply(Reply::Started);
        let started = Instant::now();
        let product = instance.as_deref().map_err(interruption);
        let product = product.and_then(|instance| perform(instance, task, &mut reply));
        let seconds = started.elapsed().as_secs_f64();
        let finished = Reply::Finished {
            product,
            usage: Usage { seconds, peak_bytes: peak.of_task() },
            was_held_up: was_blocked || resumptions() != resumed,
        };
        let _ = write_line(&mut replies, &finished);
    }
    Ok(())
}

fn next_request() -> Option<Request<'static>> {
    let mut line = String::new();
    std::io::stdin().read_line(&mut line).ok()?;
    serde_json::from_str(&line).ok()
}

fn perform(
    instance: &dyn AnyInstance,
    task: Task<'_>,
    reply: &mut impl FnMut(Reply),
) -> std::result::Result<Product, Interruption> {
    match task {
        Task::Solve { job, instance_file } => {
            require_memory(instance, &job)?;
            if let Ok(mut current) = INSTANCE_FILE.lock() {
                current.clone_from(&instance_file);
            }
            crate::lp::set_threads(job.limits.threads());
            let outcome = solve(instance, &job, instance_file.as_deref(), reply);
            Ok(Product::Solved(Box::new(outcome.map_err(|error| interruption(&error))?)))
        }
        Task::Check(claims) => check(instance, &claims)
            .map(Product::Checked)
            .map_err(|fault| (Status::Invalid, fault.to_string())),
    }
}

/// Refuses a run whose tables alone would pass the memory limit.
fn require_memory(instance: &dyn AnyInstance, job: &Job) -> std::result::Result<(), Interruption> {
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
        Some((solver, file)) => outside::run(solver, file, job.limits, instance, &mut control),
        None => instance.solve(&job.algorithm, &job.options, &mut control),
    }
}

fn interruption(error: &Error) -> Interruption {
    let status = match error {
        Error::Infeasible(_) => Status::Infeasible,
        Error::Unsupported(_) => Status::Unsupported,
        Error::InvalidSolution(_) => Status::Invalid,
        Error::Input(_) | Error::Failed(_) => Status::Error,
    };
    (status, error.to_string())
}

/// Waits for the pipe of requests to close, which it does however the parent ends, `kill -9`
/// included. Then it ends this process and all that it started, even in the middle of a run.
fn end_with_the_parent() {
    let mut pipe = libc::pollfd { fd: libc::STDIN_FILENO, events: libc::POLLHUP, revents: 0 };
    // SAFETY: `pipe` is one valid entry, and it outlives the call.
    while unsafe { libc::poll(&mut pipe, 1, -1) } < 1 {}
    if let Ok(Some(file)) = INSTANCE_FILE.lock().as_deref() {
        // The parent may have removed it already.
        let _ = std::fs::remove_file(file);
    }
    family::kill_all(std::process::id());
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
