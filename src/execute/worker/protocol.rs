//! What a worker and its parent say to each other, one JSON value per line.

use std::io::Write;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::plan::{Job, Subject};
use crate::problems::{Improvement, Outcome};
use crate::store::result::Status;

/// The hidden command that turns this program into a worker.
pub(crate) const COMMAND: &str = "worker";

#[derive(Serialize, Deserialize)]
pub(super) struct Request {
    /// `None` stands for the subject of the last request.
    pub subject: Option<Subject>,
    pub job: Job,
    /// For an outside solver.
    pub instance_file: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    /// The instance is loaded, and the clock runs.
    Started,
    Improved(Improvement<Value>),
    Finished {
        outcome: std::result::Result<Box<Outcome<Value>>, (Status, String)>,
        seconds: f64,
        peak_bytes: Option<u64>,
    },
}

pub(super) fn write_line(pipe: &mut impl Write, message: &impl Serialize) -> std::io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    pipe.write_all(&line)
}
