//! Carries out a plan: workers and their limits, judging, the sweep, and Slurm.

pub(crate) mod judge;
pub(crate) mod slurm;
pub(crate) mod sweep;
pub(crate) mod worker;
