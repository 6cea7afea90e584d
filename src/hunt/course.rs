//! A hunt from start to end: for each `n`, a search, the shrinking and a last measurement.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;

use super::checkpoint::Checkpoint;
use super::crew::Crew;
use super::finding::Finding;
use super::habitat::{Habitat, Origin};
use super::interrupt;
use super::score::{Reason, Scorer};
use super::scout::scout;
use super::search::{Search, Searcher};
use super::shrink::shrink;
use super::specimen::Specimen;
use crate::config::hunt::Hunt;
use crate::space::tolerance::at_most;
use crate::store::Outputs;
use crate::wording::{counted, ratio};
use crate::{Error, Result};

/// Large enough for most bad families to show, and small enough for a thousand optima a second.
const DEFAULT_SIZE: usize = 8;
/// The most work that a kill can lose, beyond the current round.
const SAVE_INTERVAL: Duration = Duration::from_secs(1);
/// How often progress is told as a line, where stderr is no terminal.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

pub(crate) struct Course<'a> {
    pub hunt: &'a Hunt,
    pub crew: &'a Crew,
    pub outputs: &'a Outputs,
    /// Whether a stored search is carried on.
    pub resumes: bool,
    pub tell: &'a dyn Fn(String),
}

/// The findings of a hunt by ascending `n`. There is at least one.
pub(crate) struct Findings(pub Vec<Finding>);

impl Findings {
    /// The fault if there is one, and else the smallest instance with the highest ratio.
    pub fn worst(&self) -> &Finding {
        let is_worse = |new: &Finding, old: &Finding| {
            let ratios = new.ratio().zip(old.ratio());
            new.fault.is_some()
                || ratios.map_or(old.ratio().is_none(), |(new, old)| !at_most(new, old))
        };
        self.0.iter().fold(&self.0[0], |old, new| if is_worse(new, old) { new } else { old })
    }

    /// The ratio that is above the hunt's ceiling, if one is. Shrinking may have lowered the
    /// search's own record, which counts unless it is a noisy mean. A cost against a divisor of 0
    /// is above any ceiling.
    pub fn above_ceiling(&self, hunt: &Hunt) -> Option<f64> {
        let exact = self.0.iter().filter(|finding| finding.seeds == 1);
        let records = exact.filter_map(|finding| Some(finding.history.last()?.1));
        let is_unbounded = self.0.iter().any(|it| it.unscored.contains_key(&Reason::Unbounded));
        let records = records.chain(is_unbounded.then_some(f64::INFINITY));
        let highest = records.chain(self.worst().ratio()).reduce(f64::max)?;
        Some(highest).filter(|&ratio| hunt.request.ceiling.is_some_and(|it| !at_most(ratio, it)))
    }
}

