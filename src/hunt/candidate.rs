//! An instance with its parameters: what a hunt changes, scores and finally hands over.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::catalogue::mutable::MutableInstance;
use crate::config::hunt::Hunt;
use crate::contract::settings::Settings;
use crate::plan::RunInput;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Candidate {
    pub instance: MutableInstance,
    pub params: Settings,
}

impl Candidate {
    pub fn run_input(&self, hunt: &Hunt) -> RunInput {
        let instance_json = Arc::new(Value::Object(self.instance.to_json()).to_string());
        RunInput::new(&hunt.request.problem, self.params.clone(), instance_json)
    }

    pub(super) fn with_instance(&self, instance: MutableInstance) -> Self {
        Self { instance, params: self.params.clone() }
    }

    pub(super) fn scaled(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        scaled.instance.scale(factor);
        scaled
    }
}
