//! The search for an algorithm's worst instance.
//!
//! `driver` runs a hunt. `start` and `search_space` say which instances it may visit, `score` what
//! one is worth, `search` where to go next, and `shrink` how to make the worst one small. The moves
//! are the problem's own: see [`crate::contract::moves`].

mod candidate;
mod checkpoint;
mod driver;
pub(crate) mod interrupt;
mod score;
mod search;
mod search_space;
mod shrink;
mod start;
mod stored;
mod workers;
mod worst_case;

pub(crate) use self::candidate::Candidate;
pub(crate) use self::driver::{Driver, WorstCases};
pub(crate) use self::score::{Fault, FaultKind, NoRatio};
pub(crate) use self::search::WorstRandom;
pub(crate) use self::stored::StoredCase;
pub(crate) use self::workers::Workers;
pub(crate) use self::worst_case::WorstCase;
