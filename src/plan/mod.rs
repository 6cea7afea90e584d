//! Expands a config into runs. Every instance is built and validated before any run starts.

mod case;
mod code;
mod job;
mod shard;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;

pub(crate) use self::case::{Case, Run};
use self::case::{Drawn, InstanceId};
pub(crate) use self::job::{Job, Subject};
pub(crate) use self::shard::Shard;
use crate::config::{Config, DATA_VARIABLE, Experiment, Instances};
use crate::digest;
use crate::error::bad_input;
use crate::problems::settings::Settings;
use crate::problems::{catalogue, reading};
use crate::{Error, Result};

/// A larger grid is taken for a mistake.
const MOST_RUNS: usize = 2_000_000;

#[derive(Default)]
pub(crate) struct Plan {
    pub cases: Vec<Case>,
    /// Instance JSON by digest.
    pub instances: HashMap<String, Arc<String>>,
    /// How tables were read.
    pub notes: IndexSet<String>,
    pub warnings: IndexSet<String>,
}

/// The number of runs, found without drawing any instance.
pub(crate) fn count_runs(config: &Config) -> Result<usize> {
    let runs = config.experiments.iter().map(Experiment::run_count).fold(0, usize::saturating_add);
    if runs > MOST_RUNS {
        bad_input!(
            "the grid has {runs} runs, more than the limit of {MOST_RUNS}; shorten an axis or split the config"
        );
    }
    Ok(runs)
}

impl Plan {
    pub fn new(config: &Config) -> Result<Self> {
        count_runs(config)?;
        let mut plan = Self::default();
        for experiment in &config.experiments {
            plan.add(experiment, config.seed).map_err(|error| error.at(&experiment.place))?;
        }
        Ok(plan)
    }

    pub fn subject(&self, case: &Case) -> Subject {
        case.subject(Arc::clone(&self.instances[&case.instance.digest]))
    }

    fn add(&mut self, experiment: &Experiment, config_seed: u64) -> Result<()> {
        let problem = catalogue::problem(&experiment.problem)?;
        let grid = experiment.params.points(problem.info().parameters)?;
        match &experiment.instances {
            Instances::Files { found, reading, patterns } => {
                if patterns.iter().any(|pattern| pattern.contains(DATA_VARIABLE))
                    && std::env::var_os(DATA_VARIABLE).is_none_or(|folder| folder.is_empty())
                {
                    self.warnings.insert(format!(
                        "experiment `{}` skips its public data, since {DATA_VARIABLE} is not set",
                        experiment.name
                    ));
                }
                for (name, file) in
                    found.iter().sorted_by_cached_key(|(name, _)| natural_order(name))
                {
                    let at_file = |error: Error| error.at(name);
                    let document =
                        reading::parse(&problem.info(), file.read()?, Path::new(name), reading)
                            .map_err(at_file)?;
                    // A table may become another instance under other parameters.
                    for params in &grid {
                        let read = problem.convert(&document, reading, params).map_err(at_file)?;
                        self.notes.extend(read.notes.iter().map(|note| format!("{name}: {note}")));
                        let data_digest = digest::key(&[&read.json[..read.data_length]]);
                        let instance = InstanceId {
                            data_digest: Some(data_digest),
                            ..self.add_instance(name.clone(), read.json, None)
                        };
                        self.add_case(experiment, &instance, params, config_seed)?;
                    }
                }
            }
            Instances::Generated { generator, settings, repeats } => {
                let generator = catalogue::generator(generator)?;
                for settings in settings.points(generator.settings)? {
                    let changed = settings.without_defaults(generator.settings);
                    for repeat in 0..*repeats {
                        let name = format!("{} {changed} #{repeat}", generator.name);
                        let origin = [
                            &config_seed.to_string(),
                            generator.name,
                            &changed.fingerprint(),
                            &repeat.to_string(),
                        ];
                        let seed = digest::seed(&origin);
                        let json =
                            (generator.draw)(&settings, seed).map_err(|error| error.at(&name))?;
                        let drawn = Drawn {
                            generator: generator.name.to_owned(),
                            settings: settings.clone(),
                            repeat,
                            seed,
                        };
                        let instance = self.add_instance(name, json.to_string(), Some(drawn));
                        grid.iter().try_for_each(|params| {
                            self.add_case(experiment, &instance, params, config_seed)
                        })?;
                    }
                }
            }
        }
        Ok(())
    }

    fn add_instance(&mut self, name: String, json: String, drawn: Option<Drawn>) -> InstanceId {
        let digest = digest::key(&[&json]);
        self.instances.insert(digest.clone(), Arc::new(json));
        InstanceId { name, digest, drawn, data_digest: None }
    }

    fn add_case(
        &mut self,
        experiment: &Experiment,
        instance: &InstanceId,
        params: &Settings,
        config_seed: u64,
    ) -> Result<()> {
        let loaded = catalogue::problem(&experiment.problem)?
            .load(&self.instances[&instance.digest], params)
            .map_err(|error| error.at(&instance.name))?;
        self.warnings.extend(
            loaded.warnings().iter().map(|warning| format!("{}: {warning}", instance.name)),
        );
        let mut case = Case {
            experiment: experiment.name.clone(),
            problem: experiment.problem.clone(),
            instance: instance.clone(),
            n: loaded.size,
            params: params.clone(),
            infeasible: loaded.instance.err(),
            runs: Vec::new(),
        };
        experiment
            .algorithms
            .iter()
            .try_for_each(|contender| case.add_run(contender, config_seed))?;
        self.cases.push(case);
        Ok(())
    }
}

/// A key under which `pmed2` comes before `pmed10`.
fn natural_order(name: &str) -> String {
    let parts = name.chars().chunk_by(char::is_ascii_digit);
    let padded = |(is_number, part): (bool, _)| {
        if is_number {
            format!("{:0>20}", String::from_iter(part))
        } else {
            String::from_iter(part)
        }
    };
    parts.into_iter().map(padded).collect()
}
