//! The statistics behind a table, a plot, a claim or a ceiling.

mod measured;
mod pairing;
pub(crate) mod statistics;

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use serde_json::Value;

use self::measured::Selection;
pub(crate) use self::measured::{Basis, Cell, Key, Measured};
use super::frame::{Runs, csv};
use crate::Result;
use crate::analysis::results::Row;
use crate::config::columns;
use crate::config::views::{Measure, Scope, View};
use crate::problems::settings::show_value;
use crate::wording::counted;

/// A figure for the key of a cell and the position of a measure.
pub(crate) type ByCell = HashMap<(Key, usize), f64>;

pub(crate) struct Summary<'a> {
    pub axes: Vec<String>,
    units: Vec<Option<&'static str>>,
    scope: Scope,
    pub measured: Vec<Measured<'a>>,
}

impl<'a> Summary<'a> {
    pub fn new(
        runs: &Runs<'a>,
        view: &View,
        axes: &[String],
        measures: &'a [Measure],
    ) -> Result<Self> {
        let selections: Vec<Selection<'a>> =
            measures.iter().map(|measure| select(runs, view, axes, measure)).try_collect()?;
        let compared =
            selections.iter().zip(measures).filter(|(_, measure)| !measure.statistic.is_a_tally());
        let compared = compared.flat_map(|(selection, _)| {
            selection.groups.iter().flat_map(|(_, rows)| rows).chain(selection.rivals.values())
        });
        let common =
            (view.runs == Scope::Common).then(|| pairing::common_cases(compared.copied(), axes));
        let measured = |(measure, selection)| {
            Measured::new(measure, selection, view.runs, common.as_ref(), runs.seed)
        };
        Ok(Self {
            axes: axes.to_vec(),
            units: axes.iter().map(|axis| runs.unit(axis)).collect(),
            scope: view.runs,
            measured: measures.iter().zip(selections).map(measured).collect(),
        })
    }

    /// `L (m)`.
    pub fn heading(&self, axis: usize) -> String {
        let unit = self.units[axis].map_or(String::new(), |unit| format!(" ({unit})"));
        format!("{}{unit}", columns::title(&self.axes[axis]))
    }

    /// A value of an axis, readable without a heading: `L = 4 m`, or text as it is.
    pub fn name_of(&self, axis: usize, value: &Value) -> String {
        let (title, unit) = (
            columns::title(&self.axes[axis]),
            self.units[axis].map_or(String::new(), |unit| format!(" {unit}")),
        );
        match value {
            Value::String(text) if text.parse::<bool>().is_err() => text.clone(),
            Value::Null => format!("no {title}"),
            _ => format!("{title} = {}{unit}", show_value(value)),
        }
    }

    /// The distinct values that the axes in `range` take together: numbers ascending, and text in
    /// the order of the config.
    pub fn keys(&self, range: std::ops::Range<usize>) -> Vec<Key> {
        let all = self.measured.iter().flat_map(|measured| measured.cells.keys());
        let mut keys = all.map(|key| key[range.clone()].to_vec()).unique().collect_vec();
        let first_seen =
            |axis: usize| keys.iter().map(|key| key[axis].clone()).unique().zip(0..).collect();
        let first_seen: Vec<HashMap<Value, usize>> = (0..range.len()).map(first_seen).collect();
        for axis in (0..range.len()).rev() {
            let rank = |key: &Key| {
                (key[axis].as_f64().unwrap_or(f64::INFINITY), first_seen[axis][&key[axis]])
            };
            keys.sort_by(|a, b| rank(a).0.total_cmp(&rank(b).0).then(rank(a).1.cmp(&rank(b).1)));
        }
        keys
    }

