//! Measures each ceiling and judges it. The report and the gate both show these verdicts.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::cells::cell;
use super::frame::Runs;
use super::results::{Results, Row};
use super::summary::{Key, Measured, Summary, statistics};
use crate::Result;
use crate::config::views::{Ceiling, Limit, Measure, Requirement, Statistic, Unit};
use crate::plan::Case;
use crate::space::tolerance::{at_least, at_most};
use crate::store::Stored;
use crate::store::result::Status;
use crate::wording::counted;

/// A run that a limit cut off took at least as much of these as it shows. Leaving it out would let
/// the slowest runs pass.
const RESOURCES: [&str; 2] = ["seconds", "peak_memory_mib"];
/// Stands for what a cut-off run might have taken. Sums of it must stay finite.
const ENDLESS: f64 = 1e100;
const MEGABYTES_PER_MEBIBYTE: f64 = 1.048_576;

pub(crate) struct Judged<'a> {
    pub ceiling: &'a Ceiling,
    pub figure: Option<Figure>,
    pub verdict: Verdict,
}

pub(crate) enum Verdict {
    Met,
    /// The ceiling has no limit, and nothing is wrong with its figure.
    Reported,
    /// The figure is within the limit, but for this reason it is not the whole truth.
    PartlyTested(String),
    Missed,
    /// For this reason the runs prove nothing.
    Untested(String),
    /// Its experiments need public data that is absent.
    Skipped,
}

/// The statistic of the worst group.
pub(crate) struct Figure {
    /// In the ceiling's unit.
    pub value: f64,
    /// Whether a run was cut off, so that the true value may be any larger one.
    pub is_more_than: bool,
    pub groups: usize,
    /// In all groups.
    pub runs: usize,
    /// The value of the worst single run of that group, in the ceiling's unit.
    pub worst: f64,
    /// Where the figure compares one run with one rival, its dividend and its divisor.
    pub sides: Option<[f64; 2]>,
}

/// What one run adds to a ceiling's statistic.
#[derive(Clone, Copy)]
struct Sample<'a> {
    row: &'a Row<'a>,
    rival: Option<&'a Row<'a>>,
    value: f64,
}

/// The runs that a ceiling selects.
struct Selection<'a> {
    groups: Vec<Vec<Sample<'a>>>,
    rows: Vec<&'a Row<'a>>,
    /// The rivals' runs on the same cases.
    rivals: Vec<&'a Row<'a>>,
    /// Runs that are left out because a limit cut them or a rival off.
    cut_off: usize,
    /// Runs that are left out for any other reason.
    lacking: usize,
}

pub(crate) fn judge(stored: &Stored) -> Result<Vec<Judged<'_>>> {
    let config = &stored.manifest.config;
    if config.views.ceilings.is_empty() {
        return Ok(Vec::new());
    }
    let results = Results::new(&stored.cases, &stored.journal);
    let mut finished = Results::bounded_by_finished_runs(&stored.cases, &stored.journal).rows;
    finished.retain(|row| !is_cut_off(row));
    let (all, finished) = (Runs::new(config, &results.rows)?, Runs::new(config, &finished)?);
    let mut judged = Vec::new();
    for ceiling in &config.views.ceilings {
        let against =
            |rival: &String| Measure { versus: Some(rival.clone()), ..ceiling.measure.clone() };
        let measures = std::iter::once(ceiling.measure.clone());
        let measures = measures.chain(ceiling.more_rivals.iter().map(against)).collect_vec();
        let counts_all = ceiling.counts_cut_off || RESOURCES.contains(&ceiling.measure.of.as_str());
        let runs = if counts_all { &all } else { &finished };
        let summary = Summary::new(runs, &ceiling.view, &ceiling.by, &measures)?;
        let selection = Selection::new(ceiling, &summary, &all, counts_all, Measured::samples)?;
        let mut figure = selection.figure(ceiling);
        let mut verdict = match lacks_its_data(ceiling, &stored.cases) {
            true => Verdict::Skipped,
            false => selection.verdict(ceiling, figure.as_ref(), results.missing),
        };
        if !matches!(verdict, Verdict::Missed)
            && selection.fault(ceiling).is_none()
            && let Some(floor) = floor_beyond_the_limit(ceiling, &measures, &all)?
        {
            // A share of small ratios falls as the ratios rise.
            if ceiling.is_upper() == ceiling.measure.statistic.keeps_the_scale() {
                let is_more_than = ceiling.is_upper();
                (figure, verdict) = (Some(Figure { is_more_than, ..floor }), Verdict::Missed);
            } else if !matches!(verdict, Verdict::Untested(_)) {
                verdict = Verdict::Untested("the true ratios may be smaller".to_owned());
            }
        }
        let figure = figure.filter(|_| !matches!(verdict, Verdict::Untested(_)));
        judged.push(Judged { ceiling, figure, verdict });
    }
    Ok(judged)
}