impl Course<'_> {
    pub fn run(&self) -> Result<Findings> {
        let scorer = Scorer { hunt: self.hunt, crew: self.crew };
        let file = Origin::read(self.hunt)?;
        file.iter().flat_map(|(.., notes)| notes.clone()).for_each(self.tell);
        let sizes = match &self.hunt.sizes[..] {
            [] => vec![file.as_ref().map_or(DEFAULT_SIZE, |&(_, size, _)| size)],
            sizes => sizes.to_vec(),
        };
        let (mut findings, mut smaller) = (Vec::<Finding>::new(), None::<Specimen>);
        for most in sizes {
            let habitat = scout(scorer, file.as_ref().map(|(origin, ..)| origin), most)?;
            if findings.is_empty() {
                self.tell_the_start(&habitat);
            }
            let known = habitat.file().into_iter().chain(smaller.clone()).collect();
            let search = self.search(Searcher {
                scorer,
                habitat: &habitat,
                known,
                search: Search::default(),
            })?;
            let (specimen, fault) = match (search.fault.clone(), &search.record) {
                (Some((specimen, fault)), _) => (specimen, Some(fault)),
                (None, Some(record)) => (record.specimen.clone(), None),
                (None, None) if interrupt::is_requested() && !findings.is_empty() => break,
                (None, None)
                    if self.hunt.sizes.last() > Some(&most) && !interrupt::is_requested() =>
                {
                    (self.tell)(format!("n = {most}: {}", self.nothing_scored(&search)));
                    continue;
                }
                (None, None) => return Err(self.nothing_scored(&search)),
            };
            smaller = Some(specimen.clone());
            let spinner = ProgressBar::new_spinner().with_message("shrinking");
            spinner.enable_steady_tick(Duration::from_millis(250));
            let shrunk = shrink(scorer, &habitat, specimen, fault, search.is_randomised)?;
            let finding = Finding::new(scorer, most, search, shrunk)?;
            spinner.finish_and_clear();
            let is_last = finding.fault.is_some() || finding.was_interrupted;
            findings.push(finding);
            if is_last {
                break;
            }
        }
        self.crew.finish().map(|()| Findings(findings))
    }

    /// Says what the hunt chose in the user's place.
    fn tell_the_start(&self, habitat: &Habitat<'_>) {
        let unasked =
            habitat.params.iter().filter(|(name, _)| !self.hunt.params.contains_key(*name));
        let with = unasked.map(|(name, values)| format!(", with {name}={}", values[0])).join("");
        match &habitat.origin {
            Origin::Generator(generator) if self.hunt.request.generator.is_none() => {
                (self.tell)(format!("starting from the generator `{}`{with}", generator.name));
            }
            _ if with.is_empty() => {}
            _ => (self.tell)(format!("hunting{}, which the algorithm needs", &with[1..])),
        }
    }

    fn search(&self, mut searcher: Searcher<'_>) -> Result<Search> {
        let (checkpoint, most) =
            (Checkpoint::new(self.outputs, &searcher)?, searcher.habitat.rules.most);
        checkpoint.reserve()?;
        let stored = checkpoint.load(self.hunt).filter(|_| self.resumes);
        checkpoint.keep_the_last(matches!(stored, Some(Ok(_))))?;
        match stored {
            Some(Ok(search)) => {
                let done = counted(search.evaluations as usize, "evaluation");
                (self.tell)(format!("n = {most}: resuming after {done}"));
                searcher.search = search;
            }
            Some(Err(reason)) => {
                (self.tell)(format!("n = {most}: not resuming the folder's search, as {reason}"));
            }
            None => {}
        }
        let (bar, budget) = (progress_bar(), self.hunt.request.budget);
        bar.set_length(budget);
        let (mut whole, mut saved, mut told) =
            (searcher.search.clone(), Instant::now(), Instant::now());
        while !searcher.is_over() {
            match searcher.play_round() {
                Ok(true) => whole = searcher.search.clone(),
                Ok(false) => {}
                Err(error @ Error::Unattributable { .. }) => {
                    return checkpoint.save(&Search::default(), false).and(Err(error));
                }
                Err(error) => return checkpoint.save(&whole, false).and(Err(error)),
            }
            if saved.elapsed() >= SAVE_INTERVAL {
                checkpoint.save(&whole, true)?;
                saved = Instant::now();
            }
            let Search { evaluations, record, .. } = &searcher.search;
            let worst = record.as_ref().map_or("none yet".to_owned(), |record| ratio(record.ratio));
            bar.set_position(*evaluations);
            bar.set_message(format!("n = {most}, worst ratio {worst}"));
            if bar.is_hidden() && told.elapsed() >= LINE_INTERVAL {
                (self.tell)(format!("{evaluations}/{budget} evaluations, {}", bar.message()));
                told = Instant::now();
            }
        }
        bar.finish_and_clear();
        checkpoint.save(&whole, interrupt::is_requested()).map(|()| searcher.search)
    }

    fn nothing_scored(&self, search: &Search) -> Error {
        let commonest = search.unscored.iter().max_by_key(|(_, unscored)| unscored.count);
        let reference = &self.hunt.reference.label;
        let cause = match commonest.map(|(reason, _)| reason) {
            None => return Error::Failed("interrupted before the first ratio".to_owned()),
            Some(Reason::Limit) => "the runs reach their limits; raise those or lower n".to_owned(),
            Some(Reason::Unsupported) => "an algorithm does not apply to the instances".to_owned(),
            Some(Reason::NoOptimum) => {
                format!(
                    "`{reference}` proves no optimum; a solver does that by printing a `lower_bound` equal to its cost. Or else compare with --against"
                )
            }
            Some(Reason::Trivial | Reason::Unbounded) => {
                format!("`{reference}` pays 0; raise n or lower k")
            }
            Some(Reason::Fragile) => "every ratio came from tolerance or rounding".to_owned(),
        };
        Error::Input(format!("no instance gave a ratio: {cause}"))
    }
}

/// Drawn on stderr, and only if that is a terminal.
fn progress_bar() -> ProgressBar {
    let style =
        ProgressStyle::with_template("{bar:30} {pos}/{len} evaluations, ETA {eta}  {wide_msg}");
    ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
