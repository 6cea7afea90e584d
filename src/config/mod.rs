//! The TOML config, checked in full before anything runs.

mod cluster;
pub(crate) mod columns;
mod experiment;
mod grid;
pub(crate) mod limits;
mod node;
mod overrides;
mod solver;
mod source;
pub(crate) mod views;

use std::path::Path;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

pub(crate) use self::cluster::Cluster;
use self::cluster::read_cluster;
use self::experiment::extend_by_name;
pub(crate) use self::experiment::{Contender, Experiment, Instances};
use self::limits::{Limits, THREADS, parse_memory, parse_time, read_limits};
use self::node::{Document, Table, file_name, read_distinct};
pub(crate) use self::overrides::Overrides;
pub(crate) use self::solver::Solver;
use self::source::Source;
pub(crate) use self::source::{DATA_VARIABLE, built_in_names};
use self::views::Views;
use crate::Result;

const KEYS: &[&str] = &[
    "name",
    "title",
    "seed",
    "time_limit",
    "memory_limit",
    "threads",
    "experiment",
    "table",
    "plot",
    "picture",
    "claim",
    "ceiling",
    "solver",
    "slurm",
];

/// A config with its overrides applied, as the manifest stores it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Config {
    pub name: String,
    pub title: Option<String>,
    pub seed: u64,
    pub experiments: Vec<Experiment>,
    pub views: Views,
    pub slurm: Option<Cluster>,
    /// The keys with which `--set` changed the experiments.
    #[serde(default)]
    overridden: Vec<String>,
}

impl Config {
    /// Reads a path, or the built-in config of that name.
    pub fn open(config: &Path, overrides: Overrides) -> Result<Self> {
        Self::read(&Source::open(config)?, overrides)
    }

    /// It looks for none of the config's files, which may be missing.
    pub fn built_in_title(name: &str) -> Result<String> {
        let table = Source::built_in(name)?.text.parse::<toml::Table>().unwrap_or_default();
        Ok(table.get("title").and_then(toml::Value::as_str).unwrap_or_default().to_owned())
    }

    fn read(source: &Source, mut overrides: Overrides) -> Result<Self> {
        let document = Document::parse(&source.name, &source.text)?;
        let root = document.root().table(KEYS)?;
        let seed = root.read("seed", |seed| seed.whole(0..=u64::MAX))?;
        let forced = Limits {
            seconds: overrides.single("time_limit", parse_time)?,
            bytes: overrides.single("memory_limit", parse_memory)?,
            threads: overrides.whole("threads", THREADS)?,
        };
        let solvers = read_distinct(
            &root.items("solver")?,
            |node| Solver::read(node, source),
            |solver| &solver.name,
        )?;
        let mut context =
            experiment::Context { source, forced, outer: read_limits(&root)?, overrides, solvers };
        let experiments = read_distinct(
            &root.require("experiment")?.items()?,
            |node| Experiment::read(node, &mut context),
            |experiment| &experiment.name,
        )?;
        let mut overrides = context.overrides;
        let seed = overrides.whole("seed", 0..=u64::MAX)?.or(seed).unwrap_or(0);
        overrides.require_all_used()?;

        // Another seed or limit is another sample of the same experiment; anything else is not.
        let overridden = overrides
            .keys()
            .filter(|key| !["seed", "time_limit", "memory_limit", "threads"].contains(key));
        let mut config = Self {
            name: root.read("name", file_name)?.unwrap_or_else(|| source.stem.clone()),
            title: None,
            seed,
            experiments,
            views: Views::default(),
            slurm: root.read("slurm", read_cluster)?,
            overridden: overridden.map(str::to_owned).collect(),
        };
        config.read_style(&root).map(|()| config)
    }

    /// Takes the title and the views from another config, and leaves its experiments unread.
    pub fn restyle(&mut self, config: &Path) -> Result<()> {
        let source = Source::open(config)?;
        self.read_style(&Document::parse(&source.name, &source.text)?.root().table(KEYS)?)
    }

    fn read_style(&mut self, root: &Table<'_>) -> Result<()> {
        (self.title, self.views) = (root.text("title")?, Views::read(root, &self.experiments)?);
        self.overridden.iter().for_each(|key| self.views.withdraw_published_across(key));
        Ok(())
    }

    /// Whether the runs differ from those that the config's claims were written for.
    pub fn changes_the_experiments(&self) -> bool {
        !self.overridden.is_empty()
    }

    /// Adds the experiments and views of `other` whose names are new.
    pub fn absorb(&mut self, other: Self) {
        for theirs in &other.experiments {
            if let Some(ours) = self.experiments.iter_mut().find(|ours| ours.name == theirs.name) {
                ours.absorb(theirs);
            }
        }
        extend_by_name(&mut self.experiments, other.experiments, |experiment| &experiment.name);
        extend_by_name(&mut self.views.tables, other.views.tables, |table| &table.view.name);
        extend_by_name(&mut self.views.plots, other.views.plots, |plot| &plot.view.name);
        extend_by_name(&mut self.views.pictures, other.views.pictures, |picture| {
            &picture.view.name
        });
        extend_by_name(&mut self.views.claims, other.views.claims, |claim| &claim.view.title);
        self.overridden = self.overridden.drain(..).chain(other.overridden).unique().collect();
        self.overridden.iter().for_each(|key| self.views.withdraw_published_across(key));
    }
}
