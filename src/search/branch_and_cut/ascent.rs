//! A Lagrangian bound that rises as gradient steps and new cuts take turns.
//!
//! The steps see only a *core* of the variables, those whose reduced costs are low or lately were.
//! The bound is a [`Proof`] over all variables that are not ruled out, so a poor core or a poor step
//! can weaken it, but cannot make it wrong.

use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

use itertools::{Itertools, izip};

use super::program::LazyProgram;
use super::saddle::{NO_COLUMN, Saddle};
use crate::lp::{Cut, Proof, prove};

/// The core has each variable whose reduced cost is below this many cost units. A larger core makes
/// each step dearer, and with a smaller one the multipliers drift to where the bound is poor.
const LOW_REDUCED_COST: f64 = 0.2;
/// A variable that was in use, or called for, stays in the core for so many climbs. That stops it
/// from leaving and coming back by turns, at the price of a larger core.
const LEASE: u8 = 8;
/// The values are only about this precise, so a cut that they miss by less would add work and no bound.
const LEAST_SHORTFALL: f64 = 0.01;

#[derive(Clone)]
struct Row {
    cut: Rc<Cut>,
    is_equal: bool,
    /// Rough values can break a cut that is already here, and this tells it from a new one. The
    /// program's own rows have none.
    fingerprint: Option<u64>,
    multiplier: f64,
}

/// The state of one node of a search. A child starts from a copy of its parent's.
#[derive(Clone)]
pub(super) struct Ascent<'a> {
    program: &'a LazyProgram<'a>,
    /// The steps count costs in this unit, which is about a multiplier's size.
    cost_unit: f64,
    rows: Vec<Row>,
    values: Vec<f64>,
    is_free: Vec<bool>,
    /// For each variable, the further climbs for which it is in the core.
    leases: Vec<u8>,
}

impl<'a> Ascent<'a> {
    /// `known_cost` is that of some solution.
    pub fn new(program: &'a LazyProgram<'a>, known_cost: f64) -> Self {
        let rows = program.rows.iter().map(|(cut, is_equal)| Row {
            cut: Rc::new(cut.clone()),
            is_equal: *is_equal,
            fingerprint: None,
            multiplier: 0.0,
        });
        let count = program.costs.len();
        Self {
            program,
            cost_unit: known_cost / program.rows.len().max(1) as f64,
            rows: rows.collect(),
            values: vec![0.0; count],
            is_free: vec![true; count],
            leases: program.costs.iter().map(|&cost| u8::from(cost == 0.0)).collect(),
        }
    }

    /// They meet the rows only roughly.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// For each variable, whether it may still be above 0.
    pub fn is_free(&self) -> &[bool] {
        &self.is_free
    }

    pub fn rule_out(&mut self, variables: Range<usize>) {
        self.is_free[variables.clone()].fill(false);
        self.values[variables].fill(0.0);
    }

    /// The cuts that the bound rests on. They hold only where the variables ruled out are 0.
    pub fn binding_cuts(&self) -> impl Iterator<Item = &Cut> {
        let binding = self.rows.iter().filter(|row| row.multiplier > 0.0);
        binding.filter(|row| row.fingerprint.is_some()).map(|row| &*row.cut)
    }

    /// Drops the cuts that have no multiplier, and adds those of `cuts` that are new and broken.
    pub fn renew_cuts(&mut self, cuts: impl Iterator<Item = Cut>) {
        self.rows.retain(|row| row.fingerprint.is_none() || row.multiplier > 0.0);
        let mut known: HashSet<_> = self.rows.iter().map(|row| row.fingerprint).collect();
        for mut cut in cuts.filter(|cut| cut.shortfall(&self.values) > LEAST_SHORTFALL) {
            let fingerprint = Some(fingerprint(&cut));
            if known.insert(fingerprint) {
                cut.terms.retain(|term| self.is_free[term.0]);
                cut.terms.shrink_to_fit();
                let cut = Rc::new(cut);
                self.rows.push(Row { cut, is_equal: false, fingerprint, multiplier: 0.0 });
            }
        }
    }

