//! The gate's ceilings, which are statistics like a table's, and its verdict as Markdown.

use itertools::Itertools;

use super::formats::markdown;
use super::frame::Runs;
use super::summary::Summary;
use super::table::Table;
use crate::Result;
use crate::harness::config::Config;
use crate::harness::gate::{Finding, Severity};
use crate::harness::results::Results;
use crate::space::tolerance::at_most;
use crate::wording::{counted, significant};

/// A ceiling also fails if a run under it has no value, or there is no run: it would prove nothing.
pub(crate) fn check_ceilings(config: &Config, results: &Results<'_>) -> Result<Vec<Finding>> {
    let runs = Runs::new(config, &results.rows)?;
    let mut findings = Vec::new();
    for ceiling in &config.views.ceilings {
        let summary =
            Summary::new(&runs, &ceiling.view, &[], std::slice::from_ref(&ceiling.measure))?;
        let measured = &summary.measured[0];
        let (what, actual) = match (measured.value(&[]), measured.left_out().count()) {
            (Some(value), _) if !at_most(value, ceiling.at_most) => {
                ("ceiling exceeded", significant(value, 8))
            }
            (Some(_), 0) => continue,
            (None, 0) => ("ceiling untested", "no run matches".to_owned()),
            (_, lacking) => {
                ("ceiling untested", format!("{} without a value", counted(lacking, "run")))
            }
        };
        findings.push(Finding {
            severity: Severity::Failure,
            what,
            subject: format!("{}: {}", ceiling.view.name, ceiling.measure.label),
            expected: format!("at most {}", ceiling.at_most),
            actual,
        });
    }
    Ok(findings)
}

/// The verdict, then a table of at most `most_rows` for each severity.
pub(crate) fn verdict(name: &str, runs: usize, findings: &[Finding], most_rows: usize) -> String {
    let groups = [
        (Severity::Failure, "Failures"),
        (Severity::Improvement, "Improvements"),
        (Severity::Remark, "Other changes"),
    ];
    let of =
        |severity: Severity| findings.iter().filter(move |finding| finding.severity == severity);
    let failures = of(Severity::Failure).count();
    let outcome = if failures == 0 { "passed" } else { "FAILED" };
    let improvements = counted(of(Severity::Improvement).count(), "improvement");
    let name = super::formats::escape_markdown(name);
    let mut parts = vec![format!(
        "## Gate {outcome}: {name}\n\n{}, {}, {improvements}.\n",
        counted(runs, "run"),
        counted(failures, "failure")
    )];
    for (severity, title) in
        groups.into_iter().filter(|&(severity, _)| of(severity).next().is_some())
    {
        let row = |finding: &Finding| {
            vec![
                finding.what.to_owned(),
                finding.subject.clone(),
                finding.expected.clone(),
                finding.actual.clone(),
            ]
        };
        let hidden = of(severity).skip(most_rows).map(|finding| finding.what).counts();
        parts.push(markdown(&Table {
            name: String::new(),
            title: title.to_owned(),
            header: ["what", "where", "expected", "now"].map(str::to_owned).into(),
            rows: of(severity).take(most_rows).map(row).collect(),
            label_columns: 2,
            notes: hidden
                .into_iter()
                .sorted()
                .map(|(what, count)| format!("{count} more: {what}"))
                .collect(),
        }));
    }
    parts.join("\n")
}
