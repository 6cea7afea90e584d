//! One process of a user's program, and the pipes to it. Nothing here blocks for long.

use std::fs::File;
use std::io::{ErrorKind, PipeReader, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::objects::Objects;
use super::program::Program;
use super::transcript::{Capture, Transcript};
use super::{process_tree, scratch};

/// The usual numeric libraries take all cores unless one of these says otherwise.
const THREAD_VARIABLES: [&str; 4] =
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"];
/// As much as a pipe holds.
const PIPE_BYTES: usize = 1 << 16;
/// A program that prints without end is read this many times before the clock gets a look.
const READS_AT_A_TIME: usize = 16;

/// Dropping it kills the process and all that it started.
pub(super) struct Process {
    child: Child,
    exit: Option<ExitStatus>,
    /// Only a long-lived program's input is a pipe.
    input: Option<File>,
    /// The program's own end of that pipe, where every system tells whether anything is unread.
    unread: Option<PipeReader>,
    last_sent: Option<u8>,
    /// Its stdout and stderr, each until it ends.
    outputs: [Option<File>; 2],
    captures: [Capture; 2],
    pub objects: Objects,
    buffer: Vec<u8>,
}

impl Process {
    /// Without an `input` file it gets a pipe. `threads` is the config's setting, if it has one.
    pub fn start(
        program: &Program,
        arguments: &[String],
        input: Option<File>,
        threads: Option<u64>,
    ) -> std::io::Result<Self> {
        let mut command = Command::new(&program.path);
        command.args(arguments).current_dir(&program.folder).env_remove(scratch::FOLDER_VARIABLE);
        // A cluster's own setting would give it more cores than the algorithms beside it have.
        command.envs(THREAD_VARIABLES.map(|name| (name, threads.unwrap_or(1).to_string())));
        if std::env::var_os("PYTHONHASHSEED").is_none() {
            // Python would order a set of strings differently in each process.
            command.env("PYTHONHASHSEED", "0");
        }
        // Into a pipe, Python would hold an answer back until it exits.
        command.env("PYTHONUNBUFFERED", "1");
        let (stdin, unread, input) = match input {
            Some(file) => (Stdio::from(file), None, None),
            None => {
                let (reader, writer) = std::io::pipe()?;
                (reader.try_clone()?.into(), Some(reader), Some(unblocked(writer)))
            }
        };
        command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(target_os = "linux")]
        // SAFETY: `prctl` is safe between fork and exec. It ends the program if we are killed.
        unsafe {
            command.pre_exec(|| {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                Ok(())
            });
        }
        let mut child =
            if program.long_lived { spawn_lasting(&mut command) } else { command.spawn() }?;
        Ok(Self {
            input,
            unread,
            last_sent: None,
            outputs: [child.stdout.take().map(unblocked), child.stderr.take().map(unblocked)],
            child,
            exit: None,
            captures: Default::default(),
            objects: Objects::default(),
            buffer: vec![0; PIPE_BYTES],
        })
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn exit(&mut self) -> Option<ExitStatus> {
        self.exit = self.exit.or_else(|| self.child.try_wait().ok().flatten());
        self.exit
    }

    pub fn has_closed_its_outputs(&self) -> bool {
        self.outputs.iter().all(Option::is_none)
    }

    /// This process, if it is alive, and all that it is known to have started.
    pub fn tree(&self) -> Vec<u32> {
        process_tree::of_child(self.exit.is_none().then(|| self.child.id()))
    }

    /// Sends SIGTERM to it and its children.
    pub fn terminate(&self) {
        self.tree().into_iter().for_each(|member| process_tree::signal(member, libc::SIGTERM));
    }

    /// Writes as much as its input takes now, and returns the rest.
    pub fn send<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let written = self.input.as_mut().and_then(|input| input.write(bytes).ok());
        let (sent, rest) = bytes.split_at(written.unwrap_or(0));
        self.last_sent = sent.last().copied().or(self.last_sent);
        rest
    }

    pub fn was_last_sent_a_space(&self) -> bool {
        self.input.is_some() && self.last_sent == Some(b' ')
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    pub fn takes_input(&mut self) -> bool {
        self.input.is_some() && self.exit().is_none()
    }

    /// Whether it has read all that was sent.
    pub fn has_read_all(&self) -> bool {
        let Some(unread) = &self.unread else { return false };
        let mut pipe = libc::pollfd { fd: unread.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: `pipe` is one valid entry, and it outlives the call.
        unsafe { libc::poll(&mut pipe, 1, 0) == 0 }
    }

    /// Waits at most this long for it to print, or to take more input if `is_sending`.
    pub fn wait(&self, longest: Duration, is_sending: bool) {
        let watch = |pipe: Option<&File>, events| libc::pollfd {
            fd: pipe.map_or(-1, AsRawFd::as_raw_fd),
            events,
            revents: 0,
        };
        let mut pipes = [
            watch(self.outputs[0].as_ref(), libc::POLLIN),
            watch(self.outputs[1].as_ref(), libc::POLLIN),
            watch(self.input.as_ref().filter(|_| is_sending), libc::POLLOUT),
        ];
        let milliseconds = longest.as_millis() as libc::c_int;
        // SAFETY: `pipes` has three valid entries, and it outlives the call.
        let ready = unsafe { libc::poll(pipes.as_mut_ptr(), 3, milliseconds) };
        // `poll` cannot wait for less than a millisecond.
        if ready == 0 && milliseconds == 0 {
            std::thread::sleep(longest);
        }
    }

    /// Reads what it has printed, and tells whether there was any news.
    pub fn listen(&mut self) -> bool {
        let mut has_output = false;
        for (index, output) in self.outputs.iter_mut().enumerate() {
            for _ in 0..READS_AT_A_TIME {
                match output.as_mut().map(|pipe| pipe.read(&mut self.buffer)) {
                    None => break,
                    Some(Err(cause)) if cause.kind() == ErrorKind::WouldBlock => break,
                    Some(Err(cause)) if cause.kind() == ErrorKind::Interrupted => continue,
                    Some(Ok(0) | Err(_)) => *output = None,
                    Some(Ok(length)) => {
                        self.captures[index].push(&self.buffer[..length]);
                        if index == 0 {
                            self.objects.push(&self.buffer[..length]);
                        }
                    }
                }
                has_output = true;
            }
        }
        has_output
    }

    pub fn transcript(&self) -> Transcript {
        let [stdout, stderr] = self.captures.each_ref().map(Capture::text);
        Transcript { stdout, stderr, ..Transcript::default() }
    }

    /// Forgets all that it has printed so far.
    pub fn clear(&mut self) {
        (self.captures, self.objects) = Default::default();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        process_tree::kill(|| self.tree());
        // It has been killed, so this does not wait for long.
        let _ = self.child.wait();
        process_tree::reap_orphans();
    }
}

/// Linux ends the program with the very thread that started it, so that must be one that stays.
fn spawn_lasting(command: &mut Command) -> std::io::Result<Child> {
    static STARTER: LazyLock<Option<ThreadPool>> =
        LazyLock::new(|| ThreadPoolBuilder::new().num_threads(1).build().ok());
    let starter =
        STARTER.as_ref().ok_or_else(|| std::io::Error::other("no thread is to be had"))?;
    starter.install(|| command.spawn())
}

fn unblocked(pipe: impl Into<OwnedFd>) -> File {
    let pipe = File::from(pipe.into());
    // SAFETY: it sets a flag of an open descriptor.
    unsafe { libc::fcntl(pipe.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
    pipe
}