    /// Takes so many gradient steps on the core.
    pub fn climb(&mut self, steps: usize) {
        let is_in_core = |&variable: &usize| self.is_free[variable] && self.leases[variable] > 0;
        let core = (0..self.values.len()).filter(is_in_core).collect_vec();
        let (mut saddle, mut column_of) = (Saddle::default(), vec![NO_COLUMN; self.values.len()]);
        for (column, &variable) in core.iter().enumerate() {
            column_of[variable] = column as u32;
            let cost = self.program.costs[variable] / self.cost_unit;
            saddle.add_column(cost, self.program.upper[variable], self.values[variable]);
        }
        for Row { cut, is_equal, multiplier, .. } in &self.rows {
            let terms = cut.terms.iter().map(|&(variable, weight)| (column_of[variable], weight));
            saddle.add_row(terms, cut.least, *is_equal, multiplier / self.cost_unit);
        }
        let [values, multipliers] = saddle.iterate(steps);
        for (variable, value) in izip!(core, values) {
            self.values[variable] = value.into();
        }
        for (row, multiplier) in izip!(&mut self.rows, multipliers) {
            row.multiplier = f64::from(multiplier) * self.cost_unit;
        }
    }

    /// The Lagrangian at the present values and multipliers. It is no bound, but after a few steps
    /// it is nearer to the value of the linear program than a bound is.
    pub fn estimate(&self) -> f64 {
        let cost: f64 = izip!(&self.program.costs, &self.values).map(|(c, x)| c * x).sum();
        let priced = self.rows.iter().filter(|row| row.multiplier != 0.0);
        cost + priced.map(|row| row.multiplier * row.cut.shortfall(&self.values)).sum::<f64>()
    }

    /// Proves a bound from the multipliers, and chooses the next core by their reduced costs.
    pub fn price(&mut self) -> Proof {
        let share = 1.0 - self.program.cost_error;
        let costs = self.program.costs.iter().map(|cost| cost * share).collect_vec();
        let mut reduced_costs = costs.clone();
        for row in self.rows.iter().filter(|row| row.multiplier != 0.0) {
            row.charge(row.multiplier, &mut reduced_costs);
        }
        let rows = self.rows.iter().map(|row| (&*row.cut, row.is_equal)).collect_vec();
        let ranges = izip!(&self.is_free, &self.program.upper)
            .map(|(&is_free, &upper)| [0.0, if is_free { upper } else { 0.0 }]);
        let mut balanced = reduced_costs.clone();
        let proof = prove(&costs, &rows, ranges, self.balanced_multipliers(&mut balanced));

        for (lease, &value, reduced, balanced) in
            izip!(&mut self.leases, &self.values, reduced_costs, balanced)
        {
            let least = reduced.min(balanced);
            *lease = if value > 0.0 || least < 0.0 {
                LEASE
            } else {
                lease.saturating_sub(1).max(u8::from(least < LOW_REDUCED_COST * self.cost_unit))
            };
        }
        proof
    }

    /// The multipliers, with that of each equation moved until the cheapest of its variables with a
    /// positive weight has a reduced cost of 0. Otherwise the bound would pay for each of the many
    /// alternatives of a choice that are slightly below 0, where a solution takes only one. Later
    /// equations go first, since they pass their costs on to the choices that they depend on.
    fn balanced_multipliers(&self, reduced_costs: &mut [f64]) -> Vec<f64> {
        let mut multipliers = self.rows.iter().map(|row| row.multiplier).collect_vec();
        let rows = self.rows.iter().zip(&mut multipliers).rev();
        for (row, multiplier) in rows.filter(|(row, _)| row.is_equal) {
            let positive = row
                .cut
                .terms
                .iter()
                .filter(|&&(variable, weight)| weight > 0.0 && self.is_free[variable]);
            let room = positive.map(|&(variable, weight)| reduced_costs[variable] / weight);
            if let Some(shift) = room.reduce(f64::min) {
                *multiplier += shift;
                row.charge(shift, reduced_costs);
            }
        }
        multipliers
    }
}

impl Row {
    /// Lowers `reduced_costs` as a multiplier of this `amount` does.
    fn charge(&self, amount: f64, reduced_costs: &mut [f64]) {
        for &(variable, weight) in &self.cut.terms {
            reduced_costs[variable] -= amount * weight;
        }
    }
}

/// A quick hash. A collision only keeps a cut out.
fn fingerprint(cut: &Cut) -> u64 {
    let words =
        cut.terms.iter().flat_map(|&(variable, weight)| [variable as u64, weight.to_bits()]);
    words.fold(cut.least.to_bits(), |hash, word| {
        (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}
