//! `known`: optima and best costs from elsewhere, which an experiment's runs are checked against.

use std::path::Path;

use indexmap::IndexMap;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::grid::Grid;
use super::node::Node;
use crate::Result;
use crate::contract::settings::{Setting, Settings};

const KEYS: [&str; 4] = ["file", "optimum", "best", "seconds"];

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct KnownCost {
    pub cost: f64,
    /// Otherwise some solution has this cost, and a run may beat it.
    pub is_optimal: bool,
    /// The time that its source took.
    #[serde(default)]
    pub seconds: Option<f64>,
}

/// A cost, and the cases that it is known for.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Known {
    /// How the file's path ends.
    file: Option<String>,
    params: IndexMap<String, Value>,
    pub value: KnownCost,
}

impl Known {
    /// Each case must have exactly one entry, so that a misspelt entry cannot turn a check off.
    pub(super) fn read_all(
        list: &Node<'_>,
        files: &[&String],
        params: &Grid,
        declared: &[Setting],
    ) -> Result<Vec<Self>> {
        let all: Vec<Self> =
            list.items()?.iter().map(|entry| Self::read(entry, declared)).try_collect()?;
        for (file, point) in files.iter().cartesian_product(&params.points(declared)?) {
            let count = all.iter().filter(|known| known.is_for(file, point)).count();
            if count != 1 {
                let case = format!("{file} {}", point.without_defaults(declared));
                return list.refuse(format!(
                    "`known` needs one entry for each case, but has {count} for {}",
                    case.trim_end()
                ));
            }
        }
        Ok(all)
    }

    pub fn is_for(&self, file: &str, params: &Settings) -> bool {
        self.file.as_ref().is_none_or(|ending| Path::new(file).ends_with(ending))
            && self.params.iter().all(|(name, value)| params.value(name) == Some(value))
    }

    fn read(node: &Node<'_>, declared: &[Setting]) -> Result<Self> {
        let keys = KEYS.into_iter().chain(declared.iter().map(|setting| setting.name));
        let table = node.table(&keys.collect_vec())?;
        let (given, is_optimal) = match (table.get("optimum"), table.get("best")) {
            (Some(optimum), None) => (optimum, true),
            (None, Some(best)) => (best, false),
            _ => return node.refuse("an entry of `known` needs either `optimum` or `best`"),
        };
        let cost = given.number()?;
        if cost < 0.0 {
            return given.refuse("a cost cannot be negative");
        }
        let seconds = table.read("seconds", |time| match time.number()? {
            seconds if seconds > 0.0 => Ok(seconds),
            _ => time.refuse("a time must be positive"),
        })?;
        let mut params = IndexMap::new();
        for setting in declared {
            let value = table.read(setting.name, |at| at.locate(setting.accept(&at.list()?)))?;
            params.extend(value.map(|value| (setting.name.to_owned(), value)));
        }
        Ok(Self {
            file: table.text("file")?,
            params,
            value: KnownCost { cost, is_optimal, seconds },
        })
    }
}
