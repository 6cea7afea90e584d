//! What the figures of a summary rest on, in words.

use itertools::Itertools;

use super::omissions::{self, count_cases, count_runs};
use super::resampling::Replications;
use super::{Basis, Cell, Measured, Summary};
use crate::analysis::results::Row;
use crate::config::views::{Measure, Scope, Statistic};
use crate::wording::counted;

impl<'a> Summary<'a> {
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

    pub fn omissions_of(&self, cell: &Cell<'a>) -> Vec<String> {
        omissions::reasons(std::iter::once(cell), &self.axes)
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
}

impl Measured<'_> {
    /// Says what the measure is and what it rests on, unless its label says it all.
    fn note(&self) -> Option<String> {
        let Measure { label, statistic, of, over, versus, .. } = self.measure;
        let mut note = self.measure.description();
        let is_named = *label == self.measure.default_label()
            || self.measure.is_a_ratio()
                && Statistic::NAMED.contains(&(label.as_str(), *statistic));
        match over.as_deref().or(versus.as_ref().map(|_| of.as_str())) {
            _ if statistic.is_whole() => return None,
            _ if self.measure.is_of_floors() => {
                note += "; to the best cost found, so the true ratios may be larger";
            }
            Some("lower_bound" | "best_bound") => {}
            Some(_) => note += "; a comparison, not an approximation ratio",
            None if is_named => return None,
            None => {}
        }
        Some(format!("{}: {note}.", self.measure.heading()))
    }

    /// Says how the figures were replicated, if they were.
    fn replication_note(&self) -> Option<String> {
        let repeats = self.measure.replicate?;
        let pools = self.cells.values().filter_map(|cell| cell.replications.as_ref());
        let Replications { pool, coverage, .. } = pools.clone().min_by_key(|all| all.pool)?;
        let design = format!(
            "Each figure is the mean over replications with {} of each kind",
            counted(repeats, "instance")
        );
        let at_least = if pools.map(|all| all.pool).all_equal() { "" } else { "at least " };
        Some(match coverage {
            Some(coverage) => format!(
                "{design}, drawn from {at_least}{pool}. Its range holds {at_least}{:.0}% of the replications.",
                100.0 * coverage
            ),
            None => {
                format!("{design}. One kind has only {pool} to draw from, too few for a range.")
            }
        })
    }

    /// `20 runs`, or `18 to 20 runs`.
    fn sizes(&self) -> Option<String> {
        let sizes = self.cells.values().map(|cell| cell.used.len()).filter(|&size| size > 0);
        Some(match sizes.minmax().into_option()? {
            (fewest, most) if fewest < most => format!("{fewest} to {most} runs"),
            (_, most) => counted(most, "run"),
        })
    }
}
