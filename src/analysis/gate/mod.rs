//! The gate: what has changed between a baseline and fresh runs.

mod baseline;
mod ceilings;

pub(crate) use self::baseline::Baseline;
use self::baseline::Figures;
pub(crate) use self::ceilings::check_ceilings;
use super::results::Results;
use crate::space::tolerance::{at_least, at_most};
use crate::store::result::Status;
use crate::wording::significant;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Severity {
    Failure,
    Improvement,
    /// Neither better nor worse.
    Remark,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Finding {
    pub severity: Severity,
    pub what: &'static str,
    pub subject: String,
    pub expected: String,
    pub actual: String,
}

/// What is wrong whatever the baseline says, and so can never be blessed.
pub(crate) fn faults(results: &Results<'_>) -> Vec<Finding> {
    let failure = |what: &'static str, subject: String, actual: String| Finding {
        severity: Severity::Failure,
        what,
        subject,
        expected: String::new(),
        actual,
    };
    let contradictions = results
        .contradictions
        .iter()
        .map(|text| failure("contradiction", text.clone(), String::new()));
    let broken = results.rows.iter().filter(|row| row.result.status.is_a_fault()).map(|row| {
        let message = row.result.message.as_deref().unwrap_or_default();
        failure(
            "run failed",
            format!("{} for {}: {message}", row.run.label, row.case),
            row.result.status.name().to_owned(),
        )
    });
    contradictions.chain(broken).collect()
}

pub(crate) fn compare(baseline: &Baseline, fresh: &Baseline) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (name, then) in &baseline.0 {
        let changes = match fresh.0.get(name) {
            Some(now) => changes(then, now),
            None => vec![(
                Severity::Failure,
                "run is missing",
                then.status.name().to_owned(),
                String::new(),
            )],
        };
        findings.extend(changes.into_iter().map(|(severity, what, expected, actual)| Finding {
            severity,
            what,
            subject: name.to_string(),
            expected,
            actual,
        }));
    }
    for (name, now) in fresh.0.iter().filter(|(name, _)| !baseline.0.contains_key(name)) {
        let actual = now.status.name().to_owned();
        findings.push(Finding {
            severity: Severity::Remark,
            what: "new run",
            subject: name.to_string(),
            expected: String::new(),
            actual,
        });
    }
    findings
}

type Change = (Severity, &'static str, String, String);

fn changes(then: &Figures, now: &Figures) -> Vec<Change> {
    let status = |severity: Severity, what: &'static str| {
        vec![(severity, what, then.status.name().to_owned(), now.status.name().to_owned())]
    };
    match (then.status.succeeded(), now.status.succeeded()) {
        (true, false) => return status(Severity::Failure, "stopped succeeding"),
        (false, true) => return status(Severity::Improvement, "now succeeds"),
        (false, false) if then.status != now.status => {
            return status(Severity::Remark, "status changed");
        }
        _ => {}
    }
    let mut changes = Vec::new();
    changes.extend(moved(then.cost, now.cost, f64::INFINITY, ["cost rose", "cost fell"]));
    changes.extend(moved(then.lower_bound, now.lower_bound, 0.0, ["bound fell", "bound rose"]));
    // The ratio follows from costs and bounds, so it is news only when they are not.
    if changes.is_empty() {
        changes.extend(moved(then.ratio, now.ratio, f64::INFINITY, ["ratio rose", "ratio fell"]));
    }
    if changes.is_empty() && (then.status, now.status) == (Status::Optimal, Status::Feasible) {
        return status(Severity::Failure, "no longer proved");
    }
    changes
}

/// A move past the tolerance. An absent value counts as `worst`, which also tells the direction.
fn moved(
    then: Option<f64>,
    now: Option<f64>,
    worst: f64,
    [worse, better]: [&'static str; 2],
) -> Option<Change> {
    let (old, new) = (then.unwrap_or(worst), now.unwrap_or(worst));
    if old == new || (at_most(new, old) && at_least(new, old)) {
        return None;
    }
    let show = |value: Option<f64>| value.map_or("none".to_owned(), |value| significant(value, 8));
    let (severity, what) = if (new > old) == (worst > 0.0) {
        (Severity::Failure, worse)
    } else {
        (Severity::Improvement, better)
    };
    Some((severity, what, show(then), show(now)))
}
