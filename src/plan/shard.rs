//! A part of a plan, to be run on its own.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::bad_input;
use crate::{Error, Result};

/// Every `count`-th case from `index` on. All runs of a case share a shard, so its ratios are final.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    pub fn has(self, position: usize) -> bool {
        position % self.count == self.index
    }

    pub fn select<I: IntoIterator>(self, cases: I) -> impl Iterator<Item = I::Item> {
        cases.into_iter().skip(self.index).step_by(self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) if index < count => Ok(Self { index, count }),
            _ => bad_input!("expected I/N with I from 0 to N - 1, such as 0/4"),
        }
    }
}
