//! Running a user's own programs: solvers, checkers and generators.
//!
//! Each is asked a question in JSON, and prints its answer as a JSON object. A [`Service`] starts
//! the program anew for each question, unless the program is long-lived.

pub(crate) mod family;
mod hearing;
mod long_lived;
mod marks;
mod objects;
mod process;
mod program;
pub(crate) mod scratch;
mod service;
mod silence;
mod transcript;

pub(crate) use self::hearing::{Heard, Hearing};
pub(crate) use self::long_lived::dismiss_all;
pub(crate) use self::marks::IsAnAnswer;
pub(crate) use self::objects::Object;
#[cfg(test)]
pub(crate) use self::objects::objects_in;
pub(crate) use self::program::Program;
pub(crate) use self::service::{Posed, Question, Service, Terms};
pub(crate) use self::transcript::Transcript;
