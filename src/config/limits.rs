//! The time, memory and threads that one run may take.

use std::time::Duration;

use bytesize::ByteSize;
use serde::{Deserialize, Serialize};

use super::node::{Node, Table};
use crate::Result;
use crate::contract::settings::show_value;
use crate::error::bad_input;

/// The values that `threads` may take.
pub(crate) const THREADS: std::ops::RangeInclusive<u64> = 1..=1024;

/// A limit of milliseconds is meant for the algorithm. On a busy machine the checker would miss it
/// by chance, and a good solution would be lost.
const LEAST_CHECKER_SECONDS: f64 = 2.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub seconds: Option<f64>,
    /// Resident memory.
    pub bytes: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub threads: Option<u64>,
}

impl Limits {
    pub fn time(&self) -> Option<Duration> {
        Duration::try_from_secs_f64(self.seconds?).ok()
    }

    /// These limits, and `outer`'s where these have none.
    pub fn or(self, outer: Self) -> Self {
        Self {
            seconds: self.seconds.or(outer.seconds),
            bytes: self.bytes.or(outer.bytes),
            threads: self.threads.or(outer.threads),
        }
    }

    pub fn threads(&self) -> usize {
        self.threads.unwrap_or(1) as usize
    }

    /// The checker gets as much again as the algorithm.
    pub fn for_checker(self) -> Self {
        Self { seconds: self.seconds.map(|seconds| seconds.max(LEAST_CHECKER_SECONDS)), ..self }
    }
}

/// Reads `10s`, `2min`, `500ms`, or a bare number of seconds.
pub(crate) fn parse_time(text: &str) -> Result<f64> {
    let with_unit = humantime::parse_duration(text).map(|time| time.as_secs_f64());
    match text.parse::<f64>().ok().or(with_unit.ok()) {
        Some(seconds) if seconds > 0.0 && seconds <= 1e9 => Ok(seconds),
        _ => bad_input!(
            "`{text}` is not a time limit; write a positive time such as 500ms, 60s or 2h"
        ),
    }
}

/// Reads `4GiB` or `500MB`. The unit is required: no bare number is obvious.
pub(crate) fn parse_memory(text: &str) -> Result<u64> {
    match text.parse::<ByteSize>() {
        Ok(size) if size.0 > 0 && text.ends_with(char::is_alphabetic) => Ok(size.0),
        _ => bad_input!(
            "`{text}` is not a memory limit; write a positive size such as 500MB or 4GiB"
        ),
    }
}

fn text(node: &Node<'_>) -> Result<String> {
    node.value().map(|value| show_value(&value))
}

pub(super) fn read_time(node: &Node<'_>) -> Result<f64> {
    node.locate(parse_time(&text(node)?))
}

pub(super) fn read_limits(table: &Table<'_>) -> Result<Limits> {
    Ok(Limits {
        seconds: table.read("time_limit", read_time)?,
        bytes: table.read("memory_limit", |node| node.locate(parse_memory(&text(node)?)))?,
        threads: table.read("threads", |node| node.whole(THREADS))?,
    })
}
