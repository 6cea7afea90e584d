//! The statistics behind a table, a plot, a claim or a target.

mod measured;
mod omissions;
mod pairing;
pub(crate) mod resampling;
mod sample;
pub(crate) mod statistics;

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use serde_json::Value;

pub(crate) use self::measured::{Basis, Cell, Key, Measured};
use self::measured::{ByCase, Selection};
pub(crate) use self::omissions::count_cases;
use self::omissions::count_runs;
use self::pairing::Pairing;
use super::frame::{Runs, csv, name_of};
use crate::Result;
use crate::analysis::results::Row;
use crate::config::columns;
use crate::config::views::{Measure, Scope, View};
use crate::wording::counted;

/// A figure for the key of a cell and the position of a measure.
pub(crate) type ByCell = HashMap<(Key, usize), f64>;

/// What the figures are for, which decides how strictly their cases are paired.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// The cells of a parameter's axis have the same instances, but a worst ratio takes all runs.
    View,
    /// So have those of a worst ratio.
    Trend,
    /// Each cell stands alone.
    Limit,
}

pub(crate) struct Summary<'a> {
    pub axes: Vec<String>,
    units: Vec<Option<&'static str>>,
    scope: Scope,
    /// The algorithms that are listed for their bounds, and failed on cases that count.
    bounders: Vec<&'a str>,
    pub measured: Vec<Measured<'a>>,
}

impl<'a> Summary<'a> {
    pub fn new(
        runs: &Runs<'a>,
        view: &View,
        axes: &[String],
        measures: &'a [Measure],
    ) -> Result<Self> {
        let selections = measures.iter().map(|measure| select(runs, view, axes, measure, None));
        Ok(Self::of(runs, view, axes, measures, selections.try_collect()?, Purpose::View))
    }

    /// A claim's one measure. Unless it `compares_cells`, each cell keeps all its instances. With a
    /// `control`, that algorithm's figure takes the place of each selected run's.
    pub fn of_claim(
        runs: &Runs<'a>,
        view: &View,
        axes: &[String],
        measure: &'a Measure,
        compares_cells: bool,
        control: Option<&str>,
    ) -> Result<Self> {
        let selections = vec![select(runs, view, axes, measure, control)?];
        let purpose = if compares_cells { Purpose::Trend } else { Purpose::Limit };
        Ok(Self::of(runs, view, axes, std::slice::from_ref(measure), selections, purpose))
    }

    fn of(
        runs: &Runs<'a>,
        view: &View,
        axes: &[String],
        measures: &'a [Measure],
        selections: Vec<Selection<'a>>,
        purpose: Purpose,
    ) -> Self {
        let compared =
            selections.iter().zip(measures).filter(|(_, measure)| !measure.statistic.is_a_tally());
        let compared = compared.flat_map(|(selection, _)| {
            selection.groups.iter().flat_map(|(_, rows)| rows).chain(selection.rivals.values())
        });
        let pairing = (view.runs == Scope::Common).then(|| {
            let common = pairing::common_cases(compared.clone().copied(), axes);
            let unmatched = match purpose {
                Purpose::Limit => HashSet::new(),
                _ => pairing::unmatched_cases(compared.clone().copied(), axes, &common),
            };
            Pairing { common, unmatched }
        });
        let foremost = compared.clone().map(|row| row.role).min();
        let bounders = compared.filter(|row| {
            Some(row.role) > foremost && pairing.as_ref().is_some_and(|it| it.goes_on_without(row))
        });
        let bounders = bounders.map(|row| row.run.label.as_str()).unique().sorted().collect();
        let measured = |(measure, selection): (&'a Measure, _)| {
            let is_paired = purpose == Purpose::Trend || !measure.is_a_worst_ratio();
            let pairing = pairing.as_ref().filter(|_| is_paired);
            Measured::new(measure, selection, view.runs, pairing, runs.seed)
        };
        Self {
            axes: axes.to_vec(),
            units: axes.iter().map(|axis| runs.unit(axis)).collect(),
            scope: view.runs,
            bounders,
            measured: measures.iter().zip(selections).map(measured).collect(),
        }
    }

