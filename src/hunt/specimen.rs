//! An instance with its parameters: what a hunt changes, scores and finally hands over.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::shapes::Shape;
use crate::config::hunt::Hunt;
use crate::contract::settings::Settings;
use crate::plan::Subject;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Specimen {
    pub shape: Shape,
    pub params: Settings,
}

impl Specimen {
    pub fn subject(&self, hunt: &Hunt) -> Subject {
        let instance_json = Arc::new(Value::Object(self.shape.to_json()).to_string());
        Subject::new(&hunt.request.problem, self.params.clone(), instance_json)
    }

    pub(super) fn with_shape(&self, shape: Shape) -> Self {
        Self { shape, params: self.params.clone() }
    }

    pub(super) fn scaled(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        scaled.shape.scale(factor);
        scaled
    }
}
