//! `journal.jsonl`: one line per finished run. Lines are only ever added; a key's last line counts.

use std::collections::HashMap;
use std::fs::{File, OpenOptions};
use std::io::{BufRead, BufReader, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::config::limits::Limits;
use crate::plan::{Case, Run};
use crate::problems::settings::Settings;
use crate::program::BUILD;
use crate::store::result::{Answer, RunResult};
use crate::{Error, Result};

/// A whole line. It says which run it is, so that it can be understood without the plan.
#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    record: &'a Record,
    problem: &'a str,
    instance: &'a str,
    instance_digest: &'a str,
    params: &'a Settings,
    algorithm: &'a str,
    options: &'a Settings,
    seed: u64,
    build: &'a str,
    #[serde(flatten)]
    answer: Answer,
}

/// The part of a line that is kept in memory.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Record {
    key: String,
    pub limits: Limits,
    pub result: RunResult,
    #[serde(skip)]
    offset: u64,
}

pub(crate) struct Journal {
    path: PathBuf,
    records: HashMap<String, Record>,
    /// The length of its whole lines.
    length: u64,
    writer: Option<File>,
    /// The numbers of the lines that could not be read.
    pub damaged_lines: Vec<usize>,
}

impl Journal {
    /// A missing file is an empty journal, and a last line that was cut short is no line.
    pub(super) fn read(path: &Path) -> Result<Self> {
        let mut journal = Self {
            path: path.to_owned(),
            records: HashMap::new(),
            length: 0,
            writer: None,
            damaged_lines: Vec::new(),
        };
        let mut reader = match File::open(path) {
            Ok(file) => BufReader::new(file),
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(journal),
            Err(cause) => return Err(Error::unreadable(path, cause)),
        };
        for number in 1.. {
            let mut line = Vec::new();
            reader.read_until(b'\n', &mut line).map_err(|cause| Error::unreadable(path, cause))?;
            if !line.ends_with(b"\n") {
                break;
            }
            match serde_json::from_slice(&line) {
                Ok(record) => journal.remember(record),
                Err(_) => journal.damaged_lines.push(number),
            }
            journal.length += line.len() as u64;
        }
        Ok(journal)
    }

    pub(super) fn for_appending(self) -> Result<Self> {
        let file = OpenOptions::new().create(true).append(true).open(&self.path);
        let file = file.and_then(|file| file.set_len(self.length).map(|()| file));
        Ok(Self {
            writer: Some(file.map_err(|cause| Error::unwritable(&self.path, cause))?),
            ..self
        })
    }

    pub fn get(&self, key: &str) -> Option<&Record> {
        self.records.get(key)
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
        answer: Answer,
    ) -> Result<()> {
        let record = Record { key: run.key.clone(), limits: run.job.limits, result, offset: 0 };
        let line = Line {
            record: &record,
            problem: &case.problem,
            instance: &case.instance.name,
            instance_digest: &case.instance.digest,
            params: &case.params,
            algorithm: &run.job.algorithm,
            options: &run.job.options,
            seed: run.job.seed,
            build: BUILD,
            answer,
        };
        let mut line =
            serde_json::to_vec(&line).map_err(|cause| Error::unwritable(&self.path, cause))?;
        line.push(b'\n');
        self.write(record, &line)
    }

    /// Copies a line of another journal.
    pub(super) fn copy(&mut self, other: &Self, record: &Record) -> Result<()> {
        self.write(record.clone(), &other.line_of(record)?)
    }

    fn write(&mut self, record: Record, line: &[u8]) -> Result<()> {
        // After a failed write the file may end in half a line, which nothing may follow.
        let mut writer = self
            .writer
            .take()
            .ok_or_else(|| Error::unwritable(&self.path, "an earlier write failed"))?;
        writer.write_all(line).map_err(|cause| Error::unwritable(&self.path, cause))?;
        self.writer = Some(writer);
        self.remember(record);
        self.length += line.len() as u64;
        Ok(())
    }

    /// Notes a record whose line starts at the present end.
    fn remember(&mut self, record: Record) {
        self.records.insert(record.key.clone(), Record { offset: self.length, ..record });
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
