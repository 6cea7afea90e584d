//! What a hunt hands in for one value of `n`.

use std::collections::BTreeMap;

use super::interrupt;
use super::score::{Fault, Measured, Reason, Score, Scorer};
use super::search::{Search, Unscored};
use super::shapes::Dice;
use super::shrink::Shrunk;
use super::specimen::Specimen;
use crate::store::result::{Answer, RunResult};
use crate::{Result, digest};

/// The final ratio of a randomised algorithm is a mean over this many times the usual seeds.
const CONFIRMATION: u64 = 32;

pub(crate) struct Finding {
    /// The `n` that the search was allowed.
    pub most: usize,
    /// The `n` of the instance.
    pub size: usize,
    pub specimen: Specimen,
    /// A fault may leave no ratio.
    pub measured: Option<Measured>,
    /// How many seeds `measured` is the mean of.
    pub seeds: usize,
    pub fault: Option<Fault>,
    /// The runs of the algorithm and of its reference, under `seed`.
    pub runs: [(RunResult, Answer); 2],
    pub seed: u64,
    /// Each record of the search, with the evaluations that it took.
    pub history: Vec<(u64, f64)>,
    /// The worst ratio of the opening, and the number of its draws.
    pub worst_random: Option<(f64, u64)>,
    pub evaluations: u64,
    pub shrinking_evaluations: u64,
    pub unscored: BTreeMap<Reason, Unscored>,
    pub was_interrupted: bool,
}

impl Finding {
    /// Measures the instance on seeds that neither the search nor the shrinking has seen. Their
    /// own figures would flatter it, since they chose it for them.
    pub(super) fn new(
        scorer: Scorer<'_>,
        most: usize,
        search: Search,
        Shrunk { specimen, mut fault, evaluations }: Shrunk,
    ) -> Result<Self> {
        let Scorer { hunt, crew } = scorer;
        let mut dice = Dice::new(digest::seed(&["hunt", "final", &hunt.request.seed.to_string()]));
        let mut fresh = |times: u64| (0..hunt.request.seeds * times).map(|_| dice.seed()).collect();
        let mut seeds: Vec<u64> = match &fault {
            Some(fault) => vec![fault.seed],
            None => [vec![0], fresh(1)].concat(),
        };
        let mut score = scorer.score(&specimen, &seeds)?;
        let varies = matches!(score, Score::Ratio(measured) if measured.error > 0.0);
        if fault.is_none() && (varies || search.is_randomised) && !interrupt::is_requested() {
            seeds = fresh(CONFIRMATION);
            score = scorer.score(&specimen, &seeds)?;
        }
        let mut measured = None;
        match score {
            Score::Ratio(found) => measured = Some(found),
            Score::Fault(found) => _ = fault.get_or_insert(found),
            Score::Unscored(_) => {}
        }
        let is_a_mean = measured.is_some_and(|it| it.error > 0.0 || search.is_randomised);
        let seed = fault.as_ref().map(|fault| fault.seed).or(measured.map(|it| it.typical_seed));
        let (seed, subject) = (seed.unwrap_or(0), specimen.subject(hunt));
        let run = |contender| crew.run(contender, &subject, seed);
        let runs = [run(&hunt.algorithm)?, run(&hunt.reference)?];
        // A broken factor is a fault with a ratio.
        if let (None, Some(cost), Some(divisor)) = (measured, runs[0].0.cost, runs[1].0.cost) {
            let is_divisor = divisor > 0.0 && fault.as_ref().is_some_and(Fault::breaks_a_factor);
            let found =
                Measured { ratio: cost / divisor, cost, divisor, error: 0.0, typical_seed: seed };
            measured = is_divisor.then_some(found);
        }
        Ok(Self {
            most,
            size: subject.load()?.size,
            specimen,
            measured,
            seeds: if is_a_mean { seeds.len() } else { 1 },
            fault,
            runs,
            seed,
            history: search.history,
            worst_random: search.worst_random,
            evaluations: search.evaluations,
            shrinking_evaluations: evaluations,
            unscored: search.unscored,
            was_interrupted: interrupt::is_requested(),
        })
    }

    pub fn ratio(&self) -> Option<f64> {
        self.measured.map(|measured| measured.ratio)
    }

    /// The factor that is proved for this instance.
    pub fn factor(&self) -> Option<f64> {
        self.runs[0].0.factor
    }
}
