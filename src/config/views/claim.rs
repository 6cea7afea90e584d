//! `[[claim]]`: what a paper says, and the rule by which runs confirm it.

use serde::{Deserialize, Serialize};

use super::{Measure, View};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Claim {
    /// Its name is the source, and its title the statement.
    pub view: View,
    /// The published value in words.
    pub stated: Option<String>,
    pub by: Vec<String>,
    pub measure: Measure,
    pub rule: Rule,
}

/// What must hold in every cell.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    /// Relative to the published value.
    Within(f64),
    Between(Option<f64>, Option<f64>),
    Rising,
    Falling,
    /// Without a number, each run's own proved factor.
    Factor(Option<f64>),
    NotTestable(String),
}
