//! What an algorithm is given, what it returns, and its entry in the catalogue.

use std::time::{Duration, Instant};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::settings::{Setting, Settings};
use crate::Result;
use crate::threads::Team;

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

/// News from a running algorithm, kept in case it has to be killed.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Improvement<S> {
    Solution(S),
    Bound(f64),
}

/// When a run should stop. Unlike a [`Control`], it can be shared with other threads.
#[derive(Clone, Copy, Default)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    pub fn has_passed(self) -> bool {
        self.0.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// The limit, seed and threads of one run. The default has no limit, seed 0 and one thread.
pub struct Control<'a, S> {
    deadline: Deadline,
    seed: u64,
    team: Team,
    listener: Box<dyn FnMut(Improvement<S>) + 'a>,
}

impl<S> Default for Control<'_, S> {
    fn default() -> Self {
        Self {
            deadline: Deadline::default(),
            seed: 0,
            team: Team::default(),
            listener: Box::new(|_| ()),
        }
    }
}

impl<'a, S> Control<'a, S> {
    /// Asks the algorithm to stop once `limit` has passed from now. It may take longer to do so.
    #[must_use]
    pub fn with_time_limit(self, limit: Duration) -> Self {
        Self { deadline: Deadline(Instant::now().checked_add(limit)), ..self }
    }

    /// Sets the seed of a randomised algorithm.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Lets the algorithm use so many threads. Its answer is the same for any number.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { team: Team::of(threads), ..self }
    }

    /// How many threads the algorithm may use.
    pub fn threads(&self) -> usize {
        self.team.size()
    }

    pub(crate) fn team(&self) -> &Team {
        &self.team
    }

    pub(crate) fn deadline(&self) -> Deadline {
        self.deadline
    }

    /// The seed from which an algorithm derives all its random choices.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The time until the limit, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        Some(self.deadline.0?.saturating_duration_since(Instant::now()))
    }

    /// Whether the limit has passed.
    pub fn time_is_up(&self) -> bool {
        self.deadline.has_passed()
    }

    /// Hands in the best solution so far, which counts if the run is killed before it returns.
    pub fn report_solution(&mut self, solution: S) {
        self.announce(Improvement::Solution(solution));
    }

    /// The same limit, seed and threads, with improvements going to `listener`.
    pub(crate) fn with_listener<'b, T>(
        &self,
        listener: impl FnMut(Improvement<T>) + 'b,
    ) -> Control<'b, T> {
        let (deadline, seed, team) = (self.deadline, self.seed, self.team.clone());
        Control { deadline, seed, team, listener: Box::new(listener) }
    }

    /// For a search whose solutions and bounds are not the run's.
    pub(crate) fn silent<T>(&self) -> Control<'static, T> {
        self.with_listener(|_| ())
    }

    /// For a search that has its own form of the run's solutions.
    pub(crate) fn translated<'b, T>(
        &'b mut self,
        translate: impl Fn(T) -> S + 'b,
    ) -> Control<'b, T> {
        self.silent::<T>().with_listener(move |improvement| {
            self.announce(match improvement {
                Improvement::Solution(solution) => Improvement::Solution(translate(solution)),
                Improvement::Bound(bound) => Improvement::Bound(bound),
            });
        })
    }

    pub(crate) fn announce(&mut self, improvement: Improvement<S>) {
        (self.listener)(improvement);
    }
}

/// What `list`, the config and the command line know of an algorithm.
#[derive(Debug, Clone, Copy)]
pub(crate) struct AlgorithmInfo {
    pub name: &'static str,
    pub summary: &'static str,
    pub guarantee: &'static str,
    pub source: &'static str,
    pub options: &'static [Setting],
    /// The extra columns that it may report.
    pub details: &'static [&'static str],
    /// The least memory that it takes for each pair of points, or 0 if it keeps no such table.
    pub bytes_per_pair: f64,
    /// Whether it asks if the distances are a metric. For a matrix that takes cubic time, which is
    /// then spent before the clock starts.
    pub asks_for_a_metric: bool,
}

impl AlgorithmInfo {
    /// An algorithm without options or extra columns.
    pub const fn plain(
        name: &'static str,
        summary: &'static str,
        guarantee: &'static str,
        source: &'static str,
    ) -> Self {
        Self {
            name,
            summary,
            guarantee,
            source,
            options: &[],
            details: &[],
            bytes_per_pair: 0.0,
            asks_for_a_metric: false,
        }
    }

    pub const fn with_table(self, bytes_per_pair: f64) -> Self {
        Self { bytes_per_pair, ..self }
    }

    pub const fn asking_for_a_metric(self) -> Self {
        Self { asks_for_a_metric: true, ..self }
    }
}

type Solver<I, S> = fn(&I, &Settings, &mut Control<'_, S>) -> Result<Outcome<S>>;

/// An algorithm from instances `I` to solutions `S`.
pub(crate) struct Algorithm<I, S> {
    pub info: AlgorithmInfo,
    pub solve: Solver<I, S>,
}

/// Runs a typed algorithm under `control`, turning each solution that it gives into JSON.
pub(super) fn solve_as_json<S: Serialize>(
    control: &mut Control<'_, Value>,
    solve: impl FnOnce(&mut Control<'_, S>) -> Result<Outcome<S>>,
) -> Result<Outcome<Value>> {
    let as_json = |solution: S| json!(solution);
    Ok(solve(&mut control.translated(as_json))?.map(as_json))
}
