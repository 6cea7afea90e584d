//! All that a worker is told of a run.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::Result;
use crate::config::Solver;
use crate::config::limits::Limits;
use crate::input::json;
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

    /// What an outside solver reads: the instance JSON, with the problem, parameters and seed.
    pub fn solver_input(&self, job: &Job) -> Result<String> {
        let mut object: Map<String, Value> = json::parse_object(&self.instance_json)?;
        let added = [
            ("problem", json!(self.problem)),
            ("params", json!(self.params)),
            ("seed", json!(job.seed)),
        ];
        object.extend(added.map(|(key, value)| (key.to_owned(), value)));
        Ok(Value::Object(object).to_string())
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
