//! What one run adds to a statistic.

use crate::analysis::cells;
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

/// A selected run, with the others that its value rests on.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub row: &'a Row<'a>,
    /// It gives the dividend, and is `row` but for a control.
    pub scored: &'a Row<'a>,
    pub rival: Rival<'a>,
}

impl Sample<'_> {
    /// A ratio that nothing bounds is infinite, so that its run cannot just drop out.
    pub fn value(self, measure: &Measure, divisor: Divisor) -> Option<f64> {
        let Self { row, scored, rival } = self;
        let number = |row: &Row<'_>, column: &str| cells::cell(row, column).as_f64();
        let mark = |holds: bool| Some(f64::from(u8::from(holds)));
        match measure.statistic {
            Statistic::Finished => return mark(scored.result.status.succeeded()),
            Statistic::Proved => return mark(scored.result.status == Status::Optimal),
            Statistic::Count => return mark(number(scored, &measure.of).is_some()),
            _ => {}
        }
        let over = measure.over.as_ref().unwrap_or(&measure.of);
        let (own, other) = match rival {
            _ if measure.is_of_ratios() => (self.ratio(divisor)?, 1.0),
            _ if measure.is_of_floors() => (self.ratio(Divisor::BestCost)?, 1.0),
            Rival::Optimum if measure.of == "cost" && over == "cost" => {
                // Who wins is open while the best cost may or may not be the optimum.
                let is_open = !row.has_optimum() && at_most(self.ratio(Divisor::BestCost)?, 1.0);
                if measure.statistic.needs_a_rival() && is_open {
                    return None;
                }
                (self.ratio(divisor)?, 1.0)
            }
            Rival::Run(rival) => (number(scored, &measure.of)?, number(rival, over)?),
            _ if measure.versus.is_some() => return None,
            _ if measure.over.is_some() => (number(scored, &measure.of)?, number(row, over)?),
            _ => (number(scored, &measure.of)?, 1.0),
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

    /// Whether its value depends on the divisor.
    pub fn is_bracketed(self, measure: &Measure) -> bool {
        let is_to_the_optimum = measure.is_of_ratios()
            || (matches!(self.rival, Rival::Optimum) && !measure.statistic.is_whole());
        is_to_the_optimum && !self.row.has_optimum()
    }

    fn ratio(self, divisor: Divisor) -> Option<f64> {
        let ratio = match divisor {
            Divisor::BestBound => self.scored.ratio(),
            Divisor::BestCost => self.scored.ratio_at_least(),
        };
        self.scored.result.cost.map(|_| ratio.unwrap_or(f64::INFINITY))
    }
}
