//! The parent's handle on one worker process.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread::JoinHandle;
use std::time::Instant;

use super::family;
use super::protocol::{COMMAND, Reply, Request, write_line};
use crate::program::this_program;
use crate::store::result::Status;
use crate::{Error, Result};

/// How much of a dead worker's last output goes into the run's message.
const LAST_WORDS_BYTES: usize = 600;

/// Dropping it kills the worker and all that it started.
pub(super) struct Process {
    child: Child,
    requests: ChildStdin,
    replies: Receiver<Reply>,
    last_words: Option<JoinHandle<String>>,
    killed: bool,
}

impl Process {
    pub fn spawn() -> Result<Self> {
        let failed = |cause: &dyn std::fmt::Display| {
            Error::Failed(format!("cannot start a worker process: {cause}"))
        };
        let mut child = Command::new(this_program())
            .arg(COMMAND)
            // A backtrace would push the cause of a crash out of the worker's last words.
            .env("RUST_BACKTRACE", "0")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            // In a group of its own it does not hear Ctrl-C, which would be journalled as a crash.
            .process_group(0)
            .spawn()
            .map_err(|cause| failed(&cause))?;
        let (Some(requests), Some(stdout), Some(stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(failed(&"it has no pipes"));
        };
        let (sender, replies) = channel();
        std::thread::spawn(move || {
            let lines = BufReader::new(stdout).lines();
            lines
                .map_while(|line| serde_json::from_str(&line.ok()?).ok())
                .try_for_each(|reply| sender.send(reply).ok())
        });
        let last_words = Some(std::thread::spawn(move || tail(stderr)));
        Ok(Self { child, requests, replies, last_words, killed: false })
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn if_alive(self) -> Option<Self> {
        let idle = matches!(self.receive(Instant::now()), Err(RecvTimeoutError::Timeout));
        idle.then_some(self)
    }

    pub fn send(&mut self, request: &Request) {
        // If the worker is dead, the next `receive` says so.
        let _ = write_line(&mut self.requests, request);
    }

    pub fn receive(&self, deadline: Instant) -> std::result::Result<Reply, RecvTimeoutError> {
        self.replies.recv_timeout(deadline.saturating_duration_since(Instant::now()))
    }

    pub fn cause_of_death(&mut self) -> (Status, String) {
        let exit = self.kill();
        let last_words =
            self.last_words.take().and_then(|reader| reader.join().ok()).unwrap_or_default();
        let refused_memory =
            ["memory allocation of", "bad_alloc"].iter().any(|sign| last_words.contains(sign));
        let status = if refused_memory { Status::OutOfMemory } else { Status::Error };
        (status, format!("the worker died ({exit}) {last_words}").trim_end().to_owned())
    }

    fn kill(&mut self) -> String {
        // Once it has been waited for, its id may be another process's.
        if !std::mem::replace(&mut self.killed, true) {
            family::kill_all(self.id());
        }
        self.child.wait().map_or_else(|cause| cause.to_string(), |exit| exit.to_string())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Drains `stream` and returns its end on one line.
pub(super) fn tail(mut stream: impl Read) -> String {
    let (mut kept, mut chunk) = (Vec::new(), [0; 4096]);
    while let Ok(length @ 1..) = stream.read(&mut chunk) {
        kept.extend(&chunk[..length]);
        kept.drain(..kept.len().saturating_sub(LAST_WORDS_BYTES));
    }
    String::from_utf8_lossy(&kept).split_whitespace().collect::<Vec<_>>().join(" ")
}