/// The figure with the best cost found in place of each unknown optimum, if it misses the limit. It
/// takes in what a rival had when it was cut off, since that solution exists on any machine.
fn floor_beyond_the_limit<'a>(
    ceiling: &Ceiling,
    measures: &'a [Measure],
    all: &Runs<'a>,
) -> Result<Option<Figure>> {
    let Measure { of, over, versus, statistic, .. } = &ceiling.measure;
    let compares_costs = versus.is_some()
        && !statistic.is_whole()
        && [of, over.as_ref().unwrap_or(of)] == ["cost"; 2];
    let Some(limit) = ceiling.limit.filter(|_| compares_costs || ceiling.measure.is_of_ratios())
    else {
        return Ok(None);
    };
    let mut view = ceiling.view.clone();
    if !ceiling.counts_cut_off {
        let finished = [Status::Optimal, Status::Feasible].map(|status| status.name().into());
        view.filter.entry("status".to_owned()).or_insert(finished.into());
    }
    let summary = Summary::new(all, &view, &ceiling.by, measures)?;
    let figure = Selection::new(ceiling, &summary, all, true, Measured::floors)?.figure(ceiling);
    Ok(figure.filter(|figure| !holds(limit, figure.value, ceiling.unit)))
}

impl<'a> Selection<'a> {
    /// The `summary` has a measure for each rival, over those of `all` that may enter the statistic.
    fn new(
        ceiling: &Ceiling,
        summary: &Summary<'a>,
        all: &Runs<'a>,
        counts_all: bool,
        values: impl Fn(&Measured<'a>, &Key) -> Vec<(&'a Row<'a>, f64)>,
    ) -> Result<Self> {
        let rows = all.matching(&ceiling.measure.narrow(&ceiling.view.filter))?;
        let cases: HashSet<usize> = rows.iter().map(|row| row.case_number).collect();
        let is_a_rival = |row: &&Row<'_>| {
            cases.contains(&row.case_number)
                && summary
                    .measured
                    .iter()
                    .any(|it| it.measure.versus.as_ref() == Some(&row.run.label))
        };
        let rivals = all.rows.iter().filter(is_a_rival).collect_vec();
        let by_place: HashMap<_, _> = rivals.iter().map(|&row| (place(row), row)).collect();

        let keys = || summary.measured[0].cells.keys();
        let samples = keys().flat_map(|key| summary.measured.iter().flat_map(|it| values(it, key)));
        let unbounded = samples.filter(|(_, value)| value.is_infinite()).map(|(row, _)| row);
        let left_out = summary.measured.iter().flat_map(|measured| measured.left_out()).copied();
        let left_out: HashSet<_> = left_out.chain(unbounded).map(place).collect();
        let group = |key: &Key| {
            let samples = summary.measured.iter().flat_map(|measured| {
                let rival = measured.measure.versus.as_deref();
                let by_place = &by_place;
                values(measured, key).into_iter().map(move |(row, value)| Sample {
                    row,
                    rival: rival.and_then(|label| by_place.get(&(row.case_number, label)).copied()),
                    value: value * share_that_counts(ceiling, row),
                })
            });
            // The best rival is the least divisor, and so gives the largest quotient.
            let largest_first = samples.sorted_by(|a, b| b.value.total_cmp(&a.value));
            let whole = largest_first.filter(|sample| !left_out.contains(&place(sample.row)));
            let each_run = whole.unique_by(|sample| place(sample.row)).collect_vec();
            if ceiling.fastest.is_empty() {
                return each_run;
            }
            each_run.into_iter().rev().unique_by(|sample| sample.row.case_number).collect_vec()
        };
        let groups = keys().map(group).collect();

        let is_dropped = |row: &&&Row<'_>| !counts_all && is_cut_off(row);
        let without_rival: HashSet<_> =
            rivals.iter().filter(is_dropped).map(|row| row.case_number).collect();
        let unpaired = left_out.iter().filter(|(case, _)| without_rival.contains(case)).count();
        let cut_off =
            unpaired + rows.iter().filter(is_dropped).unique_by(|row| row.original_run).count();
        Ok(Self { groups, rows, rivals, cut_off, lacking: left_out.len() - unpaired })
    }

