//! The search: a population of hill climbers, in rounds.
//!
//! It starts with a random sample, of which the worst become the climbers. In a round each climber
//! takes a few steps by itself, keeping a step that raises the ratio or loses little. Then copies
//! of the leaders replace the stragglers. When the population stops gaining, a new one is drawn.
//!
//! Every random choice follows from the seed, the round and the climber's number. So neither the
//! number of jobs nor a break between two rounds changes the result.

use std::collections::BTreeMap;
use std::ops::Range;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::candidate::Candidate;
use super::interrupt;
use super::score::{Fault, NoRatio, Score, Scorer};
use super::search_space::SearchSpace;
use crate::contract::moves::Random;
use crate::space::tolerance::at_most;
use crate::{Result, digest};

// The next constants were tuned on the clustering problems, with 8 to 10 points in the plane.

/// More climbers explore more, and each gets less of the budget. It also limits the useful jobs.
const CLIMBERS: usize = 16;
/// The steps of a climber in a round. Fewer would select sooner, and leave workers idle more often.
const STEPS: u64 = 8;
/// How many stragglers a round replaces. More converge sooner, on a worse family.
const REPLACED: usize = 4;
/// The least and the greatest share of its ratio that a climber will typically give up in a step.
/// Each draws its own in each round, so that some polish while others cross valleys.
const TEMPERATURES: Range<f64> = 1e-4..1e-2;
/// A population is dropped after this many rounds in which it did not gain `LEAST_GAIN`.
const PATIENCE: u32 = 20;
const LEAST_GAIN: f64 = 0.002;

/// The first random draws, which also give the worst random ratio.
const INITIAL_SAMPLE: u64 = 300;
/// The draws from which a later population is chosen.
const RESTART_SAMPLE: u64 = 4 * CLIMBERS as u64;
/// So many draws of the initial sample run with a second seed, to see if the algorithm is randomised.
const SEED_TESTS: usize = 32;
/// A record of a randomised algorithm is confirmed on this many times the usual seeds.
const CONFIRMATION: u64 = 4;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Climber {
    pub candidate: Candidate,
    pub ratio: f64,
}

/// A ratio above all earlier ones, and the evaluations that it took.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Record {
    pub evaluations: u64,
    pub ratio: f64,
}

/// The worst ratio of the initial sample.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct WorstRandom {
    pub ratio: f64,
    pub draws: u64,
}

/// The evaluations that gave no ratio for one reason.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Unscored {
    pub count: u64,
    pub first: Candidate,
}

/// All that a search knows between two rounds.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Search {
    round: u64,
    pub evaluations: u64,
    climbers: Vec<Climber>,
    /// The population's best ratio when it last gained, and the rounds since.
    last_gain: f64,
    idle_rounds: u32,
    /// Whether the seed has been seen to change a cost.
    pub is_randomised: bool,
    /// The worst instance so far, with its confirmed ratio.
    pub record: Option<Climber>,
    pub history: Vec<Record>,
    pub worst_random: Option<WorstRandom>,
    pub fault: Option<(Candidate, Fault)>,
    pub unscored: BTreeMap<NoRatio, Unscored>,
}

/// A search with what it needs to go on.
pub(super) struct Searcher<'a> {
    pub scorer: Scorer<'a>,
    pub space: &'a SearchSpace<'a>,
    /// Instances that join the initial sample, such as the worst one of a smaller `n`.
    pub known: Vec<Candidate>,
    pub search: Search,
}

/// What one climber or one draw evaluated in a round, and where it ended.
#[derive(Default)]
struct Walk {
    scored: Vec<(Candidate, Score)>,
    end: Option<Climber>,
}

/// A small budget is not spent on random draws alone.
pub(super) fn initial_sample(budget: u64) -> u64 {
    INITIAL_SAMPLE.min(budget.div_ceil(10))
}

