//! Why a file could not be read.

use crate::flatzinc::Fault;
use crate::limits::Limit;

/// Why a model or a response could not be read. The message gives line and column where there are lines.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The operating system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The content is empty, cut short, damaged, or something else altogether.
    #[error("{0}")]
    Malformed(String),
    /// The content holds a field, constraint kind or enumeration value of neither layout, or FlatZinc
    /// that Clausal cannot solve. For a model, this is the reason for a `MODEL_INVALID`.
    #[error("{0}")]
    Unsupported(String),
    /// The content is past a limit on size, nesting or gzip expansion.
    #[error("{0}")]
    TooLarge(String),
    /// Time or memory ran out, or the reading was cancelled.
    #[error("{0} while reading")]
    Stopped(#[from] Limit),
}

impl From<Fault> for ReadError {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Malformed(reason) => Self::Malformed(reason),
            Fault::Unsupported(reason) => Self::Unsupported(reason),
            Fault::Stopped(limit) => Self::Stopped(limit),
        }
    }
}

impl ReadError {
    /// Puts `place` in front of the message.
    pub(super) fn at(mut self, place: impl std::fmt::Display) -> Self {
        if let Self::Malformed(reason) | Self::Unsupported(reason) | Self::TooLarge(reason) = &mut self {
            *reason = format!("{place}: {reason}");
        }
        self
    }
}
