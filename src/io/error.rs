//! Why a file could not be read.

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
    /// The content holds a field, constraint kind or enumeration value of neither layout. For a model,
    /// this is the reason for a `MODEL_INVALID`.
    #[error("{0}")]
    Unsupported(String),
    /// The content is past a limit on size, nesting or gzip expansion.
    #[error("{0}")]
    TooLarge(String),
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

/// Quotes a piece of the input, cut to a length that suits a message.
pub(super) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
