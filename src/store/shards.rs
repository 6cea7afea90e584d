//! Which shards a set of folders has, lacks, or should not have.

use itertools::Itertools;

use super::Stored;
use crate::Result;
use crate::digest;
use crate::error::bad_input;
use crate::plan::Shard;

/// Equal for the shards of one sweep.
#[derive(PartialEq, Eq, Hash)]
struct SweepId {
    shards: usize,
    digest_of_runs: String,
}

/// Fails if the shards among `sources` are not all parts of one sweep. Returns their count.
pub(crate) fn common_count(sources: &[Stored]) -> Result<Option<usize>> {
    let sweep = |source: &Stored| {
        let keys = source.cases.iter().flat_map(|case| &case.runs).map(|run| run.key.as_str());
        let shards = source.manifest.shard?.count;
        Some(SweepId { shards, digest_of_runs: digest::key(&keys.collect_vec()) })
    };
    let shards = sources.iter().filter_map(|source| Some((source, sweep(source)?))).collect_vec();
    let votes = shards.iter().map(|(_, sweep)| sweep).counts();
    // Reversed, so that the first folder wins a tie.
    let Some((usual, expected)) = shards.iter().rev().max_by_key(|(_, sweep)| votes[sweep]) else {
        return Ok(None);
    };
    let foreign = shards.iter().filter(|(_, sweep)| sweep != expected).map(|(source, sweep)| {
        let why = if sweep.shards != expected.shards {
            format!("one of {} shards, not of {}", sweep.shards, expected.shards)
        } else if source.manifest.build != usual.manifest.build {
            "another build of ratiolab".to_owned()
        } else {
            "another config, seed or solver".to_owned()
        };
        format!("{} is a foreign shard ({why})", source.path.display())
    });
    match foreign.collect_vec().as_slice() {
        [] => Ok(Some(expected.shards)),
        foreign => bad_input!(
            "{}; merge only shards of the same sweep as {}",
            foreign.join("; "),
            usual.path.display()
        ),
    }
}

/// Names each of the `count` shards that `merged` does not have in full.
pub(crate) fn gaps(sources: &[Stored], merged: &Stored, count: usize) -> Vec<String> {
    let Some(sweep) = sources.iter().find(|source| source.manifest.shard.is_some()) else {
        return Vec::new();
    };
    let gap = |index: usize| {
        let shard = Shard { index, count };
        let runs = shard.select(&sweep.cases).flat_map(|case| &case.runs);
        let lacking = runs.filter(|run| merged.journal.get(&run.key).is_none()).count();
        let folder = sources.iter().find(|source| source.manifest.shard == Some(shard));
        (lacking > 0).then(|| match folder {
            Some(folder) => {
                format!("shard {index}/{count} in {} is unfinished", folder.path.display())
            }
            None => format!("shard {index}/{count} is missing"),
        })
    };
    (0..count.min(sweep.cases.len())).filter_map(gap).collect()
}
