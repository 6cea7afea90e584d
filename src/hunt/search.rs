//! The search: a population of climbers, in rounds.
//!
//! It opens with random draws, of which the worst become the climbers. In a round each climber
//! takes a few steps by itself, keeping a step that raises the ratio or loses little. Then copies
//! of the leaders replace the stragglers. When the population stops gaining, a new one is drawn.
//!
//! Every random choice follows from the seed, the round and the climber's number. So neither the
//! number of jobs nor a break between two rounds changes the result.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::habitat::Habitat;
use super::interrupt;
use super::score::{Fault, Reason, Score, Scorer};
use super::shapes::Dice;
use super::specimen::Specimen;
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
const HEAT: [f64; 2] = [1e-4, 1e-2];
/// A population is dropped after this many rounds in which it did not gain `LEAST_GAIN`.
const PATIENCE: u32 = 20;
const LEAST_GAIN: f64 = 0.002;

/// The draws of the opening, which also give the worst random ratio.
const OPENING: u64 = 300;
/// The draws from which a later population is chosen.
const REOPENING: u64 = 4 * CLIMBERS as u64;
/// So many draws of the opening run with a second seed, to see if the algorithm is randomised.
const SEED_TESTS: usize = 32;
/// A record of a randomised algorithm is confirmed on this many times the usual seeds.
const CONFIRMATION: u64 = 4;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Climber {
    pub specimen: Specimen,
    pub ratio: f64,
}

/// The evaluations that gave no ratio for one reason.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Unscored {
    pub count: u64,
    pub first: Specimen,
}

/// All that a search knows between two rounds.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Search {
    round: u64,
    pub evaluations: u64,
    climbers: Vec<Climber>,
    /// The population's best ratio when it last gained, and the rounds since.
    mark: f64,
    idle_rounds: u32,
    /// Whether the seed has been seen to change a cost.
    pub is_randomised: bool,
    /// The worst instance so far, with its confirmed ratio.
    pub record: Option<Climber>,
    /// Each record, with the evaluations that it took.
    pub history: Vec<(u64, f64)>,
    /// The worst ratio of the opening, and the number of its draws.
    pub worst_random: Option<(f64, u64)>,
    pub fault: Option<(Specimen, Fault)>,
    pub unscored: BTreeMap<Reason, Unscored>,
}

/// A search with what it needs to go on.
pub(super) struct Searcher<'a> {
    pub scorer: Scorer<'a>,
    pub habitat: &'a Habitat<'a>,
    /// Instances that join the opening, such as the worst one of a smaller `n`.
    pub known: Vec<Specimen>,
    pub search: Search,
}

/// What one climber or one draw evaluated in a round, and where it ended.
#[derive(Default)]
struct Walk {
    scored: Vec<(Specimen, Score)>,
    end: Option<Climber>,
}

