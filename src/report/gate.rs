//! The gate's verdict as Markdown.

use itertools::Itertools;

use super::formats::markdown;
use super::table::Table;
use crate::analysis::gate::{Finding, Severity};
use crate::wording::counted;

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
