//! Compares each run with the same run of the baseline.

use super::baseline::{Baseline, Figures, RunName};
use super::finding::{Finding, Severity, change};
use crate::TOLERANCE;
use crate::store::result::Status;
use crate::wording::significant;

/// With `goes_by_means`, a figure that moves is no failure here, since its algorithm's mean decides.
pub(super) fn compare(
    baseline: &Baseline,
    fresh: &Baseline,
    goes_by_means: bool,
    is_strict: bool,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (name, then) in &baseline.0 {
        let Some(now) = fresh.0.get(name) else {
            let finding = Finding::new(Severity::Failure, "run is missing", name);
            findings.push(finding.between(then.status.name(), ""));
            continue;
        };
        let changes = changes(name, then, now, goes_by_means).into_iter();
        findings.extend(changes.map(|finding| Finding { row: now.row, ..finding }));
    }
    for (name, now) in fresh.0.iter().filter(|(name, _)| !baseline.0.contains_key(name)) {
        let severity = if is_strict { Severity::Failure } else { Severity::Remark };
        findings.push(Finding::new(severity, "new run", name).between("", now.status.name()));
    }
    findings
}

fn changes(name: &RunName, then: &Figures, now: &Figures, goes_by_means: bool) -> Vec<Finding> {
    let status = |severity: Severity, what: &'static str| {
        vec![Finding::new(severity, what, name).between(then.status.name(), now.status.name())]
    };
    match (then.status.succeeded(), now.status.succeeded()) {
        (true, false) => return status(Severity::Failure, "stopped succeeding"),
        (false, true) => return status(Severity::Improvement, "now succeeds"),
        (false, false) if then.status != now.status => {
            return status(Severity::Remark, "status changed");
        }
        _ => {}
    }
    // An absent value counts as `worst`, which also tells the direction.
    let moved = |figure: fn(&Figures) -> Option<f64>,
                 worst: f64,
                 [worse, better]: [&'static str; 2]| {
        let (old, new) = (figure(then).unwrap_or(worst), figure(now).unwrap_or(worst));
        if old == new
            || (old.is_finite()
                && (new - old).abs() <= (TOLERANCE + 2.0 * then.rounding) * old.abs())
        {
            return None;
        }
        let both = figure(then).zip(figure(now));
        let (severity, what) = match (new > old) == (worst > 0.0) {
            true => (Severity::Failure, worse),
            false => (Severity::Improvement, better),
        };
        // A figure that is lost drops out of the mean, so the mean cannot answer for it.
        let severity = if goes_by_means && both.is_some() { Severity::Remark } else { severity };
        let show =
            |figures| figure(figures).map_or("none".to_owned(), |value| significant(value, 8));
        let finding = Finding::new(severity, what, name).between(show(then), show(now));
        Some(Finding { change: both.and_then(|(old, new)| change(old, new)), ..finding })
    };
    let mut changes = Vec::new();
    changes.extend(moved(|run| run.cost, f64::INFINITY, ["cost rose", "cost fell"]));
    changes.extend(moved(|run| run.lower_bound, 0.0, ["bound fell", "bound rose"]));
    // The ratio follows from costs and bounds, so it is news only when they are not.
    if changes.is_empty() {
        changes.extend(moved(|run| run.ratio, f64::INFINITY, ["ratio rose", "ratio fell"]));
    }
    if changes.is_empty() && (then.status, now.status) == (Status::Optimal, Status::Feasible) {
        return status(Severity::Failure, "no longer proved");
    }
    changes
}
