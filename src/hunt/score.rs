//! What an instance is worth to a hunt: a ratio, a fault, or nothing.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::crew::Crew;
use super::specimen::Specimen;
use crate::Result;
use crate::analysis::results::cross_check;
use crate::config::Contender;
use crate::config::hunt::Hunt;
use crate::space::tolerance::{TOLERANCE, at_least, at_most};
use crate::store::privacy;
use crate::store::result::{RunResult, Status};

/// A ratio must survive scaling the instance up or down by this share. That is enough to carry a
/// distance out of the checker's tolerance, and it has no short binary form, so roundings change.
const NUDGE: f64 = 3.3 * TOLERANCE;
/// The share of a ratio that a nudge may cost. A ratio that is real changes about as little as the
/// instance does.
const NUDGE_LOSS: f64 = 100.0 * NUDGE;

#[derive(Debug, Clone)]
pub(super) enum Score {
    Ratio(Measured),
    Fault(Fault),
    Unscored(Reason),
}

/// Means over the seeds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Measured {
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
pub(crate) enum Reason {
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
    pub crew: &'a Crew,
}

impl Scorer<'_> {
    /// One evaluation: the mean cost over `seeds`, divided by the optimum or the other's mean cost.
    pub fn score(&self, specimen: &Specimen, seeds: &[u64]) -> Result<Score> {
        let score = self.unguarded(specimen, seeds)?;
        if let Score::Fault(fault @ Fault { kind: FaultKind::BrokenFactor, seed, .. }) = &score
            && !self.survives_a_nudge(specimen, *seed, |nudged| nudged.shows(fault))?
        {
            return Ok(Score::Unscored(Reason::Fragile));
        }
        Ok(score)
    }

    /// Like `score`, but a ratio counts only if tolerance and rounding have no part in it.
    pub fn confirm(&self, specimen: &Specimen, seeds: &[u64]) -> Result<Score> {
        let score = self.score(specimen, seeds)?;
        let Score::Ratio(Measured { ratio, error, typical_seed, .. }) = score else {
            return Ok(score);
        };
        let of_seed =
            if error > 0.0 { self.score(specimen, &[typical_seed])?.ratio() } else { None };
        let least = Some(of_seed.unwrap_or(ratio) * (1.0 - NUDGE_LOSS));
        // A solver that ignores our seed gives other costs on any second try.
        let is_unseeded = || -> Result<bool> {
            Ok(error > 0.0 && self.score(specimen, &[typical_seed])?.ratio() != of_seed)
        };
        let is_real = ratio == 1.0
            || self.survives_a_nudge(specimen, typical_seed, |nudged| nudged.ratio() >= least)?
            || is_unseeded()?;
        Ok(if is_real { score } else { Score::Unscored(Reason::Fragile) })
    }

    /// One direction is enough: a worst case often lies right at a threshold, on its proper side.
    /// What lives within the tolerance of a threshold is gone on both sides.
    fn survives_a_nudge(
        &self,
        specimen: &Specimen,
        seed: u64,
        is_kept: impl Fn(&Score) -> bool,
    ) -> Result<bool> {
        for factor in [1.0 + NUDGE, 1.0 - NUDGE] {
            let nudged = specimen.scaled(factor);
            let is_valid = || nudged.subject(self.hunt).load().is_ok_and(|it| it.instance.is_ok());
            if nudged == *specimen || (is_valid() && is_kept(&self.unguarded(&nudged, &[seed])?)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn unguarded(&self, specimen: &Specimen, seeds: &[u64]) -> Result<Score> {
        let (Hunt { algorithm, reference, .. }, subject) = (self.hunt, specimen.subject(self.hunt));
        let (mut optimum, mut costs) = (None::<RunResult>, Vec::new());
        for &seed in seeds {
            let own = self.crew.run(algorithm, &subject, seed)?.0;
            if let Some(failure) = failure(algorithm, &own, seed) {
                return Ok(failure);
            }
            let other = match optimum.take() {
                Some(optimum) => optimum,
                None => self.crew.run(reference, &subject, seed)?.0,
            };
            let verdict = failure(reference, &other, seed);
            if let Some(verdict) = verdict.or_else(|| self.conflict(&own, &other, seed)) {
                return Ok(verdict);
            }
            let is_divisor = self.hunt.is_a_comparison() || other.status == Status::Optimal;
            let Some((cost, divisor)) = own.cost.zip(other.cost).filter(|_| is_divisor) else {
                return Ok(Score::Unscored(Reason::NoOptimum));
            };
            costs.push((seed, [cost, divisor]));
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
        Status::Timeout | Status::OutOfMemory => return Some(Score::Unscored(Reason::Limit)),
        Status::Unsupported => return Some(Score::Unscored(Reason::Unsupported)),
        Status::Optimal | Status::Feasible | Status::Infeasible => return None,
    };
    // It ends up in the hunt's files.
    let message = privacy::anonymous(run.message.as_deref().unwrap_or_default());
    Some(Score::Fault(Fault { kind, algorithm: contender.name.clone(), seed, message }))
}

/// `costs` has the cost and the divisor of each seed.
fn mean(costs: &[(u64, [f64; 2])]) -> Score {
    let is_same = |a: f64, b: f64| at_most(a, b) && at_least(a, b);
    let (count, (first_seed, first)) = (costs.len() as f64, costs[0]);
    let varies = costs.iter().any(|(_, pair)| (0..2).any(|side| !is_same(pair[side], first[side])));
    let mean = |side: usize| costs.iter().map(|(_, pair)| pair[side]).sum::<f64>() / count;
    let [cost, divisor] = if varies { [0, 1].map(mean) } else { first };
    if divisor == 0.0 {
        return Score::Unscored(if cost > 0.0 { Reason::Unbounded } else { Reason::Trivial });
    }
    let ratio = if is_same(cost, divisor) { 1.0 } else { cost / divisor };
    let mut measured = Measured { ratio, cost, divisor, error: 0.0, typical_seed: first_seed };
    if varies {
        // The usual first-order error of a quotient of two means.
        let residual = |[own, other]: [f64; 2]| ((own - ratio * other) / divisor).powi(2);
        let squares = costs.iter().map(|&(_, pair)| residual(pair)).collect_vec();
        measured.error = (squares.iter().sum::<f64>() / (count * (count - 1.0))).sqrt();
        let nearest = squares.iter().position_min_by(|a, b| a.total_cmp(b));
        measured.typical_seed = costs[nearest.unwrap_or(0)].0;
    }
    Score::Ratio(measured)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cost_within_the_tolerance_of_the_optimum_has_the_ratio_one() {
        assert_eq!(mean(&[(0, [3.000_002, 3.0])]).ratio(), Some(1.0));
        assert!(mean(&[(0, [3.000_02, 3.0])]).ratio() > Some(1.0));
    }

    #[test]
    fn seeds_give_a_mean_with_its_error() {
        let Score::Ratio(measured) = mean(&[(5, [2.0, 2.0]), (6, [4.0, 2.0]), (7, [6.0, 2.0])])
        else {
            panic!("no ratio");
        };
        assert_eq!((measured.ratio, measured.typical_seed), (2.0, 6));
        assert!((measured.error - 1.0 / 3f64.sqrt()).abs() < 1e-12);
    }

    #[test]
    fn nothing_is_divided_by_zero() {
        assert!(matches!(mean(&[(0, [1.0, 0.0])]), Score::Unscored(Reason::Unbounded)));
        assert!(matches!(mean(&[(0, [0.0, 0.0])]), Score::Unscored(Reason::Trivial)));
    }
}
