//! Instance generators.

use serde_json::Value;

use super::settings::{Setting, Settings};
use crate::Result;

/// From settings and a seed to the instance JSON.
type Draw = dyn Fn(&Settings, u64) -> Result<Value> + Sync;

/// A seeded source of instances. Its output for given settings and seed never changes.
#[derive(Clone, Copy)]
pub(crate) struct Generator {
    pub name: &'static str,
    pub summary: &'static str,
    pub settings: &'static [Setting],
    pub draw: &'static Draw,
}
