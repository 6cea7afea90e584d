//! A village's variables in the program for a network.
//!
//! Each village is a mast, a short tower or a tall one. A tall height is a mixture of two adjacent
//! canonical heights, so every real height is reached, and what it demands of a short tower is the
//! same mixture of their demands.
//!
//! A tower of height L is both short and tall, so branching on that would search most networks once
//! for each subset of such towers. The search branches on a height somewhat below L instead.

use itertools::Itertools;

use crate::lp::{Cut, LazyProgram, NOISE};
use crate::problems::shared::benders::capped_cut;
use crate::problems::towers::reach::{Reach, TALL};

/// The height that `is_high` is about.
pub(super) const HIGH: f64 = 0.85 * TALL;
/// For branching, against 1 for a height above L: the large disks decide the most.
const STATE_IMPORTANCE: f64 = 0.05;
const SHORT_OR_TALL_IMPORTANCE: f64 = 0.002;

pub(super) struct Village {
    /// The weight of each canonical height.
    pub weights: Vec<usize>,
    /// Whether the height is at least each canonical one. The first says that it is tall.
    pub reaches: Vec<usize>,
    has_tower: usize,
    pub is_high: usize,
    pub is_short: usize,
    pub short_height: usize,
}

impl Village {
    pub fn new(reach: &Reach, village: usize, program: &mut LazyProgram<'_>) -> Self {
        let weights = reach
            .radii(village)
            .iter()
            .map(|&radius| program.continuous(reach.cost(radius), 1.0))
            .collect_vec();
        let importance = |level: usize| if level == 0 { SHORT_OR_TALL_IMPORTANCE } else { 1.0 };
        let reaches =
            (0..weights.len()).map(|level| program.binary(0.0, importance(level))).collect_vec();
        let (is_tall, is_short) =
            (reaches[0], program.binary(reach.cost_per_tower, SHORT_OR_TALL_IMPORTANCE));
        let short_height = program.continuous(reach.cost_per_height, 1.0);
        let [has_tower, is_high] = [(); 2].map(|()| program.binary(0.0, STATE_IMPORTANCE));

        program.require(Cut::within([short_height], [is_short]));
        program.require_equal(Cut::within(weights.iter().copied(), [reaches[0]]));
        for level in 1..weights.len() {
            program.require_lazily(Cut::within([reaches[level]], weights[level..].iter().copied()));
            program.require_lazily(Cut::within(
                weights[level..].iter().copied(),
                [reaches[level - 1]],
            ));
        }
        program.require_equal(Cut::within([is_short, is_tall], [has_tower]));
        program.require_lazily(Cut::within([is_tall], [is_high]));
        program.require_lazily(Cut::within([is_high], [has_tower]));
        // A short tower is at least `HIGH` if it is high, and else at most that.
        let rest = TALL - HIGH;
        program.require_lazily(
            Cut::within([], [short_height]).plus(is_tall, HIGH).plus(is_high, -HIGH),
        );
        program.require_lazily(
            Cut::within([short_height], [])
                .plus(is_short, HIGH)
                .plus(is_high, rest)
                .plus(is_tall, -rest),
        );
        Self { weights, reaches, has_tower, is_high, is_short, short_height }
    }

    /// Whether it is tall, or a mixture of a tall tower and a short one of height L.
    pub fn comes_to_tall(&self, values: &[f64]) -> bool {
        values[self.reaches[0]] + values[self.short_height] >= TALL - NOISE
    }

    /// Whether the values stand for one tower, or for none.
    pub fn is_whole(&self, values: &[f64]) -> bool {
        let is_whole = |&binary: &usize| values[binary].min(1.0 - values[binary]) <= NOISE;
        self.reaches[1..].iter().chain([&self.has_tower, &self.is_high]).all(is_whole)
            && (self.comes_to_tall(values) || is_whole(&self.reaches[0]))
    }

    /// Of a whole tower.
    pub fn height(&self, radii: &[f64], values: &[f64]) -> f64 {
        if values[self.reaches[0]] > 0.5 || self.comes_to_tall(values) {
            let mixture =
                self.weights.iter().zip(radii).map(|(&weight, radius)| values[weight] * radius);
            mixture.sum::<f64>().max(self.level(radii, values)).max(TALL)
        } else if values[self.is_short] > 0.5 {
            values[self.short_height].max(0.0)
        } else {
            0.0
        }
    }

    /// The greatest canonical height that it reaches by half, or 0.
    pub fn level(&self, radii: &[f64], values: &[f64]) -> f64 {
        self.reaches
            .iter()
            .rposition(|&reaches| values[reaches] > 0.5)
            .map_or(0.0, |level| radii[level])
    }

    /// The cover's cut: unless it is tall, the village pays for being served.
    pub fn service_cut(&self, reach: &Reach, offers: &[(usize, f64)], values: &[f64]) -> Cut {
        let (mut cut, unit) =
            (capped_cut(offers, values, 1.0 - values[self.reaches[0]]), reach.cost(TALL));
        cut.terms.extend([
            (self.reaches[0], cut.least),
            (self.is_short, reach.cost_per_tower / unit),
            (self.short_height, reach.cost_per_height / unit),
        ]);
        cut
    }
}
