//! What a cell's statistic would have been on other instances.
//!
//! Whole instances are drawn, since the runs on one instance under several parameters are not
//! independent. The draws from a pool of instances depend only on the seed and on that pool. So two
//! cells with the same instances get the same draws, and keep the correlation that they have in
//! the experiment, while cells with other instances are drawn independently.

use std::collections::BTreeMap;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::statistics::{self, FEWEST_INSTANCES, RESAMPLES};
use crate::analysis::results::Row;
use crate::config::views::Statistic;
use crate::digest;

/// Instances of one kind, by digest, each with the values of its runs.
pub(crate) type Pool<'a> = BTreeMap<&'a str, Vec<f64>>;

/// The share of the replications that a range holds, if the pool is large enough.
pub(crate) const FULL_COVERAGE: f64 = 0.95;
/// The share that it holds with half that pool. It serves for a table, but not for a verdict.
const REDUCED_COVERAGE: f64 = 0.9;

/// The statistic in each of many replications of a design.
pub(crate) struct Replications {
    pub values: Vec<f64>,
    /// The fewest instances of any one kind that they were drawn from.
    pub pool: usize,
    /// The share of them that a range can hold, unless the pool is too small for any range.
    pub coverage: Option<f64>,
}

/// How many instances of each kind give full coverage to a design with `repeats` of each. No
/// replication can exceed the pool's extreme, so the pool must hold the 1 in 20 that does. An
/// average of several instances settles sooner.
pub(crate) fn pool_needed(statistic: Statistic, repeats: usize) -> usize {
    if statistic.is_central() { (4 * repeats).max(20) } else { 20 * repeats }
}

/// Repeats an experiment that has `repeats` instances of each kind, where a kind is one choice of a
/// generator's settings, and all files are one kind.
///
/// Each instance that is drawn goes back with a second copy. This Pólya urn widens the spread by
/// what a finite pool leaves unknown, so the range predicts an experiment on fresh instances.
pub(super) fn replicate(
    statistic: Statistic,
    samples: &[(&Row<'_>, f64)],
    repeats: usize,
    seed: u64,
) -> Option<Replications> {
    let kind = |row: &Row<'_>| {
        let drawn = row.case.instance.drawn.as_ref()?;
        Some(format!("{} {}", drawn.generator, drawn.settings.fingerprint()))
    };
    let kinds = samples.iter().into_group_map_by(|(row, _)| kind(row));
    let pools = kinds.into_values().map(|samples| pool(samples.into_iter())).collect_vec();
    let smallest = pools.iter().map(Pool::len).min()?;
    let values = resample(statistic, pools, seed, |size, rng, drawn| {
        for _ in 0..repeats {
            let place = rng.random_range(0..(size + drawn.len()) as u32) as usize;
            drawn.push(if place < size { place } else { drawn[place - size] });
        }
    })?;
    let coverage = match pool_needed(statistic, repeats) {
        needed if smallest >= needed => Some(FULL_COVERAGE),
        needed => (2 * smallest >= needed).then_some(REDUCED_COVERAGE),
    };
    Some(Replications { values, pool: smallest, coverage })
}

/// The statistic on as many instances as there are, drawn with replacement.
///
/// A share is also drawn from one more instance that counts and one that does not (Agresti and
/// Caffo 2000). Otherwise three of three would be a share of 1 beyond all doubt.
pub(crate) fn bootstrap(
    statistic: Statistic,
    samples: &[(&Row<'_>, f64)],
    seed: u64,
) -> Option<Vec<f64>> {
    let mut pool = Some(pool(samples.iter())).filter(|pool| pool.len() >= FEWEST_INSTANCES)?;
    if statistic == Statistic::Share {
        let runs = samples.len() / pool.len();
        pool.extend([("none", vec![0.0; runs]), ("all", vec![1.0; runs])]);
    }
    resample(statistic, vec![pool], seed, |size, rng, drawn| {
        drawn.extend((0..size).map(|_| rng.random_range(0..size as u32) as usize));
    })
}

pub(crate) fn pool<'a>(samples: impl Iterator<Item = &'a (&'a Row<'a>, f64)>) -> Pool<'a> {
    let mut pool = Pool::new();
    for (row, value) in samples {
        pool.entry(row.case.instance.content()).or_default().push(*value);
    }
    // Sorted, so that a sum does not depend on the order of a config's entries.
    pool.values_mut().for_each(|values| values.sort_by(f64::total_cmp));
    pool
}

/// `draw` fills a list with places in a pool of the given size.
fn resample(
    statistic: Statistic,
    pools: Vec<Pool<'_>>,
    seed: u64,
    draw: impl Fn(usize, &mut ChaCha8Rng, &mut Vec<usize>),
) -> Option<Vec<f64>> {
    let seed = seed.to_string();
    let seeded = pools.into_iter().map(|pool| {
        let parts = pool.keys().copied().chain([seed.as_str()]).collect_vec();
        (digest::seed(&parts), pool.into_values().collect_vec())
    });
    let mut pools = seeded
        .sorted_by_key(|&(seed, _)| seed)
        .map(|(seed, instances)| (ChaCha8Rng::seed_from_u64(seed), instances))
        .collect_vec();
    let (mut drawn, mut values) = (Vec::new(), Vec::new());
    let once = |_| {
        values.clear();
        for (rng, instances) in &mut pools {
            drawn.clear();
            draw(instances.len(), rng, &mut drawn);
            values.extend(drawn.iter().flat_map(|&place| &instances[place]));
        }
        statistics::compute_in_order(statistic, &mut values)
    };
    (0..RESAMPLES).map(once).collect()
}
