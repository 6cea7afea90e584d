//! What an instance is worth to a hunt: a ratio, a fault, or nothing.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::candidate::Candidate;
use super::workers::Workers;
use crate::Result;
use crate::analysis::results::cross_check;
use crate::config::Contender;
use crate::config::hunt::Hunt;
use crate::space::tolerance::{TOLERANCE, at_least, at_most};
use crate::store::privacy;
use crate::store::result::{RunResult, Status};

/// A ratio must survive scaling the instance up or down by this share. That is enough to carry a
/// distance out of the checker's tolerance, and it has no short binary form, so roundings change.
const PERTURBATION: f64 = 3.3 * TOLERANCE;
/// The share of a ratio that a perturbation may cost. A ratio that is real changes about as little as the
/// instance does.
const PERTURBATION_LOSS: f64 = 100.0 * PERTURBATION;

#[derive(Debug, Clone)]
pub(super) enum Score {
    Ratio(MeanRatio),
    Fault(Fault),
    Unscored(NoRatio),
}

/// Means over the seeds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct MeanRatio {
    pub ratio: f64,
    pub cost: f64,
    pub divisor: f64,
    /// The standard error of `ratio`. It is 0 if the seed made no difference.
    pub error: f64,
    /// The seed whose ratio is nearest to the mean.
    pub typical_seed: u64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fault {
    pub kind: FaultKind,
    /// The algorithm at fault. It may be the one that gives the divisor.
    pub algorithm: String,
    pub seed: u64,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FaultKind {
    Invalid,
    Crash,
    BrokenFactor,
    /// Any other way in which two runs can refute each other, such as a bound above a cost.
    Contradiction,
}

/// Why an evaluation gave no ratio.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum NoRatio {
    /// A run reached its time or memory limit.
    Limit,
    Unsupported,
    NoOptimum,
    /// Both costs are 0.
    Trivial,
    /// The divisor is 0, and the cost is not.
    Unbounded,
    /// The ratio came from the checker's tolerance or from rounding.
    Fragile,
}

impl Fault {
    pub(super) fn breaks_a_factor(&self) -> bool {
        self.kind == FaultKind::BrokenFactor
    }
}

impl Score {
    pub fn ratio(&self) -> Option<f64> {
        if let Self::Ratio(measured) = self { Some(measured.ratio) } else { None }
    }

    pub fn shows(&self, fault: &Fault) -> bool {
        matches!(self, Self::Fault(own) if own.kind == fault.kind && own.algorithm == fault.algorithm)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Scorer<'a> {
    pub hunt: &'a Hunt,
    pub workers: &'a Workers,
}

impl Scorer<'_> {
    /// One evaluation: the mean cost over `seeds`, divided by the optimum or the other's mean cost.
    pub fn score(&self, candidate: &Candidate, seeds: &[u64]) -> Result<Score> {
        let score = self.unguarded(candidate, seeds)?;
        if let Score::Fault(fault @ Fault { kind: FaultKind::BrokenFactor, seed, .. }) = &score
            && !self.survives_perturbation(candidate, *seed, |perturbed| perturbed.shows(fault))?
        {
            return Ok(Score::Unscored(NoRatio::Fragile));
        }
        Ok(score)
    }

    /// Like `score`, but a ratio counts only if tolerance and rounding have no part in it.
    pub fn confirm(&self, candidate: &Candidate, seeds: &[u64]) -> Result<Score> {
        let score = self.score(candidate, seeds)?;
        let Score::Ratio(MeanRatio { ratio, error, typical_seed, .. }) = score else {
            return Ok(score);
        };
        let of_seed =
            if error > 0.0 { self.score(candidate, &[typical_seed])?.ratio() } else { None };
        let least = Some(of_seed.unwrap_or(ratio) * (1.0 - PERTURBATION_LOSS));
        // A solver that ignores our seed gives other costs on any second try.
        let is_unseeded = || -> Result<bool> {
            Ok(error > 0.0 && self.score(candidate, &[typical_seed])?.ratio() != of_seed)
        };
        let is_real = ratio == 1.0
            || self.survives_perturbation(candidate, typical_seed, |perturbed| {
                perturbed.ratio() >= least
            })?
            || is_unseeded()?;
        Ok(if is_real { score } else { Score::Unscored(NoRatio::Fragile) })
    }

