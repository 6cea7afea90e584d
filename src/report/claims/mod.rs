//! The table of claims, and that of our own findings.

mod evidence;
mod fit_map;

use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

use self::evidence::Evidence;
use super::files::Files;
use super::table::{NO_VALUE, Table};
use crate::Result;
use crate::analysis::claims::ClaimResult;
use crate::analysis::frame::{Runs, csv};
use crate::analysis::verdict::{Subject, Verdict};
use crate::config::views::{CLAIMS, EVIDENCE, FINDINGS};
use crate::wording::sentence;

const HEADER: [&str; 9] =
    ["source", "claim", "published", "ours", "hunted", "unit", "instances", "verdict", "reason"];
const HUNTED: usize = 4;
/// The places in `HEADER` of the CSV's columns. A new one comes last, as programs may count them.
const CSV_ORDER: [usize; 9] = [0, 1, 2, 3, 6, 7, 8, 5, HUNTED];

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
    for are_findings in [false, true] {
        let listed = results.iter().filter(|one| one.claim.is_finding == are_findings);
        if listed.clone().next().is_some() {
            let mut table = table(&listed.clone().collect_vec(), are_findings);
            let csv = as_csv(&table)?;
            if listed.clone().any(|one| one.hunted.is_some()) {
                table.notes.push("Hunted: the worst ratio on instances that `ratiolab hunt` built against the algorithms. The figure before it is the worst on the others.".to_owned());
            } else {
                table
                    .rows
                    .iter_mut()
                    .chain([&mut table.header])
                    .for_each(|row| drop(row.remove(HUNTED)));
                table.label_columns -= 1;
            }
            files.add_table(&table, csv);
            let evidence = listed.map(|one| Evidence::new(one, runs, files)).try_collect()?;
            lists.push(ClaimTable { table, evidence });
        }
    }
    if !results.is_empty() {
        files.add_csv(EVIDENCE, evidence::as_csv(results, runs)?);
    }
    Ok(lists)
}

fn table(results: &[&ClaimResult<'_>], are_findings: bool) -> Table {
    let name = |verdict: Verdict| {
        verdict.name(if are_findings { Subject::Finding } else { Subject::Claim })
    };
    let row = |result: &&ClaimResult<'_>| {
        let ClaimResult { claim, evaluation, unit, .. } = result;
        let cells = [
            claim.view.name.clone(),
            claim.view.title.clone(),
            claim.stated.clone().unwrap_or_else(|| evaluation.published.clone()),
            evaluation.ours.clone(),
            result.hunted.clone().unwrap_or_default(),
            unit.clone(),
            result.instances(),
            name(evaluation.verdict).to_owned(),
            [sentence(&evaluation.reason)].iter().chain(&claim.view.note).join(" "),
        ];
        cells.map(|cell| if cell.is_empty() { NO_VALUE.to_owned() } else { cell }).into()
    };
    let counts = results.iter().map(|result| result.evaluation.verdict).counts();
    let tally =
        counts.iter().sorted().map(|(&verdict, count)| format!("{}: {count}", name(verdict)));
    let tally = match are_findings {
        true => format!("Findings of our own ({})", tally.format(", ")),
        false => {
            let counts = counts.iter().sorted();
            let tally = counts.map(|(&verdict, count)| format!("{count} {}", name(verdict)));
            format!("Published claims on trial: {}", tally.format(", "))
        }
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
    let mut header: Vec<String> = HEADER.map(str::to_owned).into();
    if are_findings {
        header[2] = "stated".to_owned();
    }
    Table {
        name: if are_findings { FINDINGS } else { CLAIMS }.to_owned(),
        title: tally,
        header,
        rows: results.iter().map(row).collect(),
        label_columns: HEADER.len(),
        notes: [general].into_iter().chain(explained).chain([case]).map(str::to_owned).collect(),
        ..Table::default()
    }
}

fn as_csv(table: &Table) -> Result<String> {
    let value = |cell: &str| if cell == NO_VALUE { Value::Null } else { cell.into() };
    let line = |row: &Vec<String>| CSV_ORDER.map(|place| value(&row[place])).into();
    csv(CSV_ORDER.map(|place| table.header[place].as_str()), table.rows.iter().map(line).collect())
}