impl Searcher<'_> {
    pub fn is_over(&self) -> bool {
        let (Search { evaluations, record, fault, .. }, request) =
            (&self.search, &self.scorer.hunt.request);
        let reached = record.as_ref().zip(request.until).is_some_and(|(it, goal)| it.ratio >= goal);
        *evaluations >= request.budget || fault.is_some() || reached || interrupt::is_requested()
    }

    /// Returns whether the round was played in full. One that the budget or a signal cut short must
    /// not be resumed from, since an undisturbed search would have played it differently.
    pub fn play_round(&mut self) -> Result<bool> {
        let budget = self.scorer.hunt.request.budget;
        let (left, is_first_round) =
            (budget - self.search.evaluations, self.search.record.is_none());
        let wanted = match self.search.climbers.len() {
            0 if is_first_round => initial_sample(budget),
            0 => RESTART_SAMPLE,
            climbers => climbers as u64 * STEPS,
        };
        let allowed = wanted.min(left);
        let is_drawing = self.search.climbers.is_empty();
        let walks =
            if is_drawing { self.draw(allowed, is_first_round)? } else { self.climb(allowed)? };
        let was_randomised = self.search.is_randomised;
        let mut found = Vec::new();
        for Walk { scored, end } in walks {
            // A climber without a valid move uses up a step too, so that the search must end.
            self.search.evaluations += scored.len().max(usize::from(end.is_some())) as u64;
            for (candidate, score) in scored {
                found
                    .extend(self.note(&candidate, score).map(|ratio| Climber { candidate, ratio }));
            }
            self.search.climbers.extend(end);
        }
        self.search.evaluations = self.search.evaluations.min(budget);
        self.confirm_the_best(&mut found)?;
        if is_first_round {
            self.search.worst_random = self
                .search
                .record
                .as_ref()
                .map(|it| WorstRandom { ratio: it.ratio, draws: allowed });
            self.add_the_known(&mut found)?;
        }
        if is_drawing {
            (self.search.climbers, self.search.last_gain) = (found.clone(), 0.0);
        }
        self.select(found.first().map_or(0.0, |best| best.ratio));
        if self.search.is_randomised != was_randomised {
            // Every ratio so far is that of one seed, so the search starts again.
            let search = &mut self.search;
            let kept = search.record.take().map(|record| record.candidate);
            (search.climbers, search.history, search.worst_random) = Default::default();
            self.keep_if_last(kept)?;
        }
        self.search.round += 1;
        Ok(allowed == wanted && !interrupt::is_requested())
    }

    /// With no budget left for a new sample, the old record is all that there is to measure.
    fn keep_if_last(&mut self, old_record: Option<Candidate>) -> Result<()> {
        let climber = |candidate| Climber { candidate, ratio: f64::INFINITY };
        let mut found = Vec::from_iter(old_record.filter(|_| self.is_over()).map(climber));
        self.confirm_the_best(&mut found)
    }

    fn random_for(&self, purpose: &str, number: usize) -> Random {
        let numbers = [self.scorer.hunt.request.seed, self.search.round, number as u64];
        Random::new(digest::seed(&["hunt", purpose, &numbers.iter().join(" ")]))
    }

    /// New in every round, so that no instance can be fitted to them. All climbers share them, so
    /// that luck cancels when two instances are compared.
    fn seeds(&self, purpose: &str, times: u64) -> Vec<u64> {
        let (mut random, count) =
            (self.random_for(purpose, 0), self.scorer.hunt.request.seeds * times);
        if self.search.is_randomised {
            (0..count).map(|_| random.seed()).collect()
        } else {
            vec![0]
        }
    }

    /// The same seeds, with one more while the algorithm still passes for deterministic.
    fn with_a_seed_test(&self, mut seeds: Vec<u64>, number: usize) -> Vec<u64> {
        seeds.extend((!self.search.is_randomised).then(|| self.random_for("test", number).seed()));
        seeds
    }

    fn draw(&self, count: u64, is_first_round: bool) -> Result<Vec<Walk>> {
        let seeds = self.seeds("score", 1);
        self.scorer.workers.map(&vec![(); count as usize], |number, ()| {
            if interrupt::is_requested() {
                return Ok(Walk::default());
            }
            let candidate = self.space.draw(&mut self.random_for("draw", number));
            // Where valid draws are rare, the one that the start was chosen by stands in.
            let candidate = candidate.or_else(|_| self.space.draw(&mut Random::new(0)))?;
            let is_tested = is_first_round && number < SEED_TESTS;
            let seeds = if is_tested {
                self.with_a_seed_test(seeds.clone(), number)
            } else {
                seeds.clone()
            };
            let score = self.scorer.score(&candidate, &seeds)?;
            Ok(Walk { scored: vec![(candidate, score)], end: None })
        })
    }

    fn climb(&mut self, evaluations: u64) -> Result<Vec<Walk>> {
        let (climbers, seeds) = (std::mem::take(&mut self.search.climbers), self.seeds("score", 1));
        self.scorer.workers.map(&climbers, |number, climber| {
            let steps = evaluations.saturating_sub(number as u64).div_ceil(climbers.len() as u64);
            self.walk(climber.clone(), steps, &seeds, self.random_for("climb", number))
        })
    }

    fn walk(&self, mut at: Climber, steps: u64, seeds: &[u64], mut random: Random) -> Result<Walk> {
        let (temperature, mut scored) =
            (random.magnitude(TEMPERATURES.start, TEMPERATURES.end), Vec::new());
        // A move that gained is made again, since the slope often goes on in its direction.
        let mut gainful = None;
        for step in (0..steps).take_while(|_| !interrupt::is_requested()) {
            // Its ratio under the last round's seeds would be no fair bar for this round's.
            let is_rescoring = step == 0 && self.search.is_randomised;
            let choices = gainful.take().unwrap_or_else(|| random.seed());
            let next = match is_rescoring {
                true => Some(at.candidate.clone()),
                false => self.space.neighbour(&at.candidate, &mut Random::new(choices)),
            };
            let Some(candidate) = next else { break };
            let score = self.scorer.score(&candidate, seeds)?;
            let least = at.ratio * (1.0 + temperature * libm::log(random.between(0.0, 1.0)));
            if let Some(ratio) = score.ratio().filter(|&ratio| is_rescoring || ratio >= least) {
                gainful = Some(choices).filter(|_| !at_most(ratio, at.ratio));
                at = Climber { candidate: candidate.clone(), ratio };
            }
            let is_fault = matches!(score, Score::Fault(_));
            scored.push((candidate, score));
            if is_fault {
                break;
            }
        }
        Ok(Walk { scored, end: Some(at).filter(|_| steps > 0) })
    }

    /// Keeps what a score says besides its ratio, and returns that.
    fn note(&mut self, candidate: &Candidate, score: Score) -> Option<f64> {
        let (search, ratio) = (&mut self.search, score.ratio());
        match score {
            Score::Ratio(measured) => search.is_randomised |= measured.error > 0.0,
            Score::Fault(fault) => _ = search.fault.get_or_insert((candidate.clone(), fault)),
            Score::Unscored(reason) => {
                let first = || Unscored { count: 0, first: candidate.clone() };
                search.unscored.entry(reason).or_insert_with(first).count += 1;
            }
        }
        ratio
    }

    /// Sorts `found`, worst first, and makes its first the record if a second look bears that out.
    /// What proves fragile is dropped, also from the climbers.
    fn confirm_the_best(&mut self, found: &mut Vec<Climber>) -> Result<()> {
        found.sort_by(|a, b| b.ratio.total_cmp(&a.ratio));
        let record = self.search.record.as_ref().map(|record| record.ratio);
        while let Some(best) = found.first().filter(|best| Some(best.ratio) > record).cloned() {
            let seeds = self.with_a_seed_test(self.seeds("confirm", CONFIRMATION), SEED_TESTS);
            let score = self.scorer.confirm(&best.candidate, &seeds)?;
            if let Some(ratio) = self.note(&best.candidate, score) {
                if Some(ratio) > record {
                    self.search
                        .history
                        .push(Record { evaluations: self.search.evaluations, ratio });
                    self.search.record = Some(Climber { ratio, ..best });
                }
                break;
            }
            for list in [&mut *found, &mut self.search.climbers] {
                list.retain(|climber| climber.candidate != best.candidate);
            }
        }
        Ok(())
    }

    fn add_the_known(&mut self, found: &mut Vec<Climber>) -> Result<()> {
        for candidate in self.known.clone() {
            let score = self.scorer.score(&candidate, &self.seeds("score", 1))?;
            if let Some(ratio) = self.note(&candidate, score) {
                found.insert(0, Climber { candidate, ratio });
            }
        }
        self.confirm_the_best(found)
    }

    /// `best` is the highest ratio of this round.
    fn select(&mut self, best: f64) {
        let Search { climbers, last_gain, idle_rounds, .. } = &mut self.search;
        climbers.sort_by(|a, b| b.ratio.total_cmp(&a.ratio));
        // On a plateau the stragglers are as good as the leaders, and their variety is worth more.
        let leading = climbers.first().map_or(0.0, |leader| leader.ratio);
        let level = climbers.iter().take_while(|climber| climber.ratio == leading).count();
        climbers.truncate(level.clamp(CLIMBERS - REPLACED, CLIMBERS));
        *climbers = climbers.iter().cycle().take(CLIMBERS).cloned().collect();
        *idle_rounds += 1;
        if best > *last_gain * (1.0 + LEAST_GAIN) {
            (*last_gain, *idle_rounds) = (best, 0);
        } else if *idle_rounds >= PATIENCE {
            climbers.clear();
        }
    }
}
