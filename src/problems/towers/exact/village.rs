//! A village's variables in the program for a network.
//!
//! A village chooses a mast or an interval of heights. Each end of an interval has a variable, and
//! the height is their mixture. So every real height is reached, and what it demands of a short
//! tower is the same mixture of the ends' demands. Each canonical height starts an interval, which
//! is called its *level*. All heights of a level see the same ground.
//!
//! A tower of height L is both short and tall, so branching on that would search most networks once
//! for each subset of such towers. The search branches on a height somewhat below L instead.

use std::ops::Range;

use itertools::Itertools;

use crate::lp::NOISE;
use crate::problems::towers::reach::{Reach, TALL};
use crate::search::branch_and_cut::LazyProgram;

/// Where the two intervals of a short tower meet. Nearer to L, the split would do less to part the
/// towers of height L from the others; further from it, it would leave the upper interval too wide.
const HIGH: f64 = 0.85 * TALL;
/// The ends of those intervals.
const SHORT_HEIGHTS: [f64; 4] = [0.0, HIGH, HIGH, TALL];
/// How much branching favours whether there is a tower, and whether it is high, against 1 for a
/// height above L. The large disks decide the most, and more weight here made the search no faster.
const STATE_IMPORTANCE: f64 = 0.05;
/// The same for whether it is tall, which changes nothing about a tower of height L.
const SHORT_OR_TALL_IMPORTANCE: f64 = 0.002;

/// Its variables are consecutive: the mast, the short heights, and the tall ones by level.
pub(super) struct Village {
    pub mast: usize,
    /// The height of each variable.
    heights: Vec<f64>,
}

impl Village {
    pub fn new(reach: &Reach, village: usize, program: &mut LazyProgram<'_>) -> Self {
        let tall = reach.radii(village).iter().flat_map(|&radius| [radius; 2]).skip(1);
        let towers = SHORT_HEIGHTS.into_iter().chain(tall).collect_vec();
        let mast = program.continuous(0.0, 1.0);
        for height in &towers {
            program.continuous(reach.cost_per_tower + reach.cost_per_height * height, 1.0);
        }
        let village = Self { mast, heights: [0.0].into_iter().chain(towers).collect() };
        let importances = [0.0, STATE_IMPORTANCE, STATE_IMPORTANCE, SHORT_OR_TALL_IMPORTANCE];
        let importances = importances.into_iter().chain(std::iter::repeat(1.0));
        program.require_choice(&village.alternatives().zip(importances).collect_vec());
        village
    }

    /// The variables of the mast, and then those of each interval.
    fn alternatives(&self) -> impl Iterator<Item = Range<usize>> {
        let towers = self.towers();
        let intervals =
            towers.clone().step_by(2).map(move |start| start..towers.end.min(start + 2));
        std::iter::once(self.masts()).chain(intervals)
    }

    /// The mast's variable, as a range like the other states.
    pub fn masts(&self) -> Range<usize> {
        self.mast..self.mast + 1
    }

    pub fn towers(&self) -> Range<usize> {
        self.mast + 1..self.mast + self.heights.len()
    }

    pub fn short(&self) -> Range<usize> {
        self.mast + 1..self.tall().start
    }

    /// The terms of its height if it is short.
    pub fn short_height(&self) -> impl Iterator<Item = (usize, f64)> {
        self.short().skip(1).map(|variable| (variable, self.height_of(variable)))
    }

    pub fn tall(&self) -> Range<usize> {
        self.at_least(0)
    }

    /// The variables of `level` and those above it.
    pub fn at_least(&self, level: usize) -> Range<usize> {
        let end = self.towers().end;
        end.min(self.mast + 1 + SHORT_HEIGHTS.len() + 2 * level)..end
    }

    /// The level of a tall variable.
    pub fn level_of(&self, variable: usize) -> usize {
        (variable - self.tall().start) / 2
    }

    pub fn height_of(&self, variable: usize) -> f64 {
        self.heights[variable - self.mast]
    }

    /// The mean height of these variables, times their sum.
    fn mixture(&self, variables: Range<usize>, values: &[f64]) -> f64 {
        variables.map(|variable| values[variable] * self.height_of(variable)).sum()
    }

    /// Whether it is tall, or a mixture of a tall tower and a short one of height L.
    pub fn comes_to_tall(&self, values: &[f64]) -> bool {
        sum(self.tall(), values) + self.mixture(self.short(), values) >= TALL - NOISE
    }

    /// Whether the values stand for one tower, or for none.
    pub fn is_whole(&self, values: &[f64]) -> bool {
        self.alternatives().any(|variables| sum(variables, values) >= 1.0 - NOISE)
            || (self.comes_to_tall(values) && sum(self.at_least(1), values) <= NOISE)
    }

    /// The height of a tower whose values are whole.
    pub fn height(&self, values: &[f64]) -> f64 {
        if sum(self.tall(), values) > 0.5 || self.comes_to_tall(values) {
            self.mixture(self.towers(), values).max(self.rounded(values)).max(TALL)
        } else if values[self.mast] < 0.5 {
            self.mixture(self.short(), values).max(0.0)
        } else {
            0.0
        }
    }

    /// The greatest canonical height that it reaches by more than half, or 0.
    pub fn rounded(&self, values: &[f64]) -> f64 {
        let mut above = 0.0;
        let highest = self.tall().rfind(|&variable| {
            above += values[variable];
            above > 0.5
        });
        highest.map_or(0.0, |variable| self.height_of(self.at_least(self.level_of(variable)).start))
    }
}

pub(super) fn sum(variables: Range<usize>, values: &[f64]) -> f64 {
    values[variables].iter().sum()
}
