//! All that a worker is told of a run.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::config::Solver;
use crate::config::limits::Limits;
use crate::problems::catalogue;
use crate::problems::erased::Loaded;
use crate::problems::settings::Settings;

/// An instance with its problem and parameters.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Subject {
    pub problem: String,
    pub params: Settings,
    pub instance_json: Arc<String>,
}

impl Subject {
    pub fn load(&self) -> Result<Loaded> {
        catalogue::problem(&self.problem)?.load(&self.instance_json, &self.params)
    }
}

/// What to run on a subject.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Job {
    pub algorithm: String,
    pub options: Settings,
    pub seed: u64,
    pub limits: Limits,
    /// The program to run, if the algorithm is not one of this process.
    pub solver: Option<Arc<Solver>>,
}
