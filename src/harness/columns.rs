//! The columns of `runs.csv`.

use indexmap::IndexSet;
use serde_json::Value;

use super::config::{Experiment, Instances};
use super::results::Row;
use crate::Result;
use crate::problems::catalogue;

const BEFORE_PARAMETERS: [&str; 4] = ["experiment", "problem", "instance", "n"];
const AFTER_PARAMETERS: [&str; 7] =
    ["algorithm", "status", "cost", "lower_bound", "best_bound", "ratio", "seconds"];
const LAST: [&str; 8] = [
    "best_cost",
    "ratio_to",
    "factor",
    "generator",
    "repeat",
    "seed",
    "peak_memory_mib",
    "message",
];
const TEXT: [&str; 8] = [
    "ratio_to",
    "experiment",
    "problem",
    "instance",
    "algorithm",
    "status",
    "generator",
    "message",
];

const GENERATOR_PREFIX: &str = "generator.";
const OPTION_PREFIX: &str = "option.";

pub(crate) fn of_generator(setting: &str) -> String {
    format!("{GENERATOR_PREFIX}{setting}")
}

pub(crate) fn of_option(option: &str) -> String {
    format!("{OPTION_PREFIX}{option}")
}

pub(crate) fn is_text(column: &str) -> bool {
    TEXT.contains(&column)
}

/// A column's name for a reader.
pub(crate) fn title(column: &str) -> &str {
    column.strip_prefix(GENERATOR_PREFIX).or(column.strip_prefix(OPTION_PREFIX)).unwrap_or(column)
}

/// Whether all runs on this row's case have the same value in a column.
pub(crate) fn describes_case(row: &Row<'_>, column: &str) -> bool {
    BEFORE_PARAMETERS.contains(&column)
        || column == "repeat"
        || column.starts_with("generator")
        || row.case.params.value(column).is_some()
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub(crate) fn defuse(text: &str) -> String {
    let apostrophe = if text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']) {
        "'"
    } else {
        ""
    };
    format!("{apostrophe}{text}")
}

/// The columns that differ from config to config.
#[derive(Default)]
struct Layout {
    parameters: IndexSet<String>,
    details: IndexSet<String>,
    options: IndexSet<String>,
    generator_settings: IndexSet<String>,
}

impl Layout {
    fn add(&mut self, experiment: &Experiment) -> Result<()> {
        let problem = catalogue::problem(&experiment.problem)?;
        self.parameters
            .extend(problem.info().parameters.iter().map(|setting| setting.name.to_owned()));
        // An outside solver declares nothing, and a stored run may be of an added algorithm.
        let own = experiment.algorithms.iter().filter(|contender| contender.solver.is_none());
        for algorithm in own.filter_map(|contender| problem.algorithm(&contender.name).ok()) {
            self.details.extend(algorithm.details.iter().map(|&name| name.to_owned()));
            self.options.extend(algorithm.options.iter().map(|option| of_option(option.name)));
        }
        if let Instances::Generated { generator, .. } = &experiment.instances {
            let settings = problem.generator(generator)?.settings.iter();
            self.generator_settings.extend(settings.map(|setting| of_generator(setting.name)));
        }
        Ok(())
    }

    fn names(self) -> Vec<String> {
        let fixed =
            |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect::<IndexSet<_>>();
        let Self { parameters, details, options, generator_settings } = self;
        [
            fixed(&BEFORE_PARAMETERS),
            parameters,
            fixed(&AFTER_PARAMETERS),
            details,
            options,
            generator_settings,
            fixed(&LAST),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

/// The columns that these experiments can fill, in order.
pub(crate) fn planned(experiments: &[Experiment]) -> Result<Vec<String>> {
    let mut layout = Layout::default();
    experiments.iter().try_for_each(|experiment| layout.add(experiment))?;
    Ok(layout.names())
}

/// The planned columns, and any more that stored rows have.
pub(crate) fn stored(experiments: &[Experiment], rows: &[Row<'_>]) -> Result<Vec<String>> {
    let mut layout = Layout::default();
    experiments.iter().try_for_each(|experiment| layout.add(experiment))?;
    for row in rows {
        layout.parameters.extend(row.case.params.iter().map(|(name, _)| name.to_owned()));
        layout.details.extend(row.result.details.keys().cloned());
        layout.options.extend(row.run.job.options.iter().map(|(name, _)| of_option(name)));
        let settings = row.case.instance.drawn.iter().flat_map(|drawn| drawn.settings.iter());
        layout.generator_settings.extend(settings.map(|(name, _)| of_generator(name)));
    }
    Ok(layout.names())
}

/// A row's value in `column`, or null.
pub(crate) fn cell(row: &Row<'_>, column: &str) -> Value {
    let Row { case, run, result, .. } = row;
    let drawn = case.instance.drawn.as_ref();
    let named = if let Some(setting) = column.strip_prefix(GENERATOR_PREFIX) {
        drawn.and_then(|drawn| drawn.settings.value(setting))
    } else if let Some(option) = column.strip_prefix(OPTION_PREFIX) {
        run.job.options.value(option)
    } else {
        case.params.value(column).or_else(|| result.details.get(column))
    };
    match column {
        "experiment" => case.experiment.as_str().into(),
        "problem" => case.problem.as_str().into(),
        "instance" => case.instance.name.as_str().into(),
        "n" => case.n.into(),
        "algorithm" => run.label.as_str().into(),
        "status" => result.status.name().into(),
        "cost" => result.cost.into(),
        "lower_bound" => result.lower_bound.into(),
        "best_bound" => row.best_bound.into(),
        "ratio" => row.ratio().into(),
        "seconds" => ((result.seconds * 1e6).round() / 1e6).into(),
        "best_cost" => row.best_cost.into(),
        "ratio_to" => {
            row.ratio().map(|_| if row.has_optimum() { "optimum" } else { "bound" }).into()
        }
        "factor" => result.factor.into(),
        "generator" => drawn.map(|drawn| drawn.generator.as_str()).into(),
        "repeat" => drawn.map(|drawn| drawn.repeat).into(),
        "seed" => run.job.seed.into(),
        "peak_memory_mib" => result.peak_bytes.map(|bytes| bytes.div_ceil(1 << 20)).into(),
        "message" => result.message.as_deref().into(),
        _ => named.cloned().unwrap_or_default(),
    }
}

/// The unit of a column's values, if these experiments agree on one.
pub(crate) fn unit(experiments: &[Experiment], column: &str) -> Option<&'static str> {
    let mut units = IndexSet::new();
    for problem in
        experiments.iter().filter_map(|experiment| catalogue::problem(&experiment.problem).ok())
    {
        let info = problem.info();
        let settings = info.generators.iter().flat_map(|generator| generator.settings);
        let settings = settings.filter(|setting| of_generator(setting.name) == column);
        let parameters = info.parameters.iter().filter(|parameter| parameter.name == column);
        units.extend(parameters.chain(settings).map(|setting| setting.unit));
    }
    if units.len() == 1 { units[0] } else { None }
}
