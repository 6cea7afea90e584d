//! The open nodes of a best-first search, and the lower bound that they leave.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

/// The most nodes that are split only for want of precision. There can be exponentially many, so
/// this trades some seconds for a proof; the nodes after them leave their small gaps open.
pub(crate) const MOST_PRECISION_BRANCHES: usize = 20_000;

pub(crate) struct Frontier<N> {
    /// The lowest bound comes first. Of equal bounds the newest does, which is nearest to a solution.
    open: BTreeMap<(OrderedFloat<f64>, Reverse<usize>), N>,
    /// The least bound of a node without children.
    closed: f64,
    created: usize,
}

impl<N> Frontier<N> {
    pub fn new(root: N) -> Self {
        let open = BTreeMap::from([((OrderedFloat(0.0), Reverse(0)), root)]);
        Self { open, closed: f64::INFINITY, created: 0 }
    }

    pub fn len(&self) -> usize {
        self.open.len()
    }

    pub fn push(&mut self, bound: f64, node: N) {
        self.created += 1;
        self.open.insert((OrderedFloat(bound), Reverse(self.created)), node);
    }

    /// Takes in the bound of a node that gets no children.
    pub fn close(&mut self, bound: f64) {
        self.closed = self.closed.min(bound);
    }

    /// Takes out the next node, with its bound.
    pub fn pop(&mut self) -> Option<(f64, N)> {
        self.open.pop_first().map(|((bound, _), node)| (bound.0, node))
    }

    /// Like `pop`, for a search that goes depth first to save memory.
    pub fn pop_newest(&mut self) -> Option<(f64, N)> {
        let newest = *self.open.keys().min_by_key(|(_, age)| age)?;
        self.open.remove_entry(&newest).map(|((bound, _), node)| (bound.0, node))
    }

    /// No solution costs less, apart from those of a node that has been taken out.
    pub fn bound(&self) -> f64 {
        self.open.keys().next().map_or(self.closed, |(bound, _)| bound.0.min(self.closed))
    }
}
