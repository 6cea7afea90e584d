//! Linear and mixed-integer programs on HiGHS. No other module touches the solver.

mod ascent;
mod best_first;
mod branch_and_cut;
mod callback;
mod coarse_search;
#[cfg(test)]
mod debug_solution;
mod lazy;
mod program;
mod proof;
mod relaxation;
mod restriction;
mod saddle;
mod search;
mod simplex;
mod threads;
mod units;

pub(crate) use self::best_first::Frontier;
pub(crate) use self::branch_and_cut::MOST_CLOSE_CALLS;
pub(crate) use self::callback::Progress;
pub(crate) use self::lazy::{Cut, LazyProgram, NOISE, Oracle};
pub(crate) use self::program::{BYTES_PER_NONZERO, MAX_NONZEROS, Program, Variable};
pub(crate) use self::simplex::Simplex;
pub(crate) use self::units::{VISIBLE_STEP, cost_unit};
