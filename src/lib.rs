//! A benchmark harness and library for geometric approximation algorithms.
//!
//! Each family in [`problems`] has instance and solution types, a checker, and its algorithms as
//! plain functions. The `ratiolab` command, [`cli::main`], runs them over a grid from a config and
//! writes ratio tables and plots.

mod analysis;
pub mod cli;
mod config;
#[cfg(test)]
mod debug_solution;
mod digest;
mod error;
mod execute;
mod hunt;
mod input;
mod lp;
mod outside;
mod plan;
pub mod problems;
mod program;
mod report;
mod space;
mod store;
mod threads;
mod wording;

pub use error::{Error, Result};
pub use space::tolerance::TOLERANCE;
