//! A row of a linear program that is added when it is broken.

use itertools::Itertools;

/// A row that fails by less than this holds, and a value this near to a whole number is one.
pub(crate) const NOISE: f64 = 1e-6;

/// Requires the weighted sum of some variables to be at least `least`. No variable comes twice.
#[derive(Debug, Clone)]
pub(crate) struct Cut {
    pub terms: Vec<(usize, f64)>,
    pub least: f64,
}

impl Cut {
    /// The row of these `terms`, among which a variable may come several times.
    pub fn of_sums(terms: impl IntoIterator<Item = (usize, f64)>, least: f64) -> Self {
        let terms = terms.into_iter().filter(|term| term.1 != 0.0).sorted_by_key(|term| term.0);
        let sums =
            terms.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
        Self { terms: sums.filter(|term| term.1 != 0.0).collect(), least }
    }

    pub fn one_of(variables: impl IntoIterator<Item = usize>) -> Self {
        Self { terms: variables.into_iter().map(|variable| (variable, 1.0)).collect(), least: 1.0 }
    }

    /// The sum of `smaller` is at most that of `larger`.
    pub fn within(
        smaller: impl IntoIterator<Item = usize>,
        larger: impl IntoIterator<Item = usize>,
    ) -> Self {
        let terms = smaller
            .into_iter()
            .map(|variable| (variable, -1.0))
            .chain(larger.into_iter().map(|variable| (variable, 1.0)));
        Self { terms: terms.collect(), least: 0.0 }
    }

    /// The same cut with one more term.
    pub fn plus(mut self, variable: usize, weight: f64) -> Self {
        self.terms.push((variable, weight));
        self
    }

    /// By how much `values` fall short of it.
    pub fn shortfall(&self, values: &[f64]) -> f64 {
        self.least - self.sum(values)
    }

    pub fn is_broken(&self, values: &[f64]) -> bool {
        self.sum(values) < self.least - NOISE
    }

    fn sum(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(variable, weight)| weight * values[variable]).sum()
    }
}
