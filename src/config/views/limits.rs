//! The limits that a claim, a slope or a target holds a figure to.

use itertools::Itertools;
use serde::{Deserialize, Serialize, Serializer};

use crate::Result;
use crate::config::node::{Node, Table};

/// Stored claims have the first two fields as a pair, so their order stays.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Limits {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_least: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_most: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub above: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub below: Option<f64>,
}

impl Limits {
    pub(super) const KEYS: [&str; 4] = ["at_most", "below", "at_least", "above"];

    pub(super) fn read(table: &Table<'_>) -> Result<Self> {
        let number = |key: &str| table.read(key, Node::number);
        let (at_least, at_most) = (number("at_least")?, number("at_most")?);
        if at_least.zip(at_most).is_some_and(|(least, most)| least > most) {
            return table.node.refuse("`at_least` is above `at_most`, so nothing could pass");
        }
        Ok(Self { at_least, at_most, above: number("above")?, below: number("below")? })
    }

    pub(super) fn as_pair<S: Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        (self.at_least, self.at_most).serialize(out)
    }

    pub fn between(least: f64, most: f64) -> Self {
        Self { at_least: Some(least), at_most: Some(most), ..Self::default() }
    }

    pub fn shifted(self, offset: f64) -> Self {
        let [at_least, at_most, above, below] =
            [self.at_least, self.at_most, self.above, self.below].map(|it| Some(it? + offset));
        Self { at_least, at_most, above, below }
    }

    pub fn lower(self) -> Option<f64> {
        self.at_least.or(self.above)
    }

    pub fn upper(self) -> Option<f64> {
        self.at_most.or(self.below)
    }

    /// `at least 1 and at most 2`, with each number as `show` writes it.
    pub fn in_words(self, show: impl Fn(f64) -> String) -> String {
        let all = [
            ("at least", self.at_least),
            ("above", self.above),
            ("at most", self.at_most),
            ("below", self.below),
        ];
        let phrase =
            |(relation, limit): (&str, Option<f64>)| Some(format!("{relation} {}", show(limit?)));
        all.into_iter().filter_map(phrase).join(" and ")
    }
}

impl std::fmt::Display for Limits {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.in_words(|number| number.to_string()))
    }
}
