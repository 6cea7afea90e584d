//! Each algorithm's ratios before and after, on the runs that finished both times.

use std::collections::{BTreeMap, HashSet};

use itertools::Itertools;

use super::baseline::{Baseline, Figures};
use super::finding::{Finding, Severity, change};
use crate::analysis::results::{Row, quotient};
use crate::space::tolerance::at_most;
use crate::wording::significant;

pub(crate) struct Trend {
    pub problem: String,
    pub algorithm: String,
    pub runs: usize,
    /// In the baseline, and now.
    pub mean: [f64; 2],
    pub worst: [f64; 2],
    /// Whether some run has no bound, so that all are divided by the best cost found.
    pub are_floors: bool,
}

/// A run in the baseline, and now.
pub(super) struct Pair<'a> {
    then: &'a Figures,
    now: &'a Figures,
    best_cost: Option<f64>,
}

/// By problem and algorithm.
type Groups<'a> = BTreeMap<(&'a str, &'a str), Vec<Pair<'a>>>;

/// `rows` are those that `fresh` was made of. Copies of a run count once.
pub(super) fn by_algorithm<'a>(
    baseline: &'a Baseline,
    fresh: &'a Baseline,
    rows: &[Row<'_>],
) -> Groups<'a> {
    let (mut groups, mut seen) = (Groups::new(), HashSet::new());
    for (name, then) in baseline.0.iter().filter(|(_, then)| then.status.succeeded()) {
        if let Some(now) = fresh.0.get(name).filter(|now| now.status.succeeded())
            && let Some(row) = now.row.map(|number| &rows[number])
            && seen.insert(row.original_run)
        {
            let pair = Pair { then, now, best_cost: row.best_cost };
            groups.entry((name.problem.as_str(), name.algorithm.as_str())).or_default().push(pair);
        }
    }
    groups
}

fn ratios(Pair { then, now, .. }: &Pair<'_>) -> Option<[f64; 2]> {
    Some([then.ratio?, now.ratio?])
}

fn floors(Pair { then, now, best_cost }: &Pair<'_>) -> Option<[f64; 2]> {
    let least = (*best_cost)?.min(then.cost?);
    Some([quotient(then.cost?, least)?, quotient(now.cost?, least)?])
}

fn means(values: &[[f64; 2]]) -> [f64; 2] {
    [0, 1].map(|side| values.iter().map(|value| value[side]).sum::<f64>() / values.len() as f64)
}

pub(super) fn of(groups: &Groups<'_>) -> Vec<Trend> {
    let trend = |(&(problem, algorithm), pairs): (&(&str, &str), &Vec<Pair<'_>>)| {
        // The runs without a bound are the hard ones, so they must not drop out.
        let are_floors = pairs.iter().any(|pair| ratios(pair).is_none() && floors(pair).is_some());
        let ratios =
            pairs.iter().filter_map(if are_floors { floors } else { ratios }).collect_vec();
        (!ratios.is_empty()).then(|| Trend {
            problem: problem.to_owned(),
            algorithm: algorithm.to_owned(),
            runs: ratios.len(),
            mean: means(&ratios),
            worst: [0, 1].map(|side| ratios.iter().map(|ratio| ratio[side]).fold(0.0, f64::max)),
            are_floors,
        })
    };
    // Rounded, so that noise in the last digits does not order those that have not moved.
    let rise =
        |trend: &Trend| (change(trend.mean[0], trend.mean[1]).unwrap_or(0.0) * 1e6).round() as i64;
    let trends = groups.iter().filter_map(trend);
    trends.sorted_by_key(|trend| std::cmp::Reverse(rise(trend))).collect()
}

/// Fails each algorithm whose mean has risen by more than the share `tolerance`.
pub(super) fn check(groups: &Groups<'_>, tolerance: f64) -> Vec<Finding> {
    // The same ratio with the baseline's own bound. Without it, a better bound could hide a higher
    // cost, and a run that has no bound would not be guarded at all.
    let costs = |Pair { then, now, .. }: &Pair<'_>| {
        let ratio = then.ratio.unwrap_or(1.0);
        Some([ratio, ratio * quotient(now.cost?, then.cost?).unwrap_or(f64::INFINITY)])
    };
    let mut findings = Vec::new();
    for ((problem, algorithm), pairs) in groups {
        let rounding = pairs.iter().map(|pair| pair.then.rounding).fold(0.0, f64::max);
        let tests = [
            ("mean ratio rose", pairs.iter().filter_map(ratios).collect_vec()),
            ("mean cost rose", pairs.iter().filter_map(costs).collect_vec()),
        ];
        let means = tests
            .iter()
            .filter(|(_, values)| !values.is_empty())
            .map(|(what, values)| (*what, means(values)));
        let mut failed =
            means.filter(|(_, [then, now])| !at_most(*now, then * (1.0 + tolerance + rounding)));
        findings.extend(failed.next().map(|(what, [then, now])| {
            let finding =
                Finding::new(Severity::Failure, what, format!("{algorithm} for {problem}"));
            let expected =
                format!("{} + {}%", significant(then, 6), significant(100.0 * tolerance, 3));
            Finding { change: change(then, now), ..finding.between(expected, significant(now, 6)) }
        }));
    }
    findings
}
