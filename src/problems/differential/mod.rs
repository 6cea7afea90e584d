//! A standing hunt for wrong numbers.
//!
//! Each problem draws small, awkward instances and works out their optima by enumeration, with code
//! of its own. Every algorithm in the catalogue then runs on them. The tests here are seeded and
//! quick, and `scripts/soak` runs the same for as long as asked.

mod barrier;
mod case;
mod clustering;
mod examine;
mod medians;
mod runner;
mod spaces;
mod terrain;
mod towers;
