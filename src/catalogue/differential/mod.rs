//! A standing hunt for wrong numbers.
//!
//! Each problem draws small, awkward instances and works out their optima by enumeration, with code
//! of its own. Every algorithm in the catalogue then runs on them. The tests here are seeded and
//! quick, and `scripts/soak` runs the same for as long as asked.
//!
//! Beyond the reach of enumeration, the exact searches run under a
//! [debug solution](crate::search::debug_solution): see `middle_sizes` and `searches`.

mod barrier;
mod case;
mod clustering;
mod examine;
mod medians;
mod middle_sizes;
mod runner;
mod searches;
mod spaces;
mod terrain;
mod towers;
