//! Published claims, tried against the runs by the rules that the config states.

use itertools::Itertools;

use super::frame::Runs;
use super::summary::{Basis, Key, Measured, Summary, count_cases};
use crate::Result;
use crate::analysis::results::{Row, quotient};
use crate::config::views::{Claim, Rule};
use crate::space::tolerance::{at_least, at_most};
use crate::wording::{counted, ratio, significant};

/// More values than this are shown as a range.
const MOST_LISTED: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Verdict {
    Reproduced,
    NotReproduced,
    NotTestable,
}

pub(crate) struct Trial {
    pub published: String,
    pub ours: String,
    pub verdict: Verdict,
    pub reason: String,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::NotReproduced => "not reproduced",
            Self::NotTestable => "not testable",
        }
    }

    fn of(holds: bool) -> Self {
        if holds { Self::Reproduced } else { Self::NotReproduced }
    }
}

impl Trial {
    fn untestable(self, reason: String) -> Self {
        Self { verdict: Verdict::NotTestable, reason, ..self }
    }

    fn blank() -> Self {
        Self {
            published: "-".to_owned(),
            ours: "-".to_owned(),
            verdict: Verdict::NotTestable,
            reason: String::new(),
        }
    }
}

/// The trial of a claim, and how many instances it rests on. `is_complete` says that every planned
/// run has a result, and `is_overridden` that the runs are not those that the config wrote down.
pub(crate) fn try_claim(
    claim: &Claim,
    runs: &Runs<'_>,
    is_complete: bool,
    is_overridden: bool,
) -> Result<(Trial, String)> {
    match &claim.rule {
        Rule::NotTestable(reason) => {
            Ok((Trial::blank().untestable(reason.clone()), "0".to_owned()))
        }
        _ => try_on_runs(claim, runs, is_complete, is_overridden),
    }
}

fn try_on_runs(
    claim: &Claim,
    runs: &Runs<'_>,
    is_complete: bool,
    is_overridden: bool,
) -> Result<(Trial, String)> {
    let summary = Summary::new(runs, &claim.view, &claim.by, std::slice::from_ref(&claim.measure))?;
    let measured = &summary.measured[0];
    let (cases, lacking) = (count_cases(measured.used()), measured.left_out().count());
    let instances = match measured.used().map(|row| &row.case.instance.digest).unique().count() {
        instances if instances == cases => instances.to_string(),
        instances => format!("{instances} ({cases} cases)"),
    };
    let is_a_theorem = matches!(claim.rule, Rule::Factor(_));
    let trial = match claim.rule {
        Rule::Factor(factor) => theorem(measured, factor),
        _ => figures(&claim.rule, &summary),
    };
    // A ratio to a bound is only an upper limit on the true one.
    let needs_optima = !matches!(
        (&claim.rule, trial.verdict),
        (Rule::Factor(_), _)
            | (Rule::Between(None, _), Verdict::Reproduced)
            | (Rule::Between(_, None), Verdict::NotReproduced)
    );
    let doubt = match trial.verdict {
        // One counterexample is enough, whatever else is missing.
        Verdict::NotReproduced if is_a_theorem => None,
        _ if is_overridden && !is_a_theorem => Some("--set changed the experiment".to_owned()),
        _ if lacking > 0 => {
            Some(format!("{} did not finish or gave no value", counted(lacking, "run")))
        }
        _ if cases == 0 => Some("no run matches".to_owned()),
        _ if needs_optima && measured.basis(None).is_some_and(|basis| basis != Basis::Optimum) => {
            Some("the ratios are to a lower bound, so the true ones may be smaller".to_owned())
        }
        _ if !is_complete => Some("some planned runs have no result".to_owned()),
        _ => None,
    };
    Ok((doubt.into_iter().fold(trial, Trial::untestable), instances))
}

/// The optimum lies between the best bound and the best cost. A ratio to the first can confirm a
/// factor, and only a ratio to the second can refute it.
fn theorem(measured: &Measured<'_>, stated: Option<f64>) -> Trial {
    let factor = |row: &Row<'_>| stated.or(row.result.factor);
    let tried =
        measured.used().filter_map(|&row| Some((row, row.ratio()?, factor(row)?))).collect_vec();
    let published = span(
        tried.iter().map(|&(.., factor)| factor).chain(stated).sorted_by(f64::total_cmp).dedup(),
        1,
    );
    let worst = tried.iter().map(|&(_, ratio, _)| ratio).reduce(f64::max);
    let is_refuted = |row: &Row<'_>| {
        let costs = row.result.cost.zip(row.best_cost).zip(factor(row));
        costs.is_some_and(|((cost, best), factor)| !at_most(cost, factor * best))
    };
    let basis = Basis::of(measured.used()).unwrap_or(Basis::Bound);
    let ours = worst.map_or("-".to_owned(), |worst| {
        format!("{}{}", if basis == Basis::Optimum { "" } else { "≤ " }, ratio(worst))
    });
    let share =
        tried.iter().filter_map(|&(_, ratio, factor)| quotient(ratio, factor)).fold(0.0, f64::max);
    let reason = match stated {
        Some(factor) => {
            format!("the worst ratio to the {}, against the factor {factor}", basis.divisor())
        }
        None => format!(
            "the worst ratio to the {}; no run is above {:.0}% of its own factor",
            basis.divisor(),
            (100.0 * share).ceil()
        ),
    };
    let trial = Trial { published, ours, verdict: Verdict::Reproduced, reason };
    let finished =
        measured.used().chain(measured.left_out()).filter(|row| row.result.status.succeeded());
    let unproved = measured.used().count() - tried.len();
    match finished.filter(|row| is_refuted(row)).count() {
        0 if !at_most(share, 1.0) => {
            trial.untestable("the lower bounds are too weak to confirm the factor".to_owned())
        }
        0 if unproved > 0 => {
            trial.untestable(format!("{} without a proved factor", counted(unproved, "run")))
        }
        0 => trial,
        count => Trial {
            verdict: Verdict::NotReproduced,
            reason: format!("{} above the factor times a known cost", counted(count, "run")),
            ..trial
        },
    }
}

