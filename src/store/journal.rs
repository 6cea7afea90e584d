//! `journal.jsonl`: one line per finished run. Lines are only added, and a key's newest counts.
//!
//! A line is a JSON object that ends with its round and the checksum of all that stands before
//! that. Version 1 wrote neither, and its lines count as round 0.

use std::collections::HashMap;
use std::fs::{File, OpenOptions};
use std::io::{BufRead, BufReader, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::result::{Answer, RunResult};
use super::{disk, privacy};
use crate::config::limits::Limits;
use crate::contract::settings::Settings;
use crate::outside::Transcript;
use crate::plan::{Case, Run};
use crate::program::BUILD;
use crate::{Error, Result, digest};

pub(super) const JOURNAL: &str = "journal.jsonl";
const ROUND_FIELD: &[u8] = b",\"round\":";
const CHECKSUM_FIELD: &[u8] = b",\"checksum\":\"";

/// A line without its round and checksum. It says which run it is, so that it can be understood
/// without the plan.
#[derive(Serialize)]
struct Line<'a> {
    key: &'a str,
    limits: Limits,
    result: &'a RunResult,
    problem: &'a str,
    instance: &'a str,
    instance_digest: &'a str,
    params: &'a Settings,
    algorithm: &'a str,
    options: &'a Settings,
    seed: u64,
    build: &'a str,
    solution: &'a Value,
    trace: &'a Value,
    #[serde(skip_serializing_if = "Transcript::is_empty")]
    transcript: &'a Transcript,
}

/// The part of a line that is kept in memory.
#[derive(Clone, Deserialize)]
pub(crate) struct Record {
    pub key: String,
    pub limits: Limits,
    pub result: RunResult,
    #[serde(default)]
    pub round: u64,
    checksum: Option<IgnoredAny>,
    #[serde(skip)]
    offset: u64,
}

/// The part of a line that says which run it is.
#[derive(Deserialize)]
pub(crate) struct Origin {
    pub problem: String,
    pub instance: String,
    pub instance_digest: String,
    pub params: Settings,
    pub algorithm: String,
    pub options: Settings,
    pub seed: u64,
}

pub(crate) struct Journal {
    path: PathBuf,
    records: HashMap<String, Record>,
    /// The length of its whole lines.
    length: u64,
    /// The round of the lines that it writes, or else the highest that it has read.
    round: u64,
    writer: Option<File>,
    /// The numbers of the lines that could not be read, or do not fit their checksum.
    pub damaged_lines: Vec<usize>,
}

impl Journal {
    /// Reads the rounds up to `last_round`. A missing file is an empty journal, and a last line
    /// that was cut short is no line.
    pub(super) fn read(path: &Path, last_round: u64) -> Result<Self> {
        let mut journal = Self {
            path: path.to_owned(),
            records: HashMap::new(),
            length: 0,
            round: 0,
            writer: None,
            damaged_lines: Vec::new(),
        };
        each_line(path, |number, line| {
            match parse(line) {
                Some(record) if record.round <= last_round => journal.remember(record),
                Some(_) => {}
                None => journal.damaged_lines.push(number),
            }
            journal.length += line.len() as u64;
        })?;
        Ok(journal)
    }

    /// Moves the damaged lines to a file of their own, so that they are reported only once.
    pub(super) fn without_damage(self) -> Result<Self> {
        if self.damaged_lines.is_empty() {
            return Ok(self);
        }
        let aside = self.path.with_extension("damaged");
        let (mut sound, mut damaged) = (Vec::new(), std::fs::read(&aside).unwrap_or_default());
        each_line(&self.path, |number, line| match self.damaged_lines.binary_search(&number) {
            Ok(_) => damaged.extend(line),
            Err(_) => sound.extend(line),
        })?;
        disk::replace_durably(&aside, &damaged)?;
        disk::replace_durably(&self.path, &sound)?;
        Ok(Self { damaged_lines: self.damaged_lines, ..Self::read(&self.path, u64::MAX)? })
    }

    pub(super) fn for_appending(self, round: u64) -> Result<Self> {
        let file = OpenOptions::new().create(true).append(true).open(&self.path);
        let file = file.and_then(|file| file.set_len(self.length).map(|()| file));
        let writer = Some(file.map_err(|cause| Error::unwritable(&self.path, cause))?);
        disk::sync_folder_of(&self.path);
        Ok(Self { writer, round, ..self })
    }

    pub fn round(&self) -> u64 {
        self.round
    }

    pub fn get(&self, key: &str) -> Option<&Record> {
        self.records.get(key)
    }

    pub fn records(&self) -> impl ExactSizeIterator<Item = &Record> {
        self.records.values()
    }

    /// Which runs its lines are of. It reads the file again.
    pub fn origins(&self, mut visit: impl FnMut(Origin)) -> Result<()> {
        each_line(&self.path, |_, line| {
            serde_json::from_slice(line).into_iter().for_each(&mut visit)
        })
    }

    pub fn answer(&self, key: &str) -> Result<Answer> {
        let Some(record) = self.get(key) else {
            return Ok(Answer::default());
        };
        serde_json::from_slice(&self.line_of(record)?)
            .map_err(|cause| Error::unreadable(&self.path, cause))
    }