    /// One direction is enough: a worst case often lies right at a threshold, on its proper side.
    /// What lives within the tolerance of a threshold is gone on both sides.
    fn survives_perturbation(
        &self,
        candidate: &Candidate,
        seed: u64,
        is_kept: impl Fn(&Score) -> bool,
    ) -> Result<bool> {
        for factor in [1.0 + PERTURBATION, 1.0 - PERTURBATION] {
            let perturbed = candidate.scaled(factor);
            let is_valid =
                || perturbed.run_input(self.hunt).load().is_ok_and(|it| it.instance.is_ok());
            if perturbed == *candidate
                || (is_valid() && is_kept(&self.unguarded(&perturbed, &[seed])?))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn unguarded(&self, candidate: &Candidate, seeds: &[u64]) -> Result<Score> {
        let (Hunt { algorithm, reference, .. }, input) =
            (self.hunt, candidate.run_input(self.hunt));
        let (mut optimum, mut costs) = (None::<RunResult>, Vec::new());
        for &seed in seeds {
            let own = self.workers.run(algorithm, &input, seed)?.result;
            if let Some(failure) = failure(algorithm, &own, seed) {
                return Ok(failure);
            }
            let other = match optimum.take() {
                Some(optimum) => optimum,
                None => self.workers.run(reference, &input, seed)?.result,
            };
            let refusal = failure(reference, &other, seed);
            if let Some(refusal) = refusal.or_else(|| self.conflict(&own, &other, seed)) {
                return Ok(refusal);
            }
            let is_divisor = self.hunt.is_a_comparison() || other.status == Status::Optimal;
            let Some((cost, divisor)) = own.cost.zip(other.cost).filter(|_| is_divisor) else {
                return Ok(Score::Unscored(NoRatio::NoOptimum));
            };
            costs.push(Costs { seed, cost, divisor });
            optimum = Some(other).filter(|_| !self.hunt.is_a_comparison());
        }
        Ok(mean(&costs))
    }

    fn conflict(&self, own: &RunResult, other: &RunResult, seed: u64) -> Option<Score> {
        let (algorithm, reference) = (&self.hunt.algorithm, &self.hunt.reference);
        let runs = [(algorithm.label.as_str(), own), (reference.label.as_str(), other)];
        let message = cross_check(&runs).contradictions.into_iter().next()?;
        let breaks_its_factor = |run: &RunResult, peer: &RunResult| {
            let limit = run.factor.zip(peer.cost).map(|(factor, cost)| factor * cost);
            run.cost.zip(limit).is_some_and(|(cost, limit)| !at_most(cost, limit))
        };
        let (kind, culprit) = if breaks_its_factor(own, other) {
            (FaultKind::BrokenFactor, algorithm)
        } else if breaks_its_factor(other, own) {
            (FaultKind::BrokenFactor, reference)
        } else {
            (FaultKind::Contradiction, algorithm)
        };
        Some(Score::Fault(Fault { kind, algorithm: culprit.name.clone(), seed, message }))
    }
}

/// The score of a run that leaves nothing to compare.
fn failure(contender: &Contender, run: &RunResult, seed: u64) -> Option<Score> {
    let kind = match run.status {
        Status::Invalid => FaultKind::Invalid,
        Status::Error => FaultKind::Crash,
        Status::Timeout | Status::OutOfMemory => return Some(Score::Unscored(NoRatio::Limit)),
        Status::Unsupported => return Some(Score::Unscored(NoRatio::Unsupported)),
        Status::Optimal | Status::Feasible | Status::Infeasible => return None,
    };
    // It ends up in the hunt's files.
    let message = privacy::anonymous(run.message.as_deref().unwrap_or_default());
    Some(Score::Fault(Fault { kind, algorithm: contender.name.clone(), seed, message }))
}

/// What one seed gave.
struct Costs {
    seed: u64,
    cost: f64,
    divisor: f64,
}

fn mean(costs: &[Costs]) -> Score {
    let is_same = |a: f64, b: f64| at_most(a, b) && at_least(a, b);
    let (count, first) = (costs.len() as f64, &costs[0]);
    let varies =
        costs.iter().any(|it| !is_same(it.cost, first.cost) || !is_same(it.divisor, first.divisor));
    let mean = |of: fn(&Costs) -> f64| {
        if varies { costs.iter().map(of).sum::<f64>() / count } else { of(first) }
    };
    let (cost, divisor) = (mean(|it| it.cost), mean(|it| it.divisor));
    if divisor == 0.0 {
        return Score::Unscored(if cost > 0.0 { NoRatio::Unbounded } else { NoRatio::Trivial });
    }
    let ratio = if is_same(cost, divisor) { 1.0 } else { cost / divisor };
    let mut measured = MeanRatio { ratio, cost, divisor, error: 0.0, typical_seed: first.seed };
    if varies {
        // The usual first-order error of a quotient of two means.
        let residual = |it: &Costs| ((it.cost - ratio * it.divisor) / divisor).powi(2);
        let squares = costs.iter().map(residual).collect_vec();
        measured.error = (squares.iter().sum::<f64>() / (count * (count - 1.0))).sqrt();
        let nearest = squares.iter().position_min_by(|a, b| a.total_cmp(b));
        measured.typical_seed = costs[nearest.unwrap_or(0)].seed;
    }
    Score::Ratio(measured)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cost_within_the_tolerance_of_the_optimum_has_the_ratio_one() {
        assert_eq!(mean(&[Costs { seed: 0, cost: 3.000_002, divisor: 3.0 }]).ratio(), Some(1.0));
        assert!(mean(&[Costs { seed: 0, cost: 3.000_02, divisor: 3.0 }]).ratio() > Some(1.0));
    }

    #[test]
    fn seeds_give_a_mean_with_its_error() {
        let Score::Ratio(measured) = mean(&[
            Costs { seed: 5, cost: 2.0, divisor: 2.0 },
            Costs { seed: 6, cost: 4.0, divisor: 2.0 },
            Costs { seed: 7, cost: 6.0, divisor: 2.0 },
        ]) else {
            panic!("no ratio");
        };
        assert_eq!((measured.ratio, measured.typical_seed), (2.0, 6));
        assert!((measured.error - 1.0 / 3f64.sqrt()).abs() < 1e-12);
    }

    #[test]
    fn nothing_is_divided_by_zero() {
        assert!(matches!(
            mean(&[Costs { seed: 0, cost: 1.0, divisor: 0.0 }]),
            Score::Unscored(NoRatio::Unbounded)
        ));
        assert!(matches!(
            mean(&[Costs { seed: 0, cost: 0.0, divisor: 0.0 }]),
            Score::Unscored(NoRatio::Trivial)
        ));
    }
}