    /// The first measure, and a claim's only one.
    pub fn first(&self) -> &Measured<'a> {
        &self.measured[0]
    }

    /// `L (m)`.
    pub fn heading(&self, axis: usize) -> String {
        let unit = self.units[axis].map_or(String::new(), |unit| format!(" ({unit})"));
        format!("{}{unit}", columns::title(&self.axes[axis]))
    }

    /// A value of an axis, readable without a heading: `L = 4 m`, or text as it is.
    pub fn name_of(&self, axis: usize, value: &Value) -> String {
        name_of(&self.axes[axis], self.units[axis], value)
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

    /// The measures whose cases the notes count: no tallies of all runs, and worst ratios only if
    /// there is nothing else.
    pub fn compared(&self) -> impl Iterator<Item = &Measured<'a>> + Clone {
        let all = self.measured.iter().filter(|measured| !measured.measure.statistic.is_a_tally());
        let are_all_worst = all.clone().all(|measured| measured.measure.is_a_worst_ratio());
        all.filter(move |measured| are_all_worst || !measured.measure.is_a_worst_ratio())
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
                Basis::BestCost => "No run gives a lower bound, so ratios are to the best cost found. They are only floors: the true ratios may be larger.",
                Basis::Mixed => "Ratios are to a proved optimum where there is one, and else to the best lower bound of any run.",
            }
            .to_owned()
        }));
        if self.basis() != Some(Basis::BestCost) && self.measured.iter().any(Measured::has_a_floor)
        {
            notes.push("Where no optimum is proved, the true figure lies between those for the best cost found and for the best lower bound. Without a bound, the first is only a floor.".to_owned());
        }
        notes.extend(self.trust_note());
        notes.extend(self.sample_note());
        notes.extend(self.pairing_notes());
        let has_interval = |measured: &Measured<'_>| {
            measured.measure.replicate.is_none()
                && measured.cells.values().any(|cell| {
                    cell.interval.is_some() || cell.floor.iter().any(|it| it.interval.is_some())
                })
        };
        if self.measured.iter().any(has_interval) {
            notes.push("Intervals are 95% bootstrap intervals over the instances.".to_owned());
        }
        notes.extend(self.measured.iter().filter_map(Measured::replication_note).unique());
        notes
    }

    /// Says whose word the bounds rest on, where neither we nor the checker proved them.
    fn trust_note(&self) -> Option<String> {
        let of_bounds = |measured: &&Measured<'_>| {
            let Measure { of, over, .. } = measured.measure;
            [Some(of), over.as_ref()]
                .iter()
                .flatten()
                .any(|it| ["ratio", "best_bound"].contains(&&***it))
        };
        let used = self.measured.iter().filter(of_bounds).flat_map(Measured::used);
        let names = used.filter_map(|row| row.trusted_from).unique().join(" and ");
        (!names.is_empty()).then(|| {
            format!(
                "Optima and bounds rest on the word of {names}, which is trusted and not checked."
            )
        })
    }

    /// Says where the figures do not all rest on the same cases.
    fn pairing_notes(&self) -> impl Iterator<Item = String> {
        let bounders = (!self.bounders.is_empty()).then(|| {
            format!(
                "Listed for bounds, and so taking no case from the others: {}. Such an algorithm has no cost or time where it did not finish all their cases.",
                self.bounders.join(", ")
            )
        });
        let has_worst = self.measured.iter().any(|measured| measured.measure.is_a_worst_ratio());
        let worst = (has_worst && self.scope == Scope::Common && !self.omissions().is_empty())
            .then(|| "A worst ratio is that of all runs that its algorithm finished.".to_owned());
        bounders.into_iter().chain(worst)
    }

    fn compared_cells(&self) -> impl Iterator<Item = &Cell<'a>> + Clone {
        self.compared().flat_map(|measured| measured.cells.values())
    }

    /// How many cases the figures rest on, and how many were selected.
    fn case_counts(&self) -> (usize, usize) {
        let used = self.compared().flat_map(Measured::used);
        let omitted = self.compared_cells().flat_map(Cell::omitted);
        (count_cases(used.clone()), count_cases(used.chain(omitted)))
    }

    /// If any run was left out, lines that say how many and why.
    pub fn omissions(&self) -> Vec<String> {
        let mut lines = omissions::reasons(self.compared_cells(), &self.axes);
        if !lines.is_empty() {
            let (cases, all) = self.case_counts();
            lines.insert(0, format!("From {cases} of {}:", counted(all, "case")));
        }
        lines
    }

    fn sample_note(&self) -> Option<String> {
        let (used, (cases, all)) = (self.compared().flat_map(Measured::used), self.case_counts());
        let sizes = self.compared().filter_map(Measured::sizes).unique().join(" or ");
        let labels = used.clone().map(|row| &row.run.label).unique().collect_vec();
        let lacks = |row: &&Row<'_>| {
            labels.iter().any(|&label| row.case.runs.iter().all(|run| run.label != *label))
        };
        let is_matched = self.compared_cells().all(|cell| cell.unmatched.is_empty())
            && self.bounders.is_empty()
            && self.compared().all(|measured| !measured.measure.is_a_worst_ratio());
        let all_cases = counted(all, "case");
        let mut parts = vec![match self.scope {
            _ if all == 0 => return None,
            _ if used.clone().any(lacks) => {
                format!("From {cases} of {all_cases}, and not every algorithm was run on each")
            }
            Scope::Common if labels.len() > 1 && is_matched => {
                format!(
                    "Compared on the {cases} of {all_cases} that every algorithm shown finished"
                )
            }
            _ => format!("From {cases} of {all_cases}"),
        }];
        let is_replicated = self.compared().all(|measured| measured.measure.replicate.is_some());
        parts.extend(
            (!sizes.is_empty() && !is_replicated).then(|| format!("each figure has {sizes}")),
        );
        parts.extend(omissions::reasons(self.compared_cells(), &self.axes));
        if self.compared_cells().any(|cell| cell.copies > 0) {
            parts.push("copies of one instance count once".to_owned());
        }
        let cut_off = count_runs(used.filter(|row| row.result.status.hit_a_limit()));
        if cut_off > 0 {
            parts
                .push(format!("{} counted although a limit cut them off", counted(cut_off, "run")));
        }
        Some(parts.join("; ") + ".")
    }

    /// One line per cell and measure, at full precision. `more` is a further column.
    pub fn csv(&self, more: Option<(&str, &ByCell)>) -> Result<String> {
        const FIGURES: [&str; 8] =
            ["measure", "value", "published", "runs", "left_out", "low", "high", "ratio_to"];
        let own = |name: &str| match self.axes.iter().any(|axis| axis == name) {
            true => format!("cell_{name}"),
            false => name.to_owned(),
        };
        let own_names = (FIGURES.into_iter().chain(more.map(|(name, _)| name))).chain([
            "infeasible",
            "unmatched",
            "why_left_out",
            "ratio_at_least",
        ]);
        let names = self.axes.iter().cloned().chain(own_names.map(own)).collect_vec();
        let mut lines = Vec::new();
        for key in self.keys(0..self.axes.len()) {
            for (index, measured) in self.measured.iter().enumerate() {
                let Some(cell) = measured.cells.get(&key) else { continue };
                let figures: [Value; 8] = [
                    measured.measure.label.as_str().into(),
                    cell.value.into(),
                    measured.published(&key).into(),
                    cell.used.len().into(),
                    cell.omitted().count().into(),
                    cell.interval.map(|[low, _]| low).into(),
                    cell.interval.map(|[_, high]| high).into(),
                    measured.basis(Some(&key)).map(Basis::name).into(),
                ];
                let more =
                    more.map(|(_, values)| values.get(&(key.clone(), index)).copied().into());
                let reasons = omissions::reasons(std::iter::once(cell), &self.axes).join("; ");
                let proved = cell.value.filter(|_| measured.measure.is_of_ratios());
                let last = [
                    cell.infeasible.len().into(),
                    cell.unmatched.len().into(),
                    Some(reasons).filter(|reasons| !reasons.is_empty()).into(),
                    cell.floor.as_ref().map_or(proved, |floor| floor.value).into(),
                ];
                lines.push(key.iter().cloned().chain(figures).chain(more).chain(last).collect());
            }
        }
        csv(names.iter().map(String::as_str), lines)
    }
}

fn select<'a>(
    runs: &Runs<'a>,
    view: &View,
    axes: &[String],
    measure: &Measure,
    control: Option<&str>,
) -> Result<Selection<'a>> {
    let groups = runs.grouped(&measure.narrow(&view.filter), axes)?;
    let on_the_same_cases = |label: &str| -> ByCase<'a> {
        let cases: HashSet<usize> =
            groups.iter().flat_map(|(_, rows)| rows).map(|row| row.case_number).collect();
        let rows = runs.rows.iter();
        let rows = rows.filter(|row| row.run.label == label && cases.contains(&row.case_number));
        rows.map(|row| (row.case_number, row)).collect()
    };
    let rivals = measure.versus.as_deref().map(on_the_same_cases).unwrap_or_default();
    let controls = control.map(on_the_same_cases);
    Ok(Selection { groups, rivals, controls })
}
