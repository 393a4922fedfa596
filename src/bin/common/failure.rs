//! How the command ends when it cannot do what was asked.

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

use super::streams::{is_standard, tell};

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    status: u8,
    message: String,
}

impl Failure {
    /// Bad input, a failed check, or output that could not be written: status 1.
    pub fn new(message: impl Display) -> Self {
        Self { status: 1, message: message.to_string() }
    }

    /// The same, when one file is to blame. `-` is standard input.
    pub fn in_file(path: &Path, reason: impl Display) -> Self {
        match is_standard(path) {
            true => Self::new(format_args!("standard input: {reason}")),
            false => Self::new(format_args!("{}: {reason}", path.display())),
        }
    }

    /// A wrong call: status 2, as for the mistakes that clap finds.
    pub fn usage(message: impl Display) -> Self {
        Self { status: 2, message: message.to_string() }
    }

    pub fn report(self) -> ExitCode {
        tell(format_args!("error: {self}"));
        ExitCode::from(self.status)
    }
}
