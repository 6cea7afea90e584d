//! Problems and generators of the user's own, from a config or from a program built on this library.
//!
//! They join the catalogue while the process runs, and stay for the rest of its life. That is why
//! their names and settings are leaked: the catalogue hands out `'static` references.

pub(crate) mod checker;
pub(crate) mod defaults;
pub(crate) mod generator;
pub(crate) mod input;
pub(crate) mod problem;
