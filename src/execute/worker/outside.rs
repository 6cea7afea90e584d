//! Runs a `[[solver]]`, as a child of the worker.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Map, Value, json};
use tempfile::NamedTempFile;

use super::family;
use super::process::tail;
use crate::config::Solver;
use crate::input::json;
use crate::plan::Subject;
use crate::problems::{Control, Improvement, Outcome};
use crate::{Error, Result};

/// The file that `{instance}` stands for. Dropping it removes it.
pub(super) fn instance_file(subject: &Subject, seed: u64) -> Result<NamedTempFile> {
    let mut object: Map<String, Value> = json::parse_object(&subject.instance_json)?;
    let added = [
        ("problem", json!(subject.problem)),
        ("params", json!(subject.params)),
        ("seed", json!(seed)),
    ];
    object.extend(added.map(|(key, value)| (key.to_owned(), value)));
    let file = tempfile::Builder::new().prefix("ratiolab-").suffix(".json").tempfile();
    file.and_then(|mut file| {
        file.write_all(Value::Object(object).to_string().as_bytes()).map(|()| file)
    })
    .map_err(|cause| Error::unwritable(&std::env::temp_dir(), cause))
}

enum Event {
    Printed(Value),
    Exited(std::io::Result<ExitStatus>),
}

pub(super) fn run(
    solver: &Solver,
    instance: &Path,
    control: &mut Control<'_, Value>,
) -> Result<Outcome<Value>> {
    let failed =
        |cause: &dyn std::fmt::Display| Error::Failed(format!("`{}` {cause}", solver.name));
    let mut child =
        spawn(solver, instance).map_err(|cause| failed(&format!("did not start: {cause}")))?;
    let (Some(stdout), Some(stderr), id) = (child.stdout.take(), child.stderr.take(), child.id())
    else {
        return Err(failed(&"has no pipes"));
    };
    let (sender, events) = channel();
    let printed = sender.clone();
    std::thread::spawn(move || read_solutions(stdout, &printed));
    let last_words = std::thread::spawn(move || tail(stderr));
    std::thread::spawn(move || sender.send(Event::Exited(child.wait())).ok());

    let mut outcome = Outcome { factor: solver.factor, ..Outcome::default() };
    let mut exit = None;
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
            Ok(Event::Printed(solution)) => {
                control.announce(Improvement::Solution(solution.clone()));
                outcome.solution = Some(solution);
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
    if outcome.timed_out {
        return Ok(outcome);
    }
    let last_words = last_words.join().unwrap_or_default();
    family::reap();
    match exit {
        Some(Ok(status)) if status.success() && outcome.solution.is_some() => Ok(outcome),
        Some(Ok(status)) if status.success() => {
            Err(failed(&format!("printed no JSON object. {last_words}").trim_end()))
        }
        Some(Ok(status)) => Err(failed(&format!("ended with {status}. {last_words}").trim_end())),
        _ => Err(failed(&"could not be waited for")),
    }
}

fn spawn(solver: &Solver, instance: &Path) -> std::io::Result<Child> {
    let arguments = solver
        .command
        .iter()
        .skip(1)
        .map(|argument| argument.replace("{instance}", &instance.to_string_lossy()));
    let mut command = Command::new(&solver.program);
    command.args(arguments).current_dir(&solver.folder);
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

/// Passes on each JSON object that starts a line. Other lines are taken for a log.
fn read_solutions(stdout: impl Read, events: &Sender<Event>) -> std::io::Result<()> {
    let mut stdout = BufReader::new(stdout);
    while let Some(&first) = stdout.fill_buf()?.first() {
        if first.is_ascii_whitespace() {
            stdout.consume(1);
        } else if first == b'{'
            && let Ok(mut object) =
                Value::deserialize(&mut serde_json::Deserializer::from_reader(&mut stdout))
        {
            // As in `verify`, the solution may be wrapped. Claims beside it are not read.
            let solution = object.get_mut("solution").map(Value::take).unwrap_or(object);
            let _ = events.send(Event::Printed(solution));
        } else {
            stdout.skip_until(b'\n')?;
        }
    }
    Ok(())
}