    pub fn append(
        &mut self,
        case: &Case,
        run: &Run,
        result: RunResult,
        answer: &Answer,
    ) -> Result<()> {
        let (key, limits) = (&run.key, run.job.limits);
        let line = Line {
            key,
            limits,
            result: &result,
            problem: &case.problem,
            instance: &case.instance.name,
            instance_digest: &case.instance.digest,
            params: &case.params,
            algorithm: &run.job.algorithm,
            options: &run.job.options,
            seed: run.job.seed,
            build: BUILD,
            solution: &answer.solution,
            trace: &answer.trace,
            transcript: &answer.transcript,
        };
        let mut line =
            serde_json::to_vec(&line).map_err(|cause| Error::unwritable(&self.path, cause))?;
        line.pop();
        let (key, round) = (key.clone(), self.round);
        self.write(Record { key, limits, result, round, checksum: None, offset: 0 }, line)
    }

    /// Copies a line of another journal, as one of `round`.
    pub(super) fn copy(&mut self, other: &Self, record: &Record, round: u64) -> Result<()> {
        let mut line = other.line_of(record)?;
        let end = if record.checksum.is_some() { ROUND_FIELD } else { b"}" };
        line.truncate(rfind(&line, end).unwrap_or(0));
        self.write(Record { round, ..record.clone() }, line)
    }

    /// A way to bring the lines written so far to the disk, without holding up the next.
    pub fn syncer(&self) -> Result<impl Fn() -> Result<()> + Send + use<>> {
        let (path, file) = (self.path.clone(), self.writer.as_ref().map(File::try_clone));
        let file = file.transpose().map_err(|cause| Error::unwritable(&path, cause))?;
        Ok(move || {
            file.iter().try_for_each(disk::sync).map_err(|cause| Error::unwritable(&path, cause))
        })
    }

    /// `line` is an object that still lacks its round, its checksum and its closing brace.
    fn write(&mut self, mut record: Record, mut line: Vec<u8>) -> Result<()> {
        if privacy::may_reveal(&String::from_utf8_lossy(&line)) {
            (record.result, line) =
                anonymous(line).map_err(|cause| Error::unwritable(&self.path, cause))?;
        }
        line.extend([ROUND_FIELD, record.round.to_string().as_bytes()].concat());
        line.extend([CHECKSUM_FIELD, digest::checksum(&line).as_bytes(), b"\"}\n"].concat());
        // After a failed write the file may end in half a line, which nothing may follow.
        let mut writer = self
            .writer
            .take()
            .ok_or_else(|| Error::unwritable(&self.path, "an earlier write failed"))?;
        writer.write_all(&line).map_err(|cause| Error::unwritable(&self.path, cause))?;
        self.writer = Some(writer);
        self.remember(Record { checksum: Some(IgnoredAny), ..record });
        self.length += line.len() as u64;
        Ok(())
    }

    /// Notes a record whose line starts at the present end.
    fn remember(&mut self, record: Record) {
        self.round = self.round.max(record.round);
        if self.get(&record.key).is_none_or(|held| held.round <= record.round) {
            self.records.insert(record.key.clone(), Record { offset: self.length, ..record });
        }
    }

    fn line_of(&self, record: &Record) -> Result<Vec<u8>> {
        let mut line = Vec::new();
        let read = File::open(&self.path).and_then(|mut file| {
            file.seek(SeekFrom::Start(record.offset))?;
            BufReader::new(file).read_until(b'\n', &mut line)
        });
        read.map(|_| line).map_err(|cause| Error::unreadable(&self.path, cause))
    }
}

/// The result and the line without absolute paths, and without the user's or the machine's name in
/// what a program said. Both lines lack their closing brace.
fn anonymous(mut line: Vec<u8>) -> serde_json::Result<(RunResult, Vec<u8>)> {
    line.push(b'}');
    let mut json: Value = serde_json::from_slice(&line)?;
    for place in ["/result/message", "/result/details", "/transcript"] {
        json.pointer_mut(place).into_iter().for_each(|it| privacy::hide_in(it, privacy::anonymous));
    }
    privacy::hide_in(&mut json, privacy::without_paths);
    let mut line = serde_json::to_vec(&json)?;
    line.pop();
    Ok((RunResult::deserialize(&json["result"])?, line))
}

/// Visits each whole line, with its number.
fn each_line(path: &Path, mut visit: impl FnMut(usize, &[u8])) -> Result<()> {
    let mut reader = match File::open(path) {
        Ok(file) => BufReader::new(file),
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(()),
        Err(cause) => return Err(Error::unreadable(path, cause)),
    };
    let mut line = Vec::new();
    for number in 1.. {
        line.clear();
        reader.read_until(b'\n', &mut line).map_err(|cause| Error::unreadable(path, cause))?;
        if !line.ends_with(b"\n") {
            break;
        }
        visit(number, &line);
    }
    Ok(())
}

/// `None` if the line is damaged.
fn parse(line: &[u8]) -> Option<Record> {
    let record: Record = serde_json::from_slice(line).ok()?;
    if record.round == 0 && record.checksum.is_none() {
        return Some(record);
    }
    let (covered, rest) = line.split_at(rfind(line, CHECKSUM_FIELD)?);
    rest[CHECKSUM_FIELD.len()..].starts_with(digest::checksum(covered).as_bytes()).then_some(record)
}

fn rfind(line: &[u8], part: &[u8]) -> Option<usize> {
    line.windows(part.len()).rposition(|window| window == part)
}
