//! When a node stops cutting, and what its branches promise.

/// Cutting has tailed off when `rounds` rounds have closed less than `share` of the gap.
#[derive(Clone, Copy)]
pub(super) struct TailingOff {
    pub rounds: usize,
    pub share: f64,
}

/// Gains in the bound for each unit that a branch moved its binary.
#[derive(Clone, Copy, Default)]
pub(super) struct Gains {
    pub sum: f64,
    pub count: f64,
}

/// The gains seen so far for each binary, by its position, when it was set to 0 and to 1.
pub(super) struct Pseudocosts(Vec<[Gains; 2]>);

impl Pseudocosts {
    pub fn new(binaries: usize) -> Self {
        Self(vec![Default::default(); binaries])
    }

    pub fn record(&mut self, position: usize, side: bool, gain_per_unit: f64) {
        let gains = &mut self.0[position][usize::from(side)];
        gains.sum += gain_per_unit;
        gains.count += 1.0;
    }

    /// The gains of all branches, added to `prior`.
    pub fn total(&self, prior: Gains) -> Gains {
        let add = |all: Gains, own: &Gains| Gains {
            sum: all.sum + own.sum,
            count: all.count + own.count,
        };
        self.0.iter().flatten().fold(prior, add)
    }

    /// What setting a binary to 0 and to 1 should gain, if that `moves` it so far. The `usual` gain
    /// counts as one more observation, and so stands in for a branch that has not been tried.
    pub fn expected(&self, position: usize, moves: [f64; 2], usual: f64) -> [f64; 2] {
        [0, 1].map(|side| {
            let Gains { sum, count } = self.0[position][side];
            moves[side] * (sum + usual) / (count + 1.0)
        })
    }
}
