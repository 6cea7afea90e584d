//! One measure in every cell of a view.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::Value;

use super::statistics;
use crate::analysis::cells;
use crate::analysis::results::{Row, quotient};
use crate::config::views::{Measure, Scope, Statistic};
use crate::problems::settings::show_value;
use crate::space::tolerance::{at_least, at_most};
use crate::store::result::Status;
use crate::wording::counted;

/// A value for each axis.
pub(crate) type Key = Vec<Value>;

pub(crate) struct Measured<'a> {
    pub measure: &'a Measure,
    pub cells: IndexMap<Key, Cell<'a>>,
}

pub(crate) struct Cell<'a> {
    pub value: Option<f64>,
    pub interval: Option<[f64; 2]>,
    /// The runs that are in the statistic.
    pub used: Vec<&'a Row<'a>>,
    /// The other runs on instances that have a solution.
    pub left_out: Vec<&'a Row<'a>>,
}

/// What the ratios in a statistic divide by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Basis {
    Optimum,
    Bound,
    Mixed,
}

/// The runs of one measure, before any is left out.
pub(super) struct Selection<'a> {
    pub groups: Vec<(Key, Vec<&'a Row<'a>>)>,
    /// By case, the runs that `versus` names.
    pub rivals: HashMap<usize, &'a Row<'a>>,
}

impl Basis {
    pub fn of<'a>(rows: impl IntoIterator<Item = &'a &'a Row<'a>>) -> Option<Self> {
        let own = |row: &&Row<'_>| if row.has_optimum() { Self::Optimum } else { Self::Bound };
        rows.into_iter().map(own).reduce(|a, b| if a == b { a } else { Self::Mixed })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Optimum => "optimum",
            Self::Bound => "bound",
            Self::Mixed => "mixed",
        }
    }

    pub fn divisor(self) -> &'static str {
        match self {
            Self::Optimum => "optimum",
            Self::Bound => "lower bound",
            Self::Mixed => "optimum or lower bound",
        }
    }
}

impl<'a> Measured<'a> {
    /// With `common`, only those cases count.
    pub(super) fn new(
        measure: &'a Measure,
        selection: Selection<'a>,
        scope: Scope,
        common: Option<&HashSet<usize>>,
        seed: u64,
    ) -> Self {
        let counts = |row: &Row<'_>| {
            row.result.status.succeeded()
                || (scope == Scope::All && row.result.status.hit_a_limit())
        };
        let sample = |row: &Row<'_>| {
            let rival =
                selection.rivals.get(&row.case_number).copied().filter(|rival| counts(rival));
            let is_paired =
                counts(row) && common.is_none_or(|common| common.contains(&row.case_number));
            sample(measure, row, rival).filter(|_| is_paired || measure.statistic.is_a_tally())
        };
        let cell = |rows: Vec<&'a Row<'a>>| {
            let (mut used, mut left_out, mut values) = (Vec::new(), Vec::new(), Vec::new());
            for row in rows.into_iter().filter(|row| row.case.infeasible.is_none()) {
                let sample = sample(row);
                values.extend(sample);
                if sample.is_some() { &mut used } else { &mut left_out }.push(row);
            }
            let interval = || {
                let instances =
                    used.iter().map(|row| &row.case.instance.digest).zip(values.iter().copied());
                statistics::interval(
                    measure.statistic,
                    instances.into_group_map().into_values().collect(),
                    seed,
                )
            };
            // A positive cost where 0 is possible has no finite ratio, and must not just drop out.
            let is_unbounded = (measure.is_a_ratio()
                || (measure.versus.is_some() && !measure.statistic.is_whole()))
                && left_out.iter().any(|row| {
                    counts(row) && row.best_cost == Some(0.0) && row.result.cost > Some(0.0)
                });
            let value = statistics::compute(measure.statistic, &values).filter(|_| !is_unbounded);
            Cell {
                value,
                interval: value.filter(|_| measure.interval).and_then(|_| interval()),
                used,
                left_out,
            }
        };
        Self {
            measure,
            cells: selection.groups.into_iter().map(|(key, rows)| (key, cell(rows))).collect(),
        }
    }

    pub fn value(&self, key: &[Value]) -> Option<f64> {
        self.cells.get(key)?.value
    }

    pub fn published(&self, key: &[Value]) -> Option<f64> {
        let matches = |at: &[Value]| at.iter().map(show_value).eq(key.iter().map(show_value));
        Some(self.measure.published.iter().find(|published| matches(&published.at))?.value)
    }

    pub fn has_published(&self) -> bool {
        self.cells.keys().any(|key| self.published(key).is_some())
    }

    pub fn used(&self) -> impl Iterator<Item = &&'a Row<'a>> + Clone {
        self.cells.values().flat_map(|cell| &cell.used)
    }

    pub fn left_out(&self) -> impl Iterator<Item = &&'a Row<'a>> + Clone {
        self.cells.values().flat_map(|cell| &cell.left_out)
    }

    /// Of one cell or, without a key, of all. `None` unless the measure is an approximation ratio.
    pub fn basis(&self, key: Option<&[Value]>) -> Option<Basis> {
        match key {
            _ if !self.measure.is_a_ratio() => None,
            Some(key) => Basis::of(&self.cells.get(key)?.used),
            None => Basis::of(self.used()),
        }
    }

    /// Says what the measure is and what it rests on, unless its label says it all.
    pub(super) fn note(&self) -> Option<String> {
        let Measure { label, statistic, of, over, versus, .. } = self.measure;
        let mut note = format!("{} of {}", statistic.name(), self.measure.quantity());
        let is_named = *label == self.measure.default_label()
            || self.measure.is_a_ratio()
                && Statistic::NAMED.contains(&(label.as_str(), *statistic));
        match over.as_deref().or(versus.as_ref().map(|_| of.as_str())) {
            _ if statistic.is_whole() => return None,
            Some("lower_bound" | "best_bound") => {}
            Some(_) => note += "; a comparison, not an approximation ratio",
            None if is_named => return None,
            None => {}
        }
        Some(format!("{label}: {note}."))
    }

    /// `20 runs each`.
    pub(super) fn sizes(&self) -> Option<String> {
        let sizes = self.cells.values().map(|cell| cell.used.len()).filter(|&size| size > 0);
        Some(match sizes.minmax().into_option()? {
            (fewest, most) if fewest < most => format!("{fewest} to {most} runs"),
            (_, most) => counted(most, "run"),
        })
    }
}

/// What one run adds to the statistic.
fn sample(measure: &Measure, row: &Row<'_>, rival: Option<&Row<'_>>) -> Option<f64> {
    let number = |row: &Row<'_>, column: &str| cells::cell(row, column).as_f64();
    let mark = |holds: bool| Some(f64::from(u8::from(holds)));
    match measure.statistic {
        Statistic::Finished => return mark(row.result.status.succeeded()),
        Statistic::Proved => return mark(row.result.status == Status::Optimal),
        Statistic::Count => return mark(number(row, &measure.of).is_some()),
        _ => {}
    }
    let own = number(row, &measure.of)?;
    let other = match (&measure.versus, &measure.over) {
        (None, None) => return Some(own),
        (None, Some(over)) => number(row, over)?,
        (Some(_), over) => number(rival?, over.as_ref().unwrap_or(&measure.of))?,
    };
    let is_tie = at_most(own, other) && at_least(own, other);
    match measure.statistic {
        Statistic::Wins => mark(!is_tie && own < other),
        Statistic::Ties => mark(is_tie),
        Statistic::Losses => mark(!is_tie && own > other),
        _ => quotient(own, other),
    }
}
