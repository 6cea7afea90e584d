//! The problems, one module per family.
//!
//! Every algorithm is a plain function from an instance to a solution. The family's `check`, which
//! shares no solving logic with them, decides whether a solution is feasible and what it costs.

pub mod barrier;
pub mod diameters;
pub mod medians;
pub mod radii;
pub mod terrain;
pub mod towers;

pub use crate::contract::{Control, Outcome};
pub use crate::search::separators::TableStatistics;
pub use crate::space::{Metric, Space};
