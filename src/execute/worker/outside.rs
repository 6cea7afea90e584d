//! Runs a `[[solver]]`, as a child of the worker.

use std::fs::File;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use serde_json::{Map, Value};
use tempfile::NamedTempFile;

use super::answers::{Answers, read_objects};
use super::family;
use super::process::tail;
use crate::config::Solver;
use crate::config::limits::Limits;
use crate::execute::check::read_prices;
use crate::plan::{Job, Subject};
use crate::problems::erased::AnyInstance;
use crate::problems::{Control, Improvement, Outcome};
use crate::{Error, Result};

/// The usual numeric libraries take all cores unless one of these says otherwise.
const THREAD_VARIABLES: [&str; 4] =
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"];

/// The file that `{instance}` stands for. Dropping it removes it.
pub(super) fn instance_file(subject: &Subject, job: &Job) -> Result<NamedTempFile> {
    let input = subject.solver_input(job)?;
    let file = tempfile::Builder::new().prefix("ratiolab-").suffix(".json").tempfile();
    file.and_then(|mut file| file.write_all(input.as_bytes()).map(|()| file))
        .map_err(|cause| Error::unwritable(&std::env::temp_dir(), cause))
}

enum Event {
    Printed(Map<String, Value>),
    Exited(std::io::Result<ExitStatus>),
}

pub(super) fn run(
    solver: &Solver,
    file: &Path,
    limits: Limits,
    instance: &dyn AnyInstance,
    control: &mut Control<'_, Value>,
) -> Result<Outcome<Value>> {
    let failed =
        |cause: &dyn std::fmt::Display| Error::Failed(format!("`{}` {cause}", solver.name));
    let mut child =
        spawn(solver, file, limits).map_err(|cause| failed(&format!("did not start: {cause}")))?;
    let (Some(stdout), Some(stderr), id) = (child.stdout.take(), child.stderr.take(), child.id())
    else {
        return Err(failed(&"has no pipes"));
    };
    let (sender, events) = channel();
    let printed = sender.clone();
    std::thread::spawn(move || {
        read_objects(stdout, |object| drop(printed.send(Event::Printed(object))))
    });
    let last_words = std::thread::spawn(move || tail(stderr));
    std::thread::spawn(move || sender.send(Event::Exited(child.wait())).ok());

    let mut outcome = Outcome { factor: solver.factor, ..Outcome::default() };
    let (mut answers, mut exit) = (Answers::default(), None);
    loop {
        let patience = control.time_left().filter(|_| !outcome.timed_out && exit.is_none());
        if patience.is_some_and(|left| left.is_zero()) {
            outcome.timed_out = true;
            let others = family::descendants(id);
            others
                .into_iter()
                .chain([id])
                .for_each(|process| family::signal(process, libc::SIGTERM));
            continue;
        }
        match events.recv_timeout(patience.unwrap_or(Duration::MAX)) {
            Ok(Event::Printed(object)) => {
                if let Some(solution) =
                    answers.offer(object, |value| instance.is_well_formed(value))
                {
                    control.announce(Improvement::Solution(solution.clone()));
                }
            }
            Ok(Event::Exited(status)) => {
                exit = Some(status);
                // What it left behind would burn CPU, and hold its pipes open. After the limit they
                // may still be writing an answer, and the parent ends them.
                if !outcome.timed_out {
                    family::kill_descendants(std::process::id());
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    outcome.solution = answers.solution;
    outcome.lower_bound = answers.beside.get("lower_bound").and_then(Value::as_f64);
    let with_prices = |outcome| Ok(Outcome { prices: read_prices(&answers.beside)?, ..outcome });
    if outcome.timed_out {
        return with_prices(outcome);
    }
    let last_words = last_words.join().unwrap_or_default();
    family::reap();
    match exit {
        Some(Ok(status)) if status.success() && outcome.solution.is_some() => with_prices(outcome),
        Some(Ok(status)) if status.success() => {
            Err(failed(&format!("printed no JSON object. {last_words}").trim_end()))
        }
        Some(Ok(status)) => Err(failed(&format!("ended with {status}. {last_words}").trim_end())),
        _ => Err(failed(&"could not be waited for")),
    }
}

fn spawn(solver: &Solver, instance: &Path, limits: Limits) -> std::io::Result<Child> {
    let arguments = solver
        .command
        .iter()
        .skip(1)
        .map(|argument| argument.replace("{instance}", &instance.to_string_lossy()));
    let mut command = Command::new(&solver.program);
    command.args(arguments).current_dir(&solver.folder);
    for variable in THREAD_VARIABLES {
        // The user's environment beats our default, and the config beats both.
        if limits.threads.is_some() || std::env::var_os(variable).is_none() {
            command.env(variable, limits.threads().to_string());
        }
    }
    command.stdin(File::open(instance)?).stdout(Stdio::piped()).stderr(Stdio::piped());
    #[cfg(target_os = "linux")]
    // SAFETY: `prctl` is safe between fork and exec. It ends the solver if the worker is killed.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
    command.spawn()
}