    fn figure(&self, ceiling: &Ceiling) -> Option<Figure> {
        let Measure { statistic, of, over, .. } = &ceiling.measure;
        let badness = |value: f64| if ceiling.is_upper() { value } else { -value };
        let compute = |group: &[Sample<'_>], value: &dyn Fn(&Sample<'_>) -> f64| {
            statistics::compute(*statistic, &group.iter().map(value).collect_vec())
        };
        let worst_group = |value: &dyn Fn(&Sample<'_>) -> f64| {
            let groups = self.groups.iter().filter_map(|one| Some((one, compute(one, value)?)));
            groups.max_by(|a, b| badness(a.1).total_cmp(&badness(b.1)))
        };
        let (group, value) = worst_group(&|sample| sample.value)?;
        let at_the_most =
            worst_group(&|one| if is_open(ceiling, one.row) { ENDLESS } else { one.value });
        let worst = group.iter().max_by(|a, b| badness(a.value).total_cmp(&badness(b.value)));
        let sides = |sample: &Sample<'_>| {
            let own = cell(sample.row, of).as_f64()? * share_that_counts(ceiling, sample.row);
            Some([own, cell(sample.rival?, over.as_ref().unwrap_or(of)).as_f64()?])
        };
        let is_one_run = matches!(statistic, Statistic::Min | Statistic::Max);
        Some(Figure {
            value: in_unit(value, ceiling.unit),
            is_more_than: at_the_most?.1 > value,
            groups: self.groups.len(),
            runs: self.groups.iter().map(Vec::len).sum(),
            worst: in_unit(worst.map_or(value, |sample| sample.value), ceiling.unit),
            sides: group.iter().find(|one| is_one_run && one.value == value).and_then(sides),
        })
    }

    /// `missing` counts the runs of the whole plan that have no result.
    fn verdict(&self, ceiling: &Ceiling, figure: Option<&Figure>, missing: usize) -> Verdict {
        if let Some(fault) = self.fault(ceiling) {
            return Verdict::Untested(fault);
        }
        let is_beyond = |(figure, limit): (&Figure, Limit)| {
            !holds(limit, figure.value, ceiling.unit)
                || (figure.is_more_than && limit.is_upper() && ceiling.require.is_some())
        };
        let runs = |count: usize| counted(count, "run");
        match figure {
            _ if figure.zip(ceiling.limit).is_some_and(is_beyond) => Verdict::Missed,
            _ if self.lacking > 0 => {
                Verdict::Untested(format!("{} without a value", runs(self.lacking)))
            }
            _ if self.rows.is_empty() => Verdict::Untested("no run matches".to_owned()),
            None => Verdict::Untested("no run finished".to_owned()),
            _ if missing > 0 => Verdict::PartlyTested(format!("no result for {}", runs(missing))),
            _ if self.cut_off > 0 => {
                Verdict::PartlyTested(format!("{} cut off", runs(self.cut_off)))
            }
            _ if ceiling.limit.is_none() => Verdict::Reported,
            Some(figure) if figure.is_more_than && ceiling.is_upper() => {
                Verdict::PartlyTested("a run was cut off, and would have taken more".to_owned())
            }
            // A rival that was cut off makes the quotient too large.
            Some(_)
                if is_of_a_resource(ceiling)
                    && !ceiling.is_upper()
                    && self.rivals.iter().any(|row| is_cut_off(row)) =>
            {
                Verdict::PartlyTested("a rival was cut off, and would have taken more".to_owned())
            }
            Some(_) => Verdict::Met,
        }
    }

    /// Why the runs cannot be relied on, whatever their figure is.
    fn fault(&self, ceiling: &Ceiling) -> Option<String> {
        if let Some(row) = self.rows.iter().find(|row| row.is_contradicted) {
            return Some(format!("there is a contradiction on {}", row.case));
        }
        let requirement = ceiling.require?;
        let falls_short = |row: &&&Row<'_>| match requirement {
            Requirement::Finished => !row.result.status.succeeded(),
            Requirement::Optimal => row.result.status != Status::Optimal,
        };
        // The time of a run that was cut off still says "more than".
        let own = self.rows.iter().filter(|row| !is_open(ceiling, row));
        let row = own.chain(&self.rivals).find(falls_short)?;
        let wanted = if requirement == Requirement::Optimal { "optimal" } else { "finished" };
        let (label, status) = (&row.run.label, row.result.status.name());
        Some(format!("{label} is {status}, not {wanted}, for {}", row.case))
    }
}

