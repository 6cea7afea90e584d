//! The baseline: a sorted CSV of what each run should give, without timings.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::analysis::cells::defuse;
use crate::analysis::results::Row;
use crate::input::read_text;
use crate::problems::catalogue;
use crate::store::result::Status;
use crate::wording::significant;
use crate::{Error, Result};

/// Enough for the tolerance, and few enough that rounding noise seldom shows in a diff.
const DIGITS: usize = 10;
const COLUMNS: [&str; 9] = [
    "experiment",
    "problem",
    "instance",
    "params",
    "algorithm",
    "status",
    "cost",
    "lower_bound",
    "ratio",
];

/// Names a run as a config does, so that it stays the same run when the code changes.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct RunName {
    experiment: String,
    problem: String,
    instance: String,
    /// Those that differ from their defaults, so that a new parameter outdates no baseline.
    params: String,
    algorithm: String,
}

impl std::fmt::Display for RunName {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { experiment, instance, params, algorithm, .. } = self;
        write!(out, "{algorithm} in {experiment}, {}", format!("{instance} {params}").trim_end())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Figures {
    pub status: Status,
    pub cost: Option<f64>,
    pub lower_bound: Option<f64>,
    pub ratio: Option<f64>,
}

pub(crate) struct Baseline(pub(super) BTreeMap<RunName, Figures>);

impl Baseline {
    pub fn of(rows: &[Row<'_>]) -> Result<Self> {
        let mut runs = BTreeMap::new();
        for row in rows {
            let declared = catalogue::problem(&row.case.problem)?.info().parameters;
            let name = RunName {
                experiment: defuse(&row.case.experiment),
                problem: row.case.problem.clone(),
                instance: defuse(&row.case.instance.name),
                params: row.case.params.without_defaults(declared).fingerprint(),
                algorithm: defuse(&row.run.label),
            };
            // What a run had when a limit cut it off depends on the machine.
            let status = row.result.status;
            let keep = |value: Option<f64>| {
                significant(value.filter(|_| status.succeeded())?, DIGITS).parse().ok()
            };
            let figures = Figures {
                status,
                cost: keep(row.result.cost),
                lower_bound: keep(row.result.lower_bound),
                ratio: keep(row.ratio()),
            };
            runs.insert(name, figures);
        }
        Ok(Self(runs))
    }

    pub fn read(path: &Path) -> Result<Self> {
        let text = read_text(path)
            .map_err(|error| Error::Input(format!("{error}; `check --bless` writes a baseline")))?;
        let malformed = |line: u64, cause: &dyn std::fmt::Display| {
            Error::Input(format!("{}:{line}: {cause}", path.display()))
        };
        let unparsed =
            |cause: csv::Error| malformed(cause.position().map_or(1, csv::Position::line), &cause);
        let mut reader =
            csv::ReaderBuilder::new().trim(csv::Trim::Headers).from_reader(text.as_bytes());
        let header = reader.headers().map_err(unparsed)?.clone();
        if let Some(column) =
            COLUMNS.iter().find(|&&column| header.iter().all(|name| name != column))
        {
            return Err(malformed(
                1,
                &format!("expected a comma-separated header with the column `{column}`"),
            ));
        }
        let mut runs = BTreeMap::new();
        for record in reader.records() {
            let record = record.map_err(unparsed)?;
            if record.iter().all(str::is_empty) {
                continue;
            }
            let line = record.position().map_or(0, csv::Position::line);
            let name: RunName = record.deserialize(Some(&header)).map_err(unparsed)?;
            let figures: Figures = record.deserialize(Some(&header)).map_err(unparsed)?;
            // A comparison with NaN or with nothing could never fail.
            let numbers = [figures.cost, figures.lower_bound, figures.ratio];
            if numbers.iter().flatten().any(|number| !number.is_finite())
                || (figures.status.succeeded() && figures.cost.is_none())
            {
                return Err(malformed(
                    line,
                    &"a successful run needs a cost, and every number must be finite",
                ));
            }
            if runs.insert(name.clone(), figures).is_some() {
                return Err(malformed(line, &format!("{name} is listed twice")));
            }
        }
        if runs.is_empty() {
            return Err(malformed(2, &"the baseline has no runs"));
        }
        Ok(Self(runs))
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let write = || -> std::io::Result<()> {
            let mut writer = csv::Writer::from_writer(Vec::new());
            self.0.iter().try_for_each(|row| writer.serialize(row))?;
            let bytes = writer.into_inner().map_err(|cause| cause.into_error())?;
            std::fs::create_dir_all(path.parent().unwrap_or(Path::new("")))?;
            let draft = path.with_added_extension("draft");
            std::fs::write(&draft, bytes).and_then(|()| std::fs::rename(&draft, path))
        };
        write().map_err(|cause| Error::unwritable(path, cause))
    }
}
