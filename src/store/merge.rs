//! Joins several results folders into one.

use indexmap::IndexMap;

use super::{Folder, Stored};
use crate::Result;
use crate::error::bad_input;
use crate::plan::{Case, Plan};

/// Writes the union of `sources` into `target`. Where two have the same run, the first that
/// finished it counts.
pub(crate) fn merge(sources: &[Stored], target: &Folder) -> Result<Stored> {
    let [first, others @ ..] = sources else {
        bad_input!("there is no folder to report on");
    };
    let mut manifest = first.manifest.clone();
    manifest.shard = None;
    for other in others {
        manifest.config.absorb(other.manifest.config.clone());
    }
    let finished = |key: &str| {
        let records = sources.iter().filter_map(|source| Some((source, source.journal.get(key)?)));
        records.min_by_key(|(_, record)| !record.result.status.succeeded())
    };

    let mut plan = Plan::default();
    let mut cases: IndexMap<[String; 3], Case> = IndexMap::new();
    for source in sources {
        for case in &source.cases {
            if !plan.instances.contains_key(&case.instance.digest) {
                plan.instances.insert(case.instance.digest.clone(), source.instance_json(case)?);
            }
            let place = [case.experiment.clone(), case.instance.name.clone(), case.identity()];
            let runs = &mut cases.entry(place).or_insert_with(|| case.clone()).runs;
            for run in &case.runs {
                match runs.iter_mut().find(|earlier| earlier.label == run.label) {
                    None => runs.push(run.clone()),
                    Some(earlier)
                        if (&earlier.job.algorithm, &earlier.job.options)
                            != (&run.job.algorithm, &run.job.options) =>
                    {
                        bad_input!(
                            "in {}, `{}` of experiment `{}` is not the algorithm or options that it is in an earlier folder; give it another label",
                            source.path.display(),
                            run.label,
                            case.experiment
                        );
                    }
                    Some(earlier) if finished(&earlier.key).is_none() => *earlier = run.clone(),
                    Some(_) => {}
                }
            }
        }
    }
    plan.cases = cases.into_values().collect();

    let mut merged = target.begin(manifest, &plan)?;
    for run in plan.cases.iter().flat_map(|case| &case.runs) {
        if let Some((source, record)) = finished(&run.key)
            && merged.journal.get(&run.key).is_none_or(|held| held.result != record.result)
        {
            merged.journal.copy(&source.journal, record)?;
        }
    }
    Ok(merged)
}
