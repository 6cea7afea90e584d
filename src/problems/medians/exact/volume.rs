//! The volume algorithm (Barahona and Anbil 2000): ascent along an average of recent subgradients.
//!
//! A client's price moves in proportion to its weight, as the prices of so many clients would add up.

use itertools::izip;

use crate::space::vector::{larger, lesser, sum_rows};

/// How the steps begin and shrink.
#[derive(Clone, Copy)]
pub(super) struct StepRule {
    pub first_step: f64,
    /// Rounds without a better bound after which the step shrinks.
    pub patience: usize,
    /// The share of the newest round in an average.
    pub weight: f64,
}

pub(super) struct Volume<'a> {
    /// The prices with the best bound so far.
    pub prices: Vec<f64>,
    pub bound: f64,
    /// The share of recent rounds in which each facility was open.
    pub usage: Vec<f64>,
    /// How far each client is from being served once, averaged likewise.
    direction: Vec<f64>,
    /// `None` if all clients count once.
    weights: Option<&'a [f64]>,
    lightest: f64,
    step_rule: StepRule,
    step: f64,
    idle: usize,
}

impl<'a> Volume<'a> {
    pub fn new(
        prices: Vec<f64>,
        weights: Option<&'a [f64]>,
        facilities: usize,
        step_rule: StepRule,
    ) -> Self {
        let (usage, direction) = (vec![0.0; facilities], vec![0.0; prices.len()]);
        let positive = weights.into_iter().flatten().filter(|&&weight| weight > 0.0);
        Self {
            lightest: positive.copied().reduce(f64::min).unwrap_or(1.0),
            prices,
            bound: f64::NEG_INFINITY,
            usage,
            direction,
            weights,
            step_rule,
            step: step_rule.first_step,
            idle: 0,
        }
    }

    pub fn has_converged(&self) -> bool {
        self.step < 1e-4
    }

    /// The sum of `values` times the direction, as that moves the prices.
    fn along(&self, values: &[f64]) -> f64 {
        match self.weights {
            None => sum_rows([values, &self.direction], |[a, b]| a * b),
            Some(weights) => sum_rows([weights, values, &self.direction], |[w, a, b]| w * a * b),
        }
    }

    /// The prices to try next, on the way to `target`, the cost of a known solution.
    pub fn trial(&self, target: f64) -> Vec<f64> {
        let norm = self.along(&self.direction);
        let length = if norm > 1e-12 * self.lightest {
            self.step * (target * (1.0 + 1e-5) - self.bound) / norm
        } else {
            0.0
        };
        let moved = |price: &f64, by: f64| larger(price + length * by, 0.0);
        let pairs = self.prices.iter().zip(&self.direction);
        match self.weights {
            None => pairs.map(|(price, &by)| moved(price, by)).collect(),
            Some(weights) => {
                pairs.zip(weights).map(|((price, by), w)| moved(price, w * by)).collect()
            }
        }
    }

    /// Like `trial`, where no price may pass its cap. One that is at its cap does not shorten the step.
    pub fn trial_below(&mut self, target: f64, caps: &[f64]) -> Vec<f64> {
        for (by, price, cap) in izip!(&mut self.direction, &self.prices, caps) {
            *by = if price >= cap { lesser(*by, 0.0) } else { *by };
        }
        let mut prices = self.trial(target);
        prices.iter_mut().zip(caps).for_each(|(price, &cap)| *price = lesser(*price, cap));
        prices
    }

    /// Takes in what a trial gave, and returns whether its bound is the best so far.
    pub fn learn(&mut self, prices: Vec<f64>, bound: f64, slopes: &[f64], open: &[usize]) -> bool {
        let weight = if self.bound.is_finite() { self.step_rule.weight } else { 1.0 };
        let agreement = self.along(slopes);
        self.direction
            .iter_mut()
            .zip(slopes)
            .for_each(|(mean, slope)| *mean += weight * (slope - *mean));
        self.usage.iter_mut().for_each(|mean| *mean *= 1.0 - weight);
        open.iter().for_each(|&facility| self.usage[facility] += weight);
        let is_better = bound > self.bound;
        if is_better {
            (self.bound, self.prices, self.idle) = (bound, prices, 0);
            self.step = (self.step * if agreement > 0.0 { 1.1 } else { 1.0 }).min(2.0);
        } else if self.idle == self.step_rule.patience {
            (self.step, self.idle) = (self.step * 0.6, 0);
        } else {
            self.idle += 1;
        }
        is_better
    }
}
