//! Carries out a plan: workers and their limits, judging, the sweep, and Slurm.

pub(crate) mod check;
mod edits;
mod judge;
pub(crate) mod reuse;
pub(crate) mod runner;
pub(crate) mod slurm;
pub(crate) mod sweep;
pub(crate) mod worker;