/// A small budget is not spent on random draws alone.
pub(super) fn opening(budget: u64) -> u64 {
    OPENING.min(budget.div_ceil(10))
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
        let (left, is_opening) = (budget - self.search.evaluations, self.search.record.is_none());
        let wanted = match self.search.climbers.len() {
            0 if is_opening => opening(budget),
            0 => REOPENING,
            climbers => climbers as u64 * STEPS,
        };
        let allowed = wanted.min(left);
        let is_drawing = self.search.climbers.is_empty();
        let walks = if is_drawing { self.draw(allowed, is_opening)? } else { self.climb(allowed)? };
        let was_randomised = self.search.is_randomised;
        let mut found = Vec::new();
        for Walk { scored, end } in walks {
            // A climber without a valid move uses up a step too, so that the search must end.
            self.search.evaluations += scored.len().max(usize::from(end.is_some())) as u64;
            for (specimen, score) in scored {
                found.extend(self.note(&specimen, score).map(|ratio| Climber { specimen, ratio }));
            }
            self.search.climbers.extend(end);
        }
        self.search.evaluations = self.search.evaluations.min(budget);
        self.confirm_the_best(&mut found)?;
        if is_opening {
            self.search.worst_random = self.search.record.as_ref().map(|it| (it.ratio, allowed));
            self.welcome_the_known(&mut found)?;
        }
        if is_drawing {
            (self.search.climbers, self.search.mark) = (found.clone(), 0.0);
        }
        self.select(found.first().map_or(0.0, |best| best.ratio));
        if self.search.is_randomised != was_randomised {
            // Every ratio so far is that of one seed, so the search starts again.
            let search = &mut self.search;
            let kept = search.record.take().map(|record| record.specimen);
            (search.climbers, search.history, search.worst_random) = Default::default();
            self.keep_if_last(kept)?;
        }
        self.search.round += 1;
        Ok(allowed == wanted && !interrupt::is_requested())
    }

    /// With no budget left for a new opening, the old record is all that there is to measure.
    fn keep_if_last(&mut self, old_record: Option<Specimen>) -> Result<()> {
        let climber = |specimen| Climber { specimen, ratio: f64::INFINITY };
        let mut found = Vec::from_iter(old_record.filter(|_| self.is_over()).map(climber));
        self.confirm_the_best(&mut found)
    }

    fn dice(&self, purpose: &str, number: usize) -> Dice {
        let numbers = [self.scorer.hunt.request.seed, self.search.round, number as u64];
        Dice::new(digest::seed(&["hunt", purpose, &numbers.iter().join(" ")]))
    }

    /// New in every round, so that no instance can be fitted to them. All climbers share them, so
    /// that luck cancels when two instances are compared.
    fn seeds(&self, purpose: &str, times: u64) -> Vec<u64> {
        let (mut dice, count) = (self.dice(purpose, 0), self.scorer.hunt.request.seeds * times);
        if self.search.is_randomised { (0..count).map(|_| dice.seed()).collect() } else { vec![0] }
    }

    /// The same seeds, with one more while the algorithm still passes for deterministic.
    fn with_a_test(&self, mut seeds: Vec<u64>, number: usize) -> Vec<u64> {
        seeds.extend((!self.search.is_randomised).then(|| self.dice("test", number).seed()));
        seeds
    }

    fn draw(&self, count: u64, is_opening: bool) -> Result<Vec<Walk>> {
        let seeds = self.seeds("score", 1);
        self.scorer.crew.map(&vec![(); count as usize], |number, ()| {
            if interrupt::is_requested() {
                return Ok(Walk::default());
            }
            let specimen = self.habitat.draw(&mut self.dice("draw", number));
            // Where valid draws are rare, the scout's first one stands in.
            let specimen = specimen.or_else(|_| self.habitat.draw(&mut Dice::new(0)))?;
            let is_tested = is_opening && number < SEED_TESTS;
            let seeds =
                if is_tested { self.with_a_test(seeds.clone(), number) } else { seeds.clone() };
            let score = self.scorer.score(&specimen, &seeds)?;
            Ok(Walk { scored: vec![(specimen, score)], end: None })
        })
    }

    fn climb(&mut self, evaluations: u64) -> Result<Vec<Walk>> {
        let (climbers, seeds) = (std::mem::take(&mut self.search.climbers), self.seeds("score", 1));
        self.scorer.crew.map(&climbers, |number, climber| {
            let steps = evaluations.saturating_sub(number as u64).div_ceil(climbers.len() as u64);
            self.walk(climber.clone(), steps, &seeds, self.dice("climb", number))
        })
    }

    fn walk(&self, mut at: Climber, steps: u64, seeds: &[u64], mut dice: Dice) -> Result<Walk> {
        let (heat, mut scored) = (dice.magnitude(HEAT[0], HEAT[1]), Vec::new());
        // A move that gained is made again, since the slope often goes on in its direction.
        let mut gainful = None;
        for step in (0..steps).take_while(|_| !interrupt::is_requested()) {
            // Its ratio under the last round's seeds would be no fair mark for this round's.
            let is_rescoring = step == 0 && self.search.is_randomised;
            let choices = gainful.take().unwrap_or_else(|| dice.seed());
            let next = match is_rescoring {
                true => Some(at.specimen.clone()),
                false => self.habitat.neighbour(&at.specimen, &mut Dice::new(choices)),
            };
            let Some(specimen) = next else { break };
            let score = self.scorer.score(&specimen, seeds)?;
            let least = at.ratio * (1.0 + heat * libm::log(dice.between(0.0, 1.0)));
            if let Some(ratio) = score.ratio().filter(|&ratio| is_rescoring || ratio >= least) {
                gainful = Some(choices).filter(|_| !at_most(ratio, at.ratio));
                at = Climber { specimen: specimen.clone(), ratio };
            }
            let is_fault = matches!(score, Score::Fault(_));
            scored.push((specimen, score));
            if is_fault {
                break;
            }
        }
        Ok(Walk { scored, end: Some(at).filter(|_| steps > 0) })
    }

    /// Keeps what a score says besides its ratio, and returns that.
    fn note(&mut self, specimen: &Specimen, score: Score) -> Option<f64> {
        let (search, ratio) = (&mut self.search, score.ratio());
        match score {
            Score::Ratio(measured) => search.is_randomised |= measured.error > 0.0,
            Score::Fault(fault) => _ = search.fault.get_or_insert((specimen.clone(), fault)),
            Score::Unscored(reason) => {
                let first = || Unscored { count: 0, first: specimen.clone() };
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
            let seeds = self.with_a_test(self.seeds("confirm", CONFIRMATION), SEED_TESTS);
            let score = self.scorer.confirm(&best.specimen, &seeds)?;
            if let Some(ratio) = self.note(&best.specimen, score) {
                if Some(ratio) > record {
                    self.search.history.push((self.search.evaluations, ratio));
                    self.search.record = Some(Climber { ratio, ..best });
                }
                break;
            }
            for list in [&mut *found, &mut self.search.climbers] {
                list.retain(|climber| climber.specimen != best.specimen);
            }
        }
        Ok(())
    }

    fn welcome_the_known(&mut self, found: &mut Vec<Climber>) -> Result<()> {
        for specimen in self.known.clone() {
            let score = self.scorer.score(&specimen, &self.seeds("score", 1))?;
            if let Some(ratio) = self.note(&specimen, score) {
                found.insert(0, Climber { specimen, ratio });
            }
        }
        self.confirm_the_best(found)
    }

    /// `best` is the highest ratio of this round.
    fn select(&mut self, best: f64) {
        let Search { climbers, mark, idle_rounds, .. } = &mut self.search;
        climbers.sort_by(|a, b| b.ratio.total_cmp(&a.ratio));
        // On a plateau the stragglers are as good as the leaders, and their variety is worth more.
        let leading = climbers.first().map_or(0.0, |leader| leader.ratio);
        let level = climbers.iter().take_while(|climber| climber.ratio == leading).count();
        climbers.truncate(level.clamp(CLIMBERS - REPLACED, CLIMBERS));
        *climbers = climbers.iter().cycle().take(CLIMBERS).cloned().collect();
        *idle_rounds += 1;
        if best > *mark * (1.0 + LEAST_GAIN) {
            (*mark, *idle_rounds) = (best, 0);
        } else if *idle_rounds >= PATIENCE {
            climbers.clear();
        }
    }
}
