//! What one run adds to a statistic.

use polars::prelude::Float64Chunked;

use crate::analysis::frame::Runs;
use crate::analysis::results::{Row, quotient};
use crate::config::views::{Measure, Statistic};
use crate::space::tolerance::{at_least, at_most};
use crate::store::result::Status;

/// What stands in for an optimum that is not proved. The two bracket the true ratio.
#[derive(Clone, Copy)]
pub(super) enum Divisor {
    BestBound,
    BestCost,
}

/// The run that `versus` names.
#[derive(Clone, Copy)]
pub(super) enum Rival<'a> {
    Run(&'a Row<'a>),
    /// An exact algorithm that did not finish. Its cost would have been the optimum.
    Optimum,
    Missing,
}

/// The columns of the frame that a measure is computed from.
pub(super) struct Quantity<'a> {
    pub measure: &'a Measure,
    dividends: Float64Chunked,
    divisors: Float64Chunked,
    ratios: Float64Chunked,
    floors: Float64Chunked,
}

/// A selected run, with the others that its value rests on.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub row: &'a Row<'a>,
    /// It gives the dividend, and is `row` but for a control.
    pub scored: &'a Row<'a>,
    pub rival: Rival<'a>,
}

impl<'a> Quantity<'a> {
    pub fn new(measure: &'a Measure, runs: &Runs<'_>) -> Self {
        Self {
            measure,
            dividends: runs.numbers(&measure.of),
            divisors: runs.numbers(measure.divisor()),
            ratios: runs.numbers("ratio"),
            floors: runs.numbers("ratio_at_least"),
        }
    }

    /// A ratio that nothing bounds is infinite, so that its run cannot just drop out.
    pub fn of(&self, sample: Sample<'_>, divisor: Divisor) -> Option<f64> {
        let (Sample { row, scored, rival }, measure) = (sample, self.measure);
        let dividend = self.dividends.get(scored.number);
        let ratio = |divisor: Divisor| {
            let column = match divisor {
                Divisor::BestBound => &self.ratios,
                Divisor::BestCost => &self.floors,
            };
            scored.result.cost.map(|_| column.get(scored.number).unwrap_or(f64::INFINITY))
        };
        let mark = |holds: bool| Some(f64::from(u8::from(holds)));
        match measure.statistic {
            Statistic::Finished => return mark(scored.result.status.succeeded()),
            Statistic::Proved => return mark(scored.result.status == Status::Optimal),
            Statistic::Count => return mark(dividend.is_some()),
            _ => {}
        }
        let (own, other) = match rival {
            _ if measure.is_of_ratios() => (ratio(divisor)?, 1.0),
            _ if measure.is_of_floors() => (ratio(Divisor::BestCost)?, 1.0),
            Rival::Optimum if measure.of == "cost" && measure.divisor() == "cost" => {
                // Who wins is open while the best cost may or may not be the optimum.
                let is_open = !row.has_optimum() && at_most(ratio(Divisor::BestCost)?, 1.0);
                if measure.statistic.needs_a_rival() && is_open {
                    return None;
                }
                (ratio(divisor)?, 1.0)
            }
            Rival::Run(rival) => (dividend?, self.divisors.get(rival.number)?),
            _ if measure.versus.is_some() => return None,
            _ if measure.over.is_some() => (dividend?, self.divisors.get(row.number)?),
            _ => (dividend?, 1.0),
        };
        let is_tie = at_most(own, other) && at_least(own, other);
        match measure.statistic {
            Statistic::Wins => mark(!is_tie && own < other),
            Statistic::Ties => mark(is_tie),
            Statistic::Losses => mark(!is_tie && own > other),
            Statistic::Share => mark(at_most(quotient(own, other)?, measure.up_to?)),
            _ => quotient(own, other),
        }
    }
}

impl Sample<'_> {
    /// Whether its value depends on the divisor.
    pub fn is_bracketed(self, measure: &Measure) -> bool {
        let is_to_the_optimum = measure.is_of_ratios()
            || (matches!(self.rival, Rival::Optimum) && !measure.statistic.is_whole());
        is_to_the_optimum && !self.row.has_optimum()
    }
}
