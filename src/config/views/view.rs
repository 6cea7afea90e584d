//! The runs that a view selects, and its name.

use serde::{Deserialize, Serialize};

use super::measure::Filter;

/// What tables, plots and pictures have in common.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct View {
    /// The stem of its files.
    pub name: String,
    pub title: String,
    pub note: Option<String>,
    pub filter: Filter,
    #[serde(default)]
    pub runs: Scope,
}

/// Which of the selected runs enter a statistic.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scope {
    /// Those on the cases that every algorithm finished.
    #[default]
    Common,
    /// Those that finished.
    Finished,
    /// Also those that a limit cut off, with what they had by then.
    All,
}