fn figures(rule: &Rule, summary: &Summary<'_>) -> Trial {
    let measured = &summary.measured[0];
    let cell = |key: Key| Some((measured.value(&key)?, measured.published(&key)));
    let mut cells = summary.keys(0..summary.axes.len()).into_iter().filter_map(cell).collect_vec();
    if matches!(rule, Rule::Within(_)) {
        cells.retain(|(_, published)| published.is_some());
    }
    let values = cells.iter().map(|&(value, _)| value).collect_vec();
    let by = (0..summary.axes.len()).map(|axis| summary.heading(axis)).join(" and ");
    let tally = |held: usize, what: String| {
        let reason = match values.len() {
            1 => format!("ours {} the rule: {what}", if held == 1 { "meets" } else { "misses" }),
            all => format!("{held} of {all} values by {by} are {what}"),
        };
        (Verdict::of(held == values.len()), reason)
    };
    let (published, (verdict, reason)) = match *rule {
        Rule::Within(tolerance) => {
            let published = span(
                measured.measure.published.iter().map(|published| published.value),
                MOST_LISTED,
            );
            let gaps = cells.iter().filter_map(|&(ours, theirs)| {
                Some((ours - theirs?).abs() / theirs?.abs().max(f64::MIN_POSITIVE))
            });
            let widest = gaps.clone().fold(0.0, f64::max);
            let (verdict, reason) = tally(
                gaps.filter(|&gap| at_most(gap, tolerance)).count(),
                format!("within {}% of the published", significant(100.0 * tolerance, 3)),
            );
            if cells.len() < measured.measure.published.len() {
                (
                    published,
                    (
                        Verdict::NotTestable,
                        "the runs do not cover every published value".to_owned(),
                    ),
                )
            } else {
                (
                    published,
                    (verdict, format!("{reason}; the widest gap is {:.1}%", 100.0 * widest)),
                )
            }
        }
        Rule::Between(least, most) => {
            let holds = |&&value: &&f64| {
                least.is_none_or(|least| at_least(value, least))
                    && most.is_none_or(|most| at_most(value, most))
            };
            let limits = [("at least", least), ("at most", most)]
                .into_iter()
                .filter_map(|(word, limit)| Some(format!("{word} {}", limit?)))
                .join(" and ");
            (limits.clone(), tally(values.iter().filter(holds).count(), limits))
        }
        _ => {
            let is_rising = matches!(rule, Rule::Rising);
            let word = if is_rising { "rises" } else { "falls" };
            let is_in_order =
                |a: f64, b: f64| if is_rising { at_least(b, a) } else { at_most(b, a) };
            let outcome = match values[..] {
                [first, .., last]
                    if values.is_sorted_by(|&a, &b| is_in_order(a, b))
                        && !is_in_order(last, first) =>
                {
                    (
                        Verdict::Reproduced,
                        format!(
                            "it never moves the other way, over {} values of {by}",
                            values.len()
                        ),
                    )
                }
                [_, _, ..] => (
                    Verdict::NotReproduced,
                    format!(
                        "it stays level or moves the other way somewhere, over {} values of {by}",
                        values.len()
                    ),
                ),
                _ => (Verdict::NotTestable, "a trend needs two values".to_owned()),
            };
            (format!("{word} with {by}"), outcome)
        }
    };
    let ours = match (rule, &values[..]) {
        (Rule::Rising | Rule::Falling, &[first, _, _, _, .., last]) => {
            [first, last].map(figure).join(", ..., ")
        }
        _ => span(values.iter().copied(), MOST_LISTED),
    };
    Trial { published, ours, verdict, reason }
}

fn figure(value: f64) -> String {
    if value.fract() != 0.0 && (0.1..10.0).contains(&value) {
        format!("{value:.2}")
    } else {
        significant(value, 3)
    }
}

/// The values one by one, or from the least to the greatest.
fn span(values: impl Iterator<Item = f64>, most: usize) -> String {
    let values = values.collect_vec();
    match values.iter().copied().minmax().into_option() {
        None => "-".to_owned(),
        Some((least, greatest)) if values.len() > most => {
            [least, greatest].map(figure).iter().dedup().join(" to ")
        }
        Some(_) => values.into_iter().map(figure).join(", "),
    }
}
