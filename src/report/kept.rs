//! `kept/`: all that it takes to look into a run that failed, or that was an outside solver's worst.

use super::defaults::distinct_stems;
use super::files::Files;
use super::repeat;
use crate::analysis::results::Row;
use crate::outside::Transcript;
use crate::store::Stored;

/// Whether a run is kept for having failed. One of our own that reaches a limit is only data.
pub(crate) fn has_failed(row: &Row<'_>) -> bool {
    let status = row.result.status;
    status.is_a_fault() || (status.hit_a_limit() && row.run.job.solver.is_some())
}

/// Below the results folder.
pub(crate) fn folder(row: &Row<'_>) -> String {
    let stem = distinct_stems(std::iter::once(row.run.job.algorithm.as_str())).concat();
    format!("kept/{stem}-{}", row.run.key.get(..10).unwrap_or(&row.run.key))
}

pub(super) fn add(row: &Row<'_>, stored: &Stored, files: &mut Files) {
    let (folder, job) = (folder(row), &row.run.job);
    // A lost instance or a damaged line of the journal has been reported already.
    let Transcript { stdout, stderr, checker } =
        stored.journal.answer(&row.run.key).unwrap_or_default().transcript;
    let input = stored.instance_json(row.case);
    let input = input.and_then(|json| row.case.run_input(json).solver_input(job));
    let message = row.result.message.as_ref().map_or(String::new(), |it| format!(": {it}"));
    let about = format!("{} in {}, {}{message}", row.run.label, row.case, row.result.status.name());
    let script = format!(
        "# {}\n{}{}\n",
        about.replace('\n', " "),
        repeat::way_back(&format!("{folder}/repeat.sh"), stored),
        repeat::command(row, stored)
    );
    let checker = Some(("checker.txt", checker)).filter(|(_, text)| !text.is_empty());
    let always = [("repeat.sh", script), ("stdout.txt", stdout), ("stderr.txt", stderr)];
    for (name, contents) in
        always.into_iter().chain(checker).chain(input.map(|it| ("input.json", it)))
    {
        files.add(format!("{folder}/{name}"), contents);
    }
}
