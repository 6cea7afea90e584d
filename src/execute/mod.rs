//! Carries out a plan: workers and their limits, judging, the sweep, and Slurm.

mod judge;
pub(crate) mod runner;
pub(crate) mod slurm;
pub(crate) mod sweep;
pub(crate) mod worker;
