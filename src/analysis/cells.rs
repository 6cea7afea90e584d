//! What a run has in each column of `runs.csv`.

use serde_json::Value;

use super::results::Row;
use crate::config::Config;
use crate::config::columns::{
    BEFORE_PARAMETERS, GENERATOR_PREFIX, Layout, OPTION_PREFIX, of_generator, of_option,
};
use crate::contract::settings::Settings;

/// Whether all runs on this row's case have the same value in a column.
pub(crate) fn describes_case(row: &Row<'_>, column: &str) -> bool {
    BEFORE_PARAMETERS.contains(&column)
        || column == "repeat"
        || column.starts_with("generator")
        || row.case.params.value(column).is_some()
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub(crate) fn defuse(text: &str) -> String {
    // A spreadsheet may skip blanks, and some take the full-width signs for the plain ones.
    const SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let is_blank = |letter: char| letter.is_whitespace() || letter.is_control();
    let is_a_formula = text.trim_start_matches(is_blank).starts_with(SIGNS)
        || text.trim_start_matches(' ').starts_with(['\t', '\r']);
    let is_a_number = text.starts_with('-') && text.parse().is_ok_and(f64::is_finite);
    let apostrophe = if is_a_formula && !is_a_number { "'" } else { "" };
    format!("{apostrophe}{text}")
}

/// The planned columns, and any more that stored rows have.
pub(crate) fn column_names(config: &Config, rows: &[Row<'_>]) -> Vec<String> {
    let mut layout = Layout::default();
    config.experiments.iter().for_each(|experiment| layout.add(experiment));
    layout.details.extend(config.views.expected_details.iter().cloned());
    for row in rows {
        layout.parameters.extend(row.case.params.iter().map(|(name, _)| name.to_owned()));
        layout.details.extend(row.result.details.keys().cloned());
        layout.options.extend(row.run.job.options.iter().map(|(name, _)| of_option(name)));
        let settings = row.case.instance.drawn.iter().flat_map(|drawn| drawn.settings.iter());
        layout.generator_settings.extend(settings.map(|(name, _)| of_generator(name)));
    }
    layout.names()
}

/// A row's value in `column`, or null.
pub(crate) fn cell(row: &Row<'_>, column: &str) -> Value {
    let Row { case, run, result, .. } = row;
    let drawn = case.instance.drawn.as_ref();
    match column {
        "experiment" => case.experiment.as_str().into(),
        "problem" => case.problem.as_str().into(),
        "instance" => case.instance.name.as_str().into(),
        "n" => case.n.into(),
        "algorithm" => run.label.as_str().into(),
        "status" => result.status.name().into(),
        "cost" => result.cost.into(),
        "lower_bound" => result.lower_bound.into(),
        "bound_checked" => result.lower_bound.map(|_| result.bound_checked).into(),
        "best_bound" => row.best_bound.into(),
        "ratio" => row.ratio().into(),
        "ratio_at_least" => row.ratio_at_least().into(),
        "seconds" => ((result.seconds * 1e6).round() / 1e6).into(),
        "own_seconds" => result.own_seconds.into(),
        "trusted_from" => row.trusted_from.into(),
        "best_cost" => row.best_cost.into(),
        "known_cost" => case.known.map(|known| known.cost).into(),
        "known_seconds" => case.known.and_then(|known| known.seconds).into(),
        "ratio_to" => {
            row.ratio().map(|_| if row.has_optimum() { "optimum" } else { "bound" }).into()
        }
        "factor" => result.factor.into(),
        "generator" => drawn.map(|drawn| drawn.generator.as_str()).into(),
        "repeat" => drawn.map(|drawn| drawn.repeat).into(),
        "seed" => run.job.seed.into(),
        "peak_memory_mib" => result.peak_bytes.map(|bytes| bytes.div_ceil(1 << 20)).into(),
        "message" => result.message.as_deref().into(),
        _ => named(row, column).cloned().unwrap_or_default(),
    }
}

/// The value of a generator's setting, an option, a parameter or a detail. A report asks for
/// millions of cells, and searching a few names is quicker than hashing one.
fn named<'a>(Row { case, run, result, .. }: &Row<'a>, column: &str) -> Option<&'a Value> {
    let find = |settings: &'a Settings, name: &str| {
        Some(settings.iter().find(|(known, _)| *known == name)?.1)
    };
    if let Some(setting) = column.strip_prefix(GENERATOR_PREFIX) {
        find(&case.instance.drawn.as_ref()?.settings, setting)
    } else if let Some(option) = column.strip_prefix(OPTION_PREFIX) {
        find(&run.job.options, option)
    } else {
        let detail = || Some(result.details.iter().find(|(known, _)| *known == column)?.1);
        find(&case.params, column).or_else(detail)
    }
}