    /// The measures that are not tallies of all runs.
    pub fn compared(&self) -> impl Iterator<Item = &Measured<'a>> + Clone {
        self.measured.iter().filter(|measured| !measured.measure.statistic.is_a_tally())
    }

    /// What the ratios among the measures divide by.
    pub fn basis(&self) -> Option<Basis> {
        Basis::of(
            self.measured
                .iter()
                .filter(|measured| measured.measure.is_a_ratio())
                .flat_map(Measured::used),
        )
    }

    /// Says what each measure is and what it rests on.
    pub fn notes(&self) -> Vec<String> {
        let present = self.measured.iter().filter(|measured| !measured.cells.is_empty());
        let mut notes = present.filter_map(Measured::note).collect_vec();
        notes.extend(self.basis().map(|basis| {
            match basis {
                Basis::Optimum => "Every ratio is to a proved optimum.",
                Basis::Bound => "Ratios are to the best lower bound of any run, not to an optimum: the true ratios may be smaller.",
                Basis::Mixed => "Ratios are to a proved optimum where there is one, and else to the best lower bound of any run.",
            }
            .to_owned()
        }));
        notes.extend(self.sample_note());
        if self
            .measured
            .iter()
            .flat_map(|measured| measured.cells.values())
            .any(|cell| cell.interval.is_some())
        {
            notes.push("Intervals are 95% bootstrap intervals over the instances.".to_owned());
        }
        notes
    }

    fn sample_note(&self) -> Option<String> {
        let (used, left_out) = (
            self.compared().flat_map(Measured::used),
            self.compared().flat_map(Measured::left_out),
        );
        let count_runs = |rows: &mut dyn Iterator<Item = &&Row<'_>>| {
            rows.map(|row| (row.case_number, &row.run.label)).unique().count()
        };
        let (cases, all) =
            (count_cases(used.clone()), count_cases(used.clone().chain(left_out.clone())));
        let sizes = self.compared().filter_map(Measured::sizes).unique().join(" or ");
        let labels = used.clone().map(|row| &row.run.label).unique().collect_vec();
        let lacks = |row: &&Row<'_>| {
            labels.iter().any(|&label| row.case.runs.iter().all(|run| run.label != *label))
        };
        let mut note = match self.scope {
            _ if all == 0 => return None,
            _ if used.clone().any(lacks) => format!(
                "From {cases} of {}, and not every algorithm was run on each",
                counted(all, "case")
            ),
            Scope::Common if labels.len() > 1 => {
                format!(
                    "Compared on the {cases} of {} that every algorithm shown finished",
                    counted(all, "case")
                )
            }
            _ => format!("From {cases} of {}", counted(all, "case")),
        };
        note.extend((!sizes.is_empty()).then(|| format!("; each figure has {sizes}")));
        let unfinished =
            count_runs(&mut left_out.clone().filter(|row| !row.result.status.succeeded()));
        let others = count_runs(&mut left_out.filter(|row| row.result.status.succeeded()));
        let cut_off = count_runs(&mut used.filter(|row| row.result.status.hit_a_limit()));
        for (count, what) in [
            (unfinished, "left out for not finishing"),
            (others, "left out for lack of a value or of a finished partner"),
            (cut_off, "counted although a limit cut them off"),
        ] {
            note.extend((count > 0).then(|| format!("; {} {what}", counted(count, "run"))));
        }
        Some(note + ".")
    }

    /// One line per cell and measure, at full precision. `more` is a further column.
    pub fn csv(&self, more: Option<(&str, &ByCell)>) -> Result<String> {
        const FIGURES: [&str; 8] =
            ["measure", "value", "published", "runs", "left_out", "low", "high", "ratio_to"];
        let names = self
            .axes
            .iter()
            .map(String::as_str)
            .chain(FIGURES.map(|name| {
                if name == "ratio_to" && self.axes.iter().any(|axis| axis == name) {
                    "cell_ratio_to"
                } else {
                    name
                }
            }))
            .chain(more.map(|(name, _)| name));
        let mut lines = Vec::new();
        for key in self.keys(0..self.axes.len()) {
            for (index, measured) in self.measured.iter().enumerate() {
                let Some(cell) = measured.cells.get(&key) else { continue };
                let figures: [Value; 8] = [
                    measured.measure.label.as_str().into(),
                    cell.value.into(),
                    measured.published(&key).into(),
                    cell.used.len().into(),
                    cell.left_out.len().into(),
                    cell.interval.map(|[low, _]| low).into(),
                    cell.interval.map(|[_, high]| high).into(),
                    measured.basis(Some(&key)).map(Basis::name).into(),
                ];
                let more =
                    more.map(|(_, values)| values.get(&(key.clone(), index)).copied().into());
                lines.push(key.iter().cloned().chain(figures).chain(more).collect());
            }
        }
        csv(names, lines)
    }
}

pub(crate) fn count_cases<'a>(rows: impl IntoIterator<Item = &'a &'a Row<'a>>) -> usize {
    rows.into_iter().map(|row| row.case_number).collect::<HashSet<_>>().len()
}

fn select<'a>(
    runs: &Runs<'a>,
    view: &View,
    axes: &[String],
    measure: &Measure,
) -> Result<Selection<'a>> {
    let groups = runs.grouped(&measure.narrow(&view.filter), axes)?;
    let mut rivals = HashMap::new();
    if let Some(rival) = &measure.versus {
        let cases: HashSet<usize> =
            groups.iter().flat_map(|(_, rows)| rows).map(|row| row.case_number).collect();
        let rows = runs
            .rows
            .iter()
            .filter(|row| row.run.label == *rival && cases.contains(&row.case_number));
        rivals.extend(rows.map(|row| (row.case_number, row)));
    }
    Ok(Selection { groups, rivals })
}
