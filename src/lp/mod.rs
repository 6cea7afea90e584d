//! Linear and mixed-integer programs on HiGHS, and safe bounds from its duals. No other module touches the solver.

mod callback;
mod cut;
mod program;
mod proof;
mod simplex;
mod threads;
mod units;

pub(crate) use self::callback::Progress;
pub(crate) use self::cut::{Cut, NOISE};
pub(crate) use self::program::{BYTES_PER_NONZERO, MAX_NONZEROS, Program, Variable};
pub(crate) use self::proof::{Proof, prove};
pub(crate) use self::simplex::{LpSolution, Simplex, Solved};
pub(crate) use self::units::{VISIBLE_STEP, cost_unit};
