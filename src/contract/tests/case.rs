//! An instance with what is known about it, and the changes that must not alter its optimum.

use std::rc::Rc;

use itertools::Itertools;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::Value;

/// The most items in a list of any instance.
const MOST_ITEMS: usize = 24;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Optimum {
    Infeasible,
    Is(f64),
    /// Too hard to enumerate. The algorithms then check each other.
    AtMost(f64),
}

/// Given an algorithm's name and solution, says how it departs from its textbook.
pub(crate) type Textbook = Rc<dyn Fn(&str, &Value) -> Result<(), String>>;

#[derive(Clone)]
pub(crate) struct Case {
    pub problem: &'static str,
    pub params: Value,
    pub instance: Value,
    pub optimum: Optimum,
    /// Whether all costs are whole, so that a bound or an optimum must be right to the last digit.
    pub is_whole: bool,
    /// The relative error that the enumeration itself may have.
    pub error: f64,
    pub textbook: Option<Textbook>,
    /// Whether it may load although it has no solution, which the algorithms must then find out.
    pub may_load_infeasible: bool,
}

impl Case {
    pub fn new(problem: &'static str, params: Value, instance: Value, optimum: Optimum) -> Self {
        Self {
            problem,
            params,
            instance,
            optimum,
            is_whole: false,
            error: 1e-14,
            textbook: None,
            may_load_infeasible: false,
        }
    }
}

/// As a command that solves it.
impl std::fmt::Debug for Case {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let params = self.params.as_object().into_iter().flatten();
        let settings = params.map(|(name, value)| format!(" --set {name}={value}")).join("");
        let Self { instance, problem, optimum, .. } = self;
        write!(
            out,
            "echo '{instance}' > case.json; ratiolab solve {problem} case.json{settings}  # {optimum:?}"
        )
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Trial {
    pub case: Case,
    /// The same instance before it was scaled, moved and shuffled.
    pub original: Option<Original>,
    /// For the algorithms, and for the choice of their options.
    pub seed: u64,
}

#[derive(Debug, Clone)]
pub(crate) struct Original {
    pub case: Case,
    /// What the change multiplies every cost by.
    pub factor: f64,
    /// How far the rounding of the changed numbers may move the optimum.
    pub drift: f64,
}

/// A change of units, of origin and of order.
#[derive(Debug, Clone)]
pub(crate) struct Change {
    pub scale: f64,
    /// In the original units.
    pub offset: f64,
    keys: Vec<u8>,
    pub seed: u64,
}

impl Change {
    pub const NONE: Self = Self { scale: 1.0, offset: 0.0, keys: Vec::new(), seed: 0 };

    pub fn any() -> impl Strategy<Value = Self> {
        let scale =
            prop_oneof![Just(1.0), select(&[0.1, 7.0, 1e-3, 1e3, 1e-9, 1e6, 1e9, 1e12][..])];
        let offset = select(&[0.0, 0.0, 1000.0, 5e6, -1e9][..]);
        (scale, offset, prop::collection::vec(any::<u8>(), MOST_ITEMS), 0..1000_u64)
            .prop_map(|(scale, offset, keys, seed)| Self { scale, offset, keys, seed })
    }

    /// A coordinate.
    pub fn place(&self, x: f64) -> f64 {
        (x + self.offset) * self.scale
    }

    /// The old index of each new position.
    pub fn order(&self, count: usize) -> Vec<usize> {
        (0..count).sorted_by_key(|&index| self.keys.get(index)).collect()
    }

    pub fn shuffled<T: Clone>(&self, items: &[T]) -> Vec<T> {
        self.order(items.len()).into_iter().map(|index| items[index].clone()).collect()
    }
}

pub(crate) fn least(costs: impl IntoIterator<Item = f64>) -> f64 {
    costs.into_iter().fold(f64::INFINITY, f64::min)
}

/// The optimum, given the least cost of any solution.
pub(crate) fn enumerated(least_cost: f64) -> Optimum {
    if least_cost.is_finite() { Optimum::Is(least_cost) } else { Optimum::Infeasible }
}

/// The members of a set that is given by its bits.
pub(crate) fn members(set: usize) -> impl Iterator<Item = usize> + Clone {
    (0..MOST_ITEMS).filter(move |member| set >> member & 1 == 1)
}

/// Whether `linked` connects all of `count` nodes.
pub(crate) fn is_connected(count: usize, linked: impl Fn(usize, usize) -> bool) -> bool {
    let (mut reached, mut next) = (vec![0], 0);
    while let Some(&from) = reached.get(next) {
        next += 1;
        let new = (0..count).filter(|to| !reached.contains(to) && linked(from, *to)).collect_vec();
        reached.extend(new);
    }
    reached.len() == count
}
