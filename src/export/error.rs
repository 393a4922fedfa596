//! Why an export or a proof failed.

use std::io;
use std::path::PathBuf;

use crate::limits::Limit;
use crate::model::InvalidModel;

/// Why there is no formula or no proof.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The model is invalid.
    #[error("invalid model: {0}")]
    InvalidModel(#[from] InvalidModel),
    /// What was asked for does not apply to this model or response.
    #[error("{0}")]
    Inapplicable(String),
    /// The formula would pass the memory limit. The message names the constraint to blame, if one is.
    #[error("{0}")]
    TooLarge(String),
    /// The time limit passed, or the handle was cancelled.
    #[error("stopped by the time limit or an interrupt")]
    Interrupted,
    /// The response claims what is not so.
    #[error("the response is wrong: {0}")]
    WrongResponse(String),
    /// A file could not be written.
    #[error("cannot write {}: {error}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        error: io::Error,
    },
}

impl From<Limit> for ExportError {
    fn from(limit: Limit) -> Self {
        match limit {
            Limit::Memory => Self::TooLarge(limit.to_string()),
            Limit::Time | Limit::Cancelled => Self::Interrupted,
        }
    }
}
