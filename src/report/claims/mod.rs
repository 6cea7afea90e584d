//! The table of claims, and that of our own findings.

mod evidence;
mod fit_map;

use itertools::Itertools;
use serde::Serialize;

use self::evidence::Evidence;
use super::files::Files;
use super::records::{Text, csv_under, fields};
use super::table::{Field, NO_VALUE, Table};
use crate::Result;
use crate::analysis::claims::ClaimResult;
use crate::analysis::frame::Runs;
use crate::analysis::verdict::{Subject, Verdict};
use crate::config::views::{CLAIMS, EVIDENCE, FINDINGS};
use crate::wording::sentence;

const HUNTED: &str = "Hunted: the worst ratio on instances that `ratiolab hunt` built against the \
    algorithms. The figure before it is the worst on the others.";

#[derive(Default, Serialize)]
struct Record {
    source: Text,
    claim: Text,
    published: Text,
    ours: Text,
    instances: Text,
    verdict: Text,
    reason: Text,
    unit: Text,
    hunted: Text,
}

/// The claims or the findings, as the page shows them.
#[derive(Serialize)]
pub(super) struct ClaimTable {
    pub table: Table,
    /// One for each row.
    evidence: Vec<Evidence>,
}

/// The published claims, then our own findings. A list without rows is left out.
pub(super) fn tables(
    results: &[ClaimResult<'_>],
    runs: &Runs<'_>,
    files: &mut Files,
) -> Result<Vec<ClaimTable>> {
    let mut lists = Vec::new();
    for (subject, is_finding) in [(Subject::Claim, false), (Subject::Finding, true)] {
        let listed = results.iter().filter(|one| one.claim.is_finding == is_finding).collect_vec();
        if !listed.is_empty() {
            let table = table(&listed, subject, files)?;
            let evidence =
                listed.iter().map(|one| Evidence::new(one, runs, files)).try_collect()?;
            lists.push(ClaimTable { table, evidence });
        }
    }
    if !results.is_empty() {
        files.add_csv(EVIDENCE, evidence::as_csv(results, runs)?);
    }
    Ok(lists)
}

/// Adds the table to `files`.
fn table(results: &[&ClaimResult<'_>], subject: Subject, files: &mut Files) -> Result<Table> {
    let are_findings = subject == Subject::Finding;
    let published = if are_findings { "stated" } else { "published" };
    let has_hunted = results.iter().any(|result| result.hunted.is_some());
    let mut columns: Vec<Field<Record>> = vec![
        ("source", |it| &it.source),
        ("claim", |it| &it.claim),
        (published, |it| &it.published),
        ("ours", |it| &it.ours),
        ("hunted", |it| &it.hunted),
        ("unit", |it| &it.unit),
        ("instances", |it| &it.instances),
        ("verdict", |it| &it.verdict),
        ("reason", |it| &it.reason),
    ];
    columns.retain(|&(heading, _)| has_hunted || heading != "hunted");
    let records = results.iter().map(|result| record(result, subject)).collect_vec();
    let counts = results.iter().map(|result| result.evaluation.verdict).counts();
    let tally = counts.iter().sorted().map(|(verdict, count)| match verdict.name(subject) {
        name if are_findings => format!("{name}: {count}"),
        name => format!("{count} {name}"),
    });
    let title = match are_findings {
        true => format!("Findings of our own ({})", tally.format(", ")),
        false => format!("Published claims on trial: {}", tally.format(", ")),
    };
    let explained = counts.keys().sorted().filter_map(|verdict| match verdict {
        _ if are_findings => None,
        Verdict::Fitted => Some("Fitted: it matches because we chose the set-up to match it."),
        Verdict::DependsOnInterpretation => Some(
            "Depends on the reading: the source leaves settings open, and only some choices fit.",
        ),
        Verdict::Undecided => Some(
            "No evidence: a control algorithm passes the same test, or the noise is too large to tell.",
        ),
        _ => None,
    });
    let general = match are_findings {
        true => "These statements are ours. They count neither for nor against a source.",
        false => {
            "Each verdict is computed from the runs, by the rule that the config states for that claim. A theorem is reproduced when no run breaks it, which is evidence and no proof."
        }
    };
    let case = "A case is an instance under one choice of parameters.";
    let notes =
        [general].into_iter().chain(explained).chain([case]).chain(has_hunted.then_some(HUNTED));
    let table = Table {
        name: if are_findings { FINDINGS } else { CLAIMS }.to_owned(),
        title,
        notes: notes.map(str::to_owned).collect(),
        ..Table::of_records(&records, &columns, NO_VALUE)
    };
    let names = fields(&Record::default());
    let header = names.iter().map(|name| name.replace("published", published)).collect_vec();
    files.add_table(&table, csv_under(&header, records)?);
    Ok(table)
}

fn record(result: &ClaimResult<'_>, subject: Subject) -> Record {
    let ClaimResult { claim, evaluation, unit, hunted, .. } = result;
    Record {
        source: (&claim.view.name).into(),
        claim: (&claim.view.title).into(),
        published: claim.stated.as_ref().unwrap_or(&evaluation.published).into(),
        ours: (&evaluation.ours).into(),
        instances: result.instances().into(),
        verdict: evaluation.verdict.name(subject).into(),
        reason: [sentence(&evaluation.reason)].iter().chain(&claim.view.note).join(" ").into(),
        unit: unit.into(),
        hunted: hunted.clone().unwrap_or_default().into(),
    }
}