/// Identifies a run among all.
fn place<'a>(row: &Row<'a>) -> (usize, &'a str) {
    (row.case_number, &row.run.label)
}

fn is_cut_off(row: &Row<'_>) -> bool {
    row.result.status.hit_a_limit()
}

fn is_of_a_resource(ceiling: &Ceiling) -> bool {
    RESOURCES.contains(&ceiling.measure.of.as_str()) && ceiling.measure.statistic.keeps_the_scale()
}

/// Whether a run would have taken more than it shows. In a race to a proof, a solver may stop at a
/// limit of its own, and then ends as `feasible`.
fn is_open(ceiling: &Ceiling, row: &Row<'_>) -> bool {
    let gave_up = !ceiling.fastest.is_empty()
        && ceiling.require == Some(Requirement::Optimal)
        && row.result.status == Status::Feasible;
    is_of_a_resource(ceiling) && (is_cut_off(row) || gave_up)
}

/// In a race, only the time on a solver's own clock counts. The time that it takes to stop a run is
/// not the run's, and must not help it reach a floor.
fn share_that_counts(ceiling: &Ceiling, row: &Row<'_>) -> f64 {
    if let Some(own) = row.result.own_seconds.filter(|_| !ceiling.fastest.is_empty()) {
        return own / row.result.seconds;
    }
    let applies = is_of_a_resource(ceiling)
        && ceiling.measure.of == "seconds"
        && !ceiling.is_upper()
        && row.result.status == Status::Timeout;
    let limit = row.run.job.limits.seconds.filter(|_| applies);
    limit.map_or(1.0, |limit| (limit / row.result.seconds).min(1.0))
}

fn in_unit(value: f64, unit: Unit) -> f64 {
    match unit {
        Unit::Megabytes => value * MEGABYTES_PER_MEBIBYTE,
        // Two equal costs may differ by rounding.
        Unit::Excess if at_most(value, 1.0) && at_least(value, 1.0) => 0.0,
        Unit::Excess => 100.0 * (value - 1.0),
        _ => value,
    }
}

/// A tie within the tolerance meets `at_most` and `at_least`, and misses `below` and `above`.
fn holds(limit: Limit, value: f64, unit: Unit) -> bool {
    // The tolerance is relative to a ratio, and not to its excess over 1.
    let offset = if unit == Unit::Excess { 100.0 } else { 0.0 };
    let (value, number) = (value + offset, limit.number() + offset);
    match limit {
        Limit::AtMost(_) => at_most(value, number),
        Limit::Below(_) => !at_least(value, number),
        Limit::AtLeast(_) => at_least(value, number),
        Limit::Above(_) => !at_most(value, number),
    }
}

/// Only a pattern on public data can leave an experiment without cases.
fn lacks_its_data(ceiling: &Ceiling, cases: &[Case]) -> bool {
    !cases.iter().any(|case| ceiling.selects(&case.experiment))
}
