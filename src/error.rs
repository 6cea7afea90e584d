//! The one error type of the crate.

use std::fmt::Display;
use std::path::Path;

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call gave no answer. Every message names its cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, config, parameter or instance is malformed or out of range.
    #[error("{0}")]
    Input(String),
    /// The instance is well formed but has no solution.
    #[error("{0}")]
    Infeasible(String),
    /// The algorithm does not apply to this instance.
    #[error("{0}")]
    Unsupported(String),
    /// The checker refused a solution.
    #[error("{0}")]
    InvalidSolution(String),
    /// A solver, a library or the operating system failed.
    #[error("{0}")]
    Failed(String),
    /// A user's long-lived program printed answers that cannot be matched to their questions.
    #[error("{message}")]
    Unattributable {
        /// The program's fingerprint.
        program: String,
        /// What it did, and what it should print.
        message: String,
    },
}

impl Error {
    /// The same error, with `place` in front of its message.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        let (Self::Input(message)
        | Self::Infeasible(message)
        | Self::Unsupported(message)
        | Self::InvalidSolution(message)
        | Self::Failed(message)
        | Self::Unattributable { message, .. }) = &mut self;
        *message = format!("{place}: {message}");
        self
    }

    pub(crate) fn unreadable(path: &Path, cause: impl Display) -> Self {
        Self::Input(format!("cannot read {}: {cause}", path.display()))
    }

    pub(crate) fn unwritable(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("cannot write {}: {cause}", path.display()))
    }
}

/// Returns early with an [`Error::Input`].
macro_rules! bad_input {
    ($($message:tt)*) => {
        return Err($crate::Error::Input(format!($($message)*)))
    };
}
pub(crate) use bad_input;
