//! What an algorithm returns.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// What an algorithm returns. It holds no cost: only a problem's checker computes one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome<S> {
    /// The best solution found. It is `None` only if the algorithm ran out of time.
    pub solution: Option<S>,
    /// A proved lower bound on the optimum.
    pub lower_bound: Option<f64>,
    /// A number for each client, point or village, from which the family's `check_prices` proves
    /// the lower bound again.
    #[serde(default)]
    pub prices: Option<Vec<f64>>,
    /// Whether the time limit ended the search.
    pub timed_out: bool,
    /// The approximation factor that is proved for this instance and these options.
    pub(crate) factor: Option<f64>,
    /// Extra columns of `runs.csv`, as declared in `AlgorithmInfo::details`.
    pub(crate) details: IndexMap<String, Value>,
    /// What a picture can show of the algorithm's steps.
    pub(crate) trace: Value,
    /// The time that an outside solver says it took.
    #[serde(default)]
    pub(crate) own_seconds: Option<f64>,
}

impl<S> Default for Outcome<S> {
    fn default() -> Self {
        Self {
            solution: None,
            lower_bound: None,
            prices: None,
            timed_out: false,
            factor: None,
            details: IndexMap::new(),
            trace: Value::Null,
            own_seconds: None,
        }
    }
}

impl<S> Outcome<S> {
    /// What the algorithm measured on its way, by the name of its column in `runs.csv`.
    pub fn detail(&self, name: &str) -> Option<&Value> {
        self.details.get(name)
    }

    pub(crate) fn of(solution: S) -> Self {
        Self { solution: Some(solution), ..Self::default() }
    }

    pub(crate) fn map<T>(self, convert: impl FnOnce(S) -> T) -> Outcome<T> {
        Outcome {
            solution: self.solution.map(convert),
            lower_bound: self.lower_bound,
            prices: self.prices,
            timed_out: self.timed_out,
            factor: self.factor,
            details: self.details,
            trace: self.trace,
            own_seconds: self.own_seconds,
        }
    }
}
