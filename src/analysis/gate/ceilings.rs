//! Statistics that a config holds below a limit.

use itertools::Itertools;

use super::finding::{Finding, Severity, change};
use crate::Result;
use crate::analysis::frame::Runs;
use crate::analysis::results::{Results, Row};
use crate::analysis::summary::Summary;
use crate::config::Config;
use crate::config::views::Ceiling;
use crate::space::tolerance::at_most;
use crate::wording::{counted, significant};

/// A run that a limit cut off took at least as much of these as it shows. Leaving it out would let
/// the slowest runs pass.
const RESOURCES: [&str; 2] = ["seconds", "peak_memory_mib"];

pub(super) fn check(config: &Config, results: &Results<'_>) -> Result<Vec<Finding>> {
    if config.views.ceilings.is_empty() {
        return Ok(Vec::new());
    }
    let whole =
        results.rows.iter().filter(|row| !row.result.status.hit_a_limit()).cloned().collect_vec();
    let (all, whole) = (Runs::new(config, &results.rows)?, Runs::new(config, &whole)?);
    let mut findings = Vec::new();
    for ceiling in &config.views.ceilings {
        let counts_all = RESOURCES.contains(&ceiling.measure.of.as_str());
        findings.extend(check_one(
            ceiling,
            if counts_all { &all } else { &whole },
            &all,
            counts_all,
        )?);
    }
    Ok(findings)
}

/// A ceiling also fails if a run under it has no value, or there is no run: it would prove nothing.
fn check_one<'a>(
    ceiling: &'a Ceiling,
    runs: &Runs<'a>,
    all: &Runs<'a>,
    counts_all: bool,
) -> Result<Option<Finding>> {
    let Ceiling { view, measure, at_most: limit } = ceiling;
    let summary = Summary::new(runs, view, &[], std::slice::from_ref(measure))?;
    let measured = &summary.measured[0];
    let is_cut_off = |row: &Row<'_>| !counts_all && row.result.status.hit_a_limit();
    let rivals = all.rows.iter().filter(|row| Some(&row.run.label) == measure.versus.as_ref());
    let without_rival =
        rivals.filter(|row| is_cut_off(row)).map(|row| row.case_number).collect_vec();
    let (unpaired, lacking): (Vec<&&Row<'_>>, Vec<_>) =
        measured.left_out().partition(|row| without_rival.contains(&row.case_number));
    let selected = all.matching(&measure.narrow(&view.filter))?;
    let cut_off = unpaired.len() + selected.into_iter().filter(|row| is_cut_off(row)).count();

    let finding = |severity: Severity, what: &'static str, actual: String| {
        Finding::new(severity, what, format!("{}: {}", view.name, measure.label))
            .between(format!("at most {limit}"), actual)
    };
    let untested = |why: String| finding(Severity::Failure, "ceiling untested", why);
    Ok(match (measured.value(&[]), lacking.len(), cut_off) {
        (Some(value), ..) if !at_most(value, *limit) => Some(Finding {
            change: change(*limit, value),
            ..finding(Severity::Failure, "ceiling exceeded", significant(value, 8))
        }),
        (_, 1.., _) => Some(untested(format!("{} without a value", counted(lacking.len(), "run")))),
        (None, _, 0) => Some(untested("no run matches".to_owned())),
        (None, ..) => Some(untested("no run finished".to_owned())),
        (Some(_), _, 0) => None,
        (Some(_), ..) => Some(finding(
            Severity::Remark,
            "ceiling partly tested",
            format!("{} cut off", counted(cut_off, "run")),
        )),
    })
}
