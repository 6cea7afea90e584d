//! Carries out a plan: workers and their limits, judging, the sweep, and Slurm.

pub(crate) mod check;
mod judge;
pub(crate) mod runner;
pub(crate) mod slurm;
pub(crate) mod sweep;
pub(crate) mod worker;
