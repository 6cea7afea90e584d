//! The parent's handle on one worker process.

use std::io::{BufRead, BufReader, Read};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::RecvTimeoutError;
use std::thread::JoinHandle;
use std::time::Instant;

use tempfile::TempDir;

use super::protocol::{COMMAND, Interruption, Reply, Request, write_line};
use crate::outside::{process_tree, scratch};
use crate::program::this_program;
use crate::store::result::Status;
use crate::{Error, Result};

/// How much of a dead worker's last output goes into the run's message.
const LAST_WORDS_BYTES: usize = 600;
/// As much as a pipe holds, so that one read empties it.
const PIPE_BYTES: usize = 1 << 16;

/// Dropping it kills the worker and all that it started.
pub(super) struct Process {
    child: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    /// The start of a reply whose end has not come yet.
    line: Vec<u8>,
    last_words: Option<JoinHandle<String>>,
    killed: bool,
    /// It is removed once the worker is dead.
    _scratch: Option<TempDir>,
}

impl Process {
    pub fn spawn(needs_a_folder: bool) -> Result<Self> {
        let failed = |cause: &dyn std::fmt::Display| {
            Error::Failed(format!("cannot start a worker process: {cause}"))
        };
        let folder = needs_a_folder.then(|| TempDir::with_prefix("ratiolab-")).transpose();
        let folder = folder.map_err(|cause| Error::unwritable(&std::env::temp_dir(), cause))?;
        let mut child = Command::new(this_program())
            .env_remove(scratch::FOLDER_VARIABLE)
            .envs(folder.iter().map(|folder| (scratch::FOLDER_VARIABLE, folder.path())))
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
        let last_words = Some(std::thread::spawn(move || tail(stderr)));
        Ok(Self {
            child,
            requests,
            replies: BufReader::with_capacity(PIPE_BYTES, stdout),
            line: Vec::new(),
            last_words,
            killed: false,
            _scratch: folder,
        })
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Whether it is alive and silent. A dead worker's pipe is at its end, and so can be read.
    pub fn is_idle(&self) -> bool {
        !self.can_read_by(Instant::now())
    }

    pub fn send(&mut self, request: &Request<'_>) {
        // If the worker is dead, the next `receive` says so.
        let _ = write_line(&mut self.requests, request);
    }

    pub fn receive(&mut self, deadline: Instant) -> std::result::Result<Reply, RecvTimeoutError> {
        while !self.line.ends_with(b"\n") {
            if !self.can_read_by(deadline) {
                return Err(RecvTimeoutError::Timeout);
            }
            let Ok(mut chunk @ [_, ..]) = self.replies.fill_buf() else {
                return Err(RecvTimeoutError::Disconnected);
            };
            let length = chunk.read_until(b'\n', &mut self.line).unwrap_or_default();
            self.replies.consume(length);
        }
        let line = std::mem::take(&mut self.line);
        serde_json::from_slice(&line).map_err(|_| RecvTimeoutError::Disconnected)
    }

    fn can_read_by(&self, deadline: Instant) -> bool {
        let fd = self.replies.get_ref().as_raw_fd();
        let mut pipe = libc::pollfd { fd, events: libc::POLLIN, revents: 0 };
        let wait = deadline.saturating_duration_since(Instant::now()).as_micros().div_ceil(1000);
        // SAFETY: `pipe` is one valid entry, and it outlives the call.
        !self.replies.buffer().is_empty() || unsafe { libc::poll(&mut pipe, 1, wait as i32) } > 0
    }

    /// Also returns the end of what the worker printed.
    pub fn cause_of_death(&mut self) -> (Interruption, String) {
        let exit = self.kill();
        let last_words =
            self.last_words.take().and_then(|reader| reader.join().ok()).unwrap_or_default();
        let refused_memory =
            ["memory allocation of", "bad_alloc"].iter().any(|sign| last_words.contains(sign));
        let status = if refused_memory { Status::OutOfMemory } else { Status::Error };
        let message = format!("the worker died ({exit})\n{last_words}");
        ((status, message.trim_end().to_owned()), last_words)
    }

    fn kill(&mut self) -> String {
        // Once it has been waited for, its id may be another process's.
        if !std::mem::replace(&mut self.killed, true) {
            process_tree::kill_all(self.id());
        }
        self.child.wait().map_or_else(|cause| cause.to_string(), |exit| exit.to_string())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Drains `stream` and returns its end.
fn tail(mut stream: impl Read) -> String {
    let (mut kept, mut chunk) = (Vec::new(), [0; 4096]);
    while let Ok(length @ 1..) = stream.read(&mut chunk) {
        kept.extend(&chunk[..length]);
        kept.drain(..kept.len().saturating_sub(LAST_WORDS_BYTES));
    }
    String::from_utf8_lossy(&kept).into_owned()
}
