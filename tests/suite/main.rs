//! The integration tests, in one binary so that they link once.

mod barrier;
mod catalogue;
mod certified_bounds;
mod clustering;
mod commands;
mod config_errors;
mod damage;
mod docs;
mod files;
mod folders;
mod gate;
mod limits;
mod medians;
mod numerics;
mod outside_solvers;
mod released;
mod reports;
mod resume;
mod reuse;
mod slurm;
mod stored;
mod support;
mod sweeps;
mod terrain;
mod towers;
mod verdicts;
