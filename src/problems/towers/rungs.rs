//! A village's height as variables that stay well scaled however long its links are.
//!
//! The plain row for a link of length D has the weights D − 1 and 1, and a height can be anywhere
//! from 0 to D. At D = 10,000 a solver's tolerance in one term already outweighs the other. Here a
//! height is split into *rungs*: the part up to L, and then parts that grow by a constant factor.
//! Each has a variable from 0 to 1, the share of it that is built, and no weight is above that factor.

use super::reach::TALL;

/// What the [`terms`](Rungs::terms) of a link's two ends must add up to.
pub(super) const LINKED: f64 = 2.0;
/// Each rung ends this many times higher than it starts. A larger factor makes fewer variables, but
/// larger weights.
const GROWTH: f64 = 16.0;

/// The foot and the height of each rung, ascending, with its variable.
pub(super) struct Rungs<V>(Vec<(f64, f64, V)>);

impl<V: Copy> Rungs<V> {
    /// Enough for a tower of height `highest`. `variable` is given the height of a rung.
    pub fn new(highest: f64, mut variable: impl FnMut(f64) -> V) -> Self {
        let top = |foot: f64| if foot == 0.0 { TALL } else { GROWTH * foot };
        let feet = std::iter::successors(Some(0.0), |&foot| Some(top(foot)));
        let rung = |foot: f64| (foot, top(foot) - foot, variable(top(foot) - foot));
        Self(feet.take_while(|&foot| foot < highest).map(rung).collect())
    }

    pub fn variables(&self) -> impl Iterator<Item = V> {
        self.0.iter().map(|&(.., variable)| variable)
    }

    /// What this end gives to a link. Two towers link when what they lack of L, together, is at most
    /// what they have above L divided by D − 1. Height above D is never needed.
    pub fn terms(&self, length: f64) -> impl Iterator<Item = (V, f64)> {
        self.0.iter().take_while(move |rung| rung.0 < length).map(move |&(foot, rung, variable)| {
            (variable, if foot == 0.0 { 1.0 } else { rung / (length - 1.0) })
        })
    }

    pub fn height(&self, value: impl Fn(V) -> f64) -> f64 {
        self.0.iter().map(|&(_, rung, variable)| rung * value(variable).max(0.0)).sum()
    }
}
