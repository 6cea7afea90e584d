//! The check that MIP solvers call a debug solution. It is compiled into the tests alone.
//!
//! A test hands a search a known optimum, which the search never uses. The search only restates it in
//! its own terms, as a [`Watched`] solution, and follows it down the tree. It panics if a cut excludes
//! that solution, if a node that holds it gets a bound above its cost, or if it is ruled out while no
//! solution as cheap is known. So a fault shows even where the answer would have come out right.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::TOLERANCE;

/// The share of its cost that a known solution may owe to the rounding of the search that found it.
const ROUNDING: f64 = 2e-8;

/// What a test hands to the searches of its thread.
#[derive(Clone, Default)]
pub(crate) struct DebugSolution {
    pub optimum: Value,
    /// The solution to start from, in place of the search's own.
    pub start: Option<Value>,
    /// Turns roundings and local searches off, so that the optimum is only found at its own leaf.
    pub withholds_heuristics: bool,
    /// The search that is to go wrong on purpose, to show that the check notices.
    pub planted: Option<&'static str>,
}

/// How often each search has held a bound or a cut against the solution.
pub(crate) type Checks = BTreeMap<&'static str, usize>;

thread_local! {
    static HANDED: RefCell<Option<DebugSolution>> = const { RefCell::new(None) };
    static CHECKS: RefCell<Checks> = const { RefCell::new(Checks::new()) };
}

impl DebugSolution {
    /// Runs a search under the check. The error is the first fault.
    pub fn during<T>(self, search: impl FnOnce() -> T) -> Result<(T, Checks), String> {
        HANDED.set(Some(self));
        let result = catch_unwind(AssertUnwindSafe(search));
        HANDED.set(None);
        let checks = CHECKS.take();
        result.map(|answer| (answer, checks)).map_err(|panic| match panic.downcast::<String>() {
            Ok(fault) => *fault,
            Err(_) => "it panics".to_owned(),
        })
    }
}

pub(crate) fn optimum<S: DeserializeOwned>() -> Option<S> {
    HANDED.with_borrow(|handed| Some(S::deserialize(&handed.as_ref()?.optimum).unwrap()))
}

/// For a reduction that keeps an equally cheap solution in place of the optimum.
pub(crate) fn exchange<S: DeserializeOwned + Serialize>(change: impl FnOnce(S) -> S) {
    if let Some(changed) = optimum().map(change) {
        HANDED.with_borrow_mut(|handed| handed.as_mut().unwrap().optimum = json!(changed));
    }
}

pub(crate) fn start<S: DeserializeOwned>() -> Option<S> {
    HANDED.with_borrow(|handed| Some(S::deserialize(handed.as_ref()?.start.as_ref()?).unwrap()))
}

pub(crate) fn withholds_heuristics() -> bool {
    HANDED.with_borrow(|handed| handed.as_ref().is_some_and(|it| it.withholds_heuristics))
}

pub(crate) fn is_planted(search: &str) -> bool {
    HANDED.with_borrow(|handed| handed.as_ref().is_some_and(|it| it.planted == Some(search)))
}

/// A bound of `search`, which is too high if a fault is planted there.
pub(crate) fn planted(search: &str, bound: f64) -> f64 {
    if is_planted(search) { 1.05 * bound } else { bound }
}

/// The known solution in the terms of one search, with its cost in that search's units.
#[derive(Clone)]
pub(crate) struct Watched<T> {
    pub search: &'static str,
    pub solution: T,
    pub cost: f64,
}

impl<T> Watched<T> {
    pub fn require(&self, holds: bool, fault: impl FnOnce() -> String) {
        CHECKS.with_borrow_mut(|checks| *checks.entry(self.search).or_default() += 1);
        assert!(holds, "{}: {}; the debug solution costs {}", self.search, fault(), self.cost);
    }

    /// A node that holds the solution has got this bound.
    pub fn bounded(&self, bound: f64) {
        self.require(bound <= self.cost * (1.0 + ROUNDING), || format!("the bound is {bound}"));
    }

    /// The solution has been ruled out, while the best one found costs `best_cost`.
    pub fn lost(&self, cause: &str, best_cost: f64) {
        let fault = || format!("it is lost to {cause}, while the best cost is {best_cost}");
        self.require(best_cost <= self.cost * (1.0 + TOLERANCE), fault);
    }

    /// A node that holds the solution has children, each of which holds it or not.
    pub fn branched(&self, children: impl IntoIterator<Item = bool>) {
        let is_kept = children.into_iter().reduce(|one, other| one || other);
        self.require(is_kept != Some(false), || "no child holds it".to_owned());
    }
}
