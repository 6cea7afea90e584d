//! The search for an algorithm's worst instance.
//!
//! `course` runs a hunt. `scout` and `habitat` say which instances it may visit, `shapes` how each
//! kind of them moves, `score` what one is worth, `search` where to go next, and `shrink` how to
//! make the find small.

mod checkpoint;
mod course;
mod crew;
mod find;
mod finding;
mod habitat;
pub(crate) mod interrupt;
mod score;
mod scout;
mod search;
mod shapes;
mod shrink;
mod specimen;

pub(crate) use self::course::{Course, Findings};
pub(crate) use self::crew::Crew;
pub(crate) use self::find::Find;
pub(crate) use self::finding::Finding;
pub(crate) use self::score::{Fault, FaultKind, Reason};
pub(crate) use self::specimen::Specimen;
