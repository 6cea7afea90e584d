//! A benchmark harness and library for geometric approximation algorithms.
//!
//! Each family in [`problems`] has instance and solution types, a checker, and its algorithms as
//! plain functions. The `ratiolab` command runs them over a grid from a config and writes ratio
//! tables and plots. It is the module `cli`, behind the default feature `harness`; with
//! `default-features = false` the crate is the algorithms and checkers alone.

// Each algorithm's entry in the catalogue stands beside it, and only the harness reads that.
#![cfg_attr(not(feature = "harness"), allow(dead_code, unused_imports))]

mod contract;
mod error;
mod lp;
pub mod problems;
mod search;
mod space;
mod threads;
mod wording;

#[cfg(feature = "harness")]
mod analysis;
#[cfg(feature = "harness")]
mod catalogue;
#[cfg(feature = "harness")]
pub mod cli;
#[cfg(feature = "harness")]
mod config;
#[cfg(feature = "harness")]
mod digest;
#[cfg(feature = "harness")]
mod execute;
#[cfg(feature = "harness")]
mod hunt;
#[cfg(feature = "harness")]
mod input;
#[cfg(feature = "harness")]
mod outside;
#[cfg(feature = "harness")]
mod plan;
#[cfg(feature = "harness")]
mod program;
#[cfg(feature = "harness")]
mod report;
#[cfg(feature = "harness")]
mod store;

pub use error::{Error, Result};
pub use space::tolerance::TOLERANCE;
