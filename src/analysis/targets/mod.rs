//! Measures each target, a `[[ceiling]]` of the config, for the report and the gate.

mod selection;

use itertools::Itertools;

pub(crate) use self::selection::Measurement;
use self::selection::{RESOURCES, Selection, is_cut_off, is_of_a_resource};
use super::frame::Runs;
use super::results::Results;
use super::summary::{Measured, Summary};
use super::verdict::Verdict;
use crate::Result;
use crate::config::views::{Measure, Target, Unit};
use crate::store::Stored;
use crate::store::result::Status;
use crate::wording::counted;

pub(crate) struct TargetResult<'a> {
    pub target: &'a Target,
    pub measurement: Option<Measurement>,
    pub verdict: Verdict,
    /// Why the measurement is not the whole truth, or why there is none.
    pub reason: Option<String>,
}

/// `all` has the runs of `stored`, and `missing` counts the planned ones that have no result.
pub(crate) fn evaluate<'a>(
    stored: &'a Stored,
    all: &Runs<'_>,
    missing: usize,
) -> Result<Vec<TargetResult<'a>>> {
    let config = &stored.manifest.config;
    if config.views.ceilings.is_empty() {
        return Ok(Vec::new());
    }
    let finished = Results::bounded_by_finished_runs(&stored.cases, &stored.journal);
    let finished = Runs::new(config, &finished.rows)?.restricted(|row| !is_cut_off(row));
    let mut results = Vec::new();
    for target in &config.views.ceilings {
        let against =
            |rival: &String| Measure { versus: Some(rival.clone()), ..target.measure.clone() };
        let measures = std::iter::once(target.measure.clone());
        let measures = measures.chain(target.more_rivals.iter().map(against)).collect_vec();
        let counts_all = target.counts_cut_off || RESOURCES.contains(&target.measure.of.as_str());
        let runs = if counts_all { all } else { &finished };
        let summary = Summary::new(runs, &target.view, &target.by, &measures)?;
        let selection = Selection::new(target, &summary, all, counts_all, Measured::samples)?;
        let mut measurement = selection.measurement(target, runs);
        // Only a pattern on public data can leave an experiment without cases.
        let has_cases = stored.cases.iter().any(|case| target.selects(&case.experiment));
        let (mut verdict, mut reason) = match has_cases {
            true => decide(target, &selection, measurement.as_ref(), missing),
            false => (Verdict::Skipped, None),
        };
        if verdict != Verdict::Fails
            && selection.fault(target).is_none()
            && let Some(floor) = floor_beyond_the_limit(target, &measures, all)?
        {
            // A share of small ratios falls as the ratios rise.
            if target.is_upper() == target.measure.statistic.keeps_the_scale() {
                measurement = Some(Measurement { is_more_than: target.is_upper(), ..floor });
                (verdict, reason) = (Verdict::Fails, None);
            } else if verdict != Verdict::Untestable {
                verdict = Verdict::Untestable;
                reason = Some("the true ratios may be smaller".to_owned());
            }
        }
        let measurement = measurement.filter(|_| verdict != Verdict::Untestable);
        results.push(TargetResult { target, measurement, verdict, reason });
    }
    Ok(results)
}

/// The verdict, and its reason.
fn decide(
    target: &Target,
    selection: &Selection<'_>,
    measurement: Option<&Measurement>,
    missing: usize,
) -> (Verdict, Option<String>) {
    let untestable = |reason: &str| (Verdict::Untestable, Some(reason.to_owned()));
    let undecided = |reason: &str| (Verdict::Undecided, Some(reason.to_owned()));
    let runs = |count: usize| counted(count, "run");
    if let Some(fault) = selection.fault(target) {
        return untestable(&fault);
    }
    let may_exceed =
        measurement.is_some_and(|it| it.is_more_than) && target.limits.upper().is_some();
    match measurement {
        Some(measurement) if misses(target, measurement) => (Verdict::Fails, None),
        _ if may_exceed && target.require.is_some() => (Verdict::Fails, None),
        _ if selection.lacking > 0 => {
            untestable(&format!("{} without a value", runs(selection.lacking)))
        }
        _ if selection.rows.is_empty() => untestable("no run matches"),
        None => untestable("no run finished"),
        _ if missing > 0 => undecided(&format!("no result for {}", runs(missing))),
        _ if selection.cut_off > 0 => undecided(&format!("{} cut off", runs(selection.cut_off))),
        _ if target.limit().is_none() => (Verdict::Reported, None),
        _ if may_exceed => undecided("a run was cut off, and would have taken more"),
        // A rival that was cut off makes the quotient too large.
        _ if is_of_a_resource(target)
            && !target.is_upper()
            && selection.rivals.iter().any(|row| is_cut_off(row)) =>
        {
            undecided("a rival was cut off, and would have taken more")
        }
        _ => (Verdict::Holds, None),
    }
}

fn misses(target: &Target, measurement: &Measurement) -> bool {
    // The tolerance is relative to a ratio, and not to its excess over 1.
    let offset = if target.unit == Unit::Excess { 100.0 } else { 0.0 };
    Verdict::of_value(measurement.value + offset, target.limits.shifted(offset)) == Verdict::Fails
}

/// The figure with the best cost found in place of each unknown optimum, if it misses the limit. It
/// takes in what a rival had when it was cut off, since that solution exists on any machine.
fn floor_beyond_the_limit<'a>(
    target: &Target,
    measures: &'a [Measure],
    all: &Runs<'a>,
) -> Result<Option<Measurement>> {
    let Measure { of, versus, statistic, .. } = &target.measure;
    let compares_costs =
        versus.is_some() && !statistic.is_whole() && [of, target.measure.divisor()] == ["cost"; 2];
    if target.limit().is_none() || !(compares_costs || target.measure.is_of_ratios()) {
        return Ok(None);
    }
    let mut view = target.view.clone();
    if !target.counts_cut_off {
        let finished = [Status::Optimal, Status::Feasible].map(|status| status.name().into());
        view.filter.entry("status".to_owned()).or_insert(finished.into());
    }
    let summary = Summary::new(all, &view, &target.by, measures)?;
    let floor =
        Selection::new(target, &summary, all, true, Measured::floors)?.measurement(target, all);
    Ok(floor.filter(|floor| misses(target, floor)))
}
