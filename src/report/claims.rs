//! The table of claims.

use itertools::Itertools;

use super::table::Table;
use crate::Result;
use crate::analysis::claims::try_claim;
use crate::analysis::frame::Runs;
use crate::config::views::{CLAIMS, Claim};

const HEADER: [&str; 7] =
    ["source", "claim", "published", "ours", "instances", "verdict", "reason"];

/// A row for each claim. `is_complete` says that every planned run has a result, and
/// `is_overridden` that the runs are not those that the config wrote down.
pub(super) fn table(
    claims: &[Claim],
    runs: &Runs<'_>,
    is_complete: bool,
    is_overridden: bool,
) -> Result<Table> {
    let (mut rows, mut verdicts) = (Vec::new(), Vec::new());
    for claim in claims {
        let (mut trial, instances) = try_claim(claim, runs, is_complete, is_overridden)?;
        trial.reason = [sentence(&trial.reason)].iter().chain(&claim.view.note).join(" ");
        let published = claim.stated.clone().unwrap_or(trial.published);
        let (source, statement) = (claim.view.name.clone(), claim.view.title.clone());
        rows.push(vec![
            source,
            statement,
            published,
            trial.ours,
            instances,
            trial.verdict.name().to_owned(),
            trial.reason,
        ]);
        verdicts.push(trial.verdict);
    }
    let tally = verdicts
        .into_iter()
        .counts()
        .into_iter()
        .sorted()
        .map(|(verdict, count)| format!("{count} {}", verdict.name()))
        .join(", ");
    Ok(Table {
        name: CLAIMS.to_owned(),
        title: format!("Published claims on trial: {tally}"),
        header: HEADER.map(str::to_owned).into(),
        rows,
        label_columns: HEADER.len(),
        notes: vec![
            "Each verdict is computed from the runs, by the rule that the config states for that claim. A theorem is reproduced when no run breaks it, which is evidence and no proof.".to_owned(),
            "A case is an instance under one choice of parameters.".to_owned(),
        ],
    })
}

fn sentence(text: &str) -> String {
    let mut letters = text.trim_end_matches('.').chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}
