//! The trait that a problem implements to join the harness.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::labels::Labels;
use super::picture::Picture;
use super::reading::{self, Converted};
use super::settings::{Setting, Settings};
use super::{Algorithm, AlgorithmInfo, Generator};
use crate::Result;
use crate::input::{Document, Needs};

/// What `list`, the config and the command line know of a problem.
#[derive(Clone, Copy)]
pub(crate) struct ProblemInfo {
    pub name: &'static str,
    pub alias: Option<&'static str>,
    pub summary: &'static str,
    /// The keys of its instance JSON. Any other draws a warning.
    pub instance_keys: &'static [&'static str],
    pub parameters: &'static [Setting],
    /// What it takes from a file that is not its own JSON.
    pub needs: Needs,
    /// How such a file becomes an instance, besides the settings that all problems have.
    pub own_reading_settings: &'static [Setting],
    pub generators: &'static [Generator],
}

impl ProblemInfo {
    pub fn reading_settings(&self) -> Vec<Setting> {
        [&reading::SETTINGS, self.own_reading_settings].concat()
    }
}

/// A minimisation problem whose costs are never negative.
pub(crate) trait Problem: Sync + 'static {
    /// The instance JSON as read, before any parameter is known.
    type Data: DeserializeOwned;
    /// Data and parameters together, known to be valid.
    type Instance: 'static;
    /// The solution JSON.
    type Solution: Serialize + DeserializeOwned + 'static;

    const HAS_A_MAP: bool = false;

    fn info(&self) -> ProblemInfo;

    fn algorithms(&self) -> &'static [Algorithm<Self::Instance, Self::Solution>];

    /// The instance for a file that is not its own JSON.
    fn convert(
        &self,
        document: &Document,
        reading: &Settings,
        parameters: &Settings,
    ) -> Result<Converted>;

    /// The `n` of `runs.csv`.
    fn size(&self, data: &Self::Data) -> usize;

    /// Fails with `Error::Input` on bad data, and with `Error::Infeasible` if no solution exists.
    fn instance(&self, data: Self::Data, parameters: &Settings) -> Result<Self::Instance>;

    /// The least memory that the tables of an algorithm with `bytes_per_pair` take for this instance.
    fn table_bytes(&self, _instance: &Self::Instance, _algorithm: &AlgorithmInfo) -> f64 {
        0.0
    }

    /// What a user should know about a valid instance. It may take long, so only commands ask.
    fn warnings(&self, _instance: &Self::Instance) -> Vec<String> {
        Vec::new()
    }

    /// The cost of a feasible solution, or `Error::InvalidSolution`. It shares no solving logic
    /// with any algorithm.
    fn check(&self, instance: &Self::Instance, solution: &Self::Solution) -> Result<f64>;

    /// A drawing of a feasible solution. `trace` is the algorithm's own, or null.
    fn picture(
        &self,
        instance: &Self::Instance,
        solution: &Self::Solution,
        trace: &Value,
        labels: &Labels,
    ) -> Picture;

    /// A feasible solution with labels in place of indices.
    fn labelled(
        &self,
        instance: &Self::Instance,
        solution: &Self::Solution,
        labels: &Labels,
    ) -> Value;

    /// A feasible solution as GeoJSON, if `HAS_A_MAP` and `labels` has its places.
    fn map(
        &self,
        _instance: &Self::Instance,
        _solution: &Self::Solution,
        _labels: &Labels,
    ) -> Option<Value> {
        None
    }
}
