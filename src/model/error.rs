//! The library's one error type.

use std::fmt;

/// Why an input was refused or an answer rejected.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// An amount, instance or option that cannot be used, with its place and cause.
    Input(String),
    /// An answer that breaks a rule of the problem.
    Verification(String),
}

impl Error {
    /// Puts `place` in front of the message.
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        match self {
            Self::Input(cause) => Self::Input(format!("{place}: {cause}")),
            Self::Verification(cause) => Self::Verification(format!("{place}: {cause}")),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(cause) => f.write_str(cause),
            Self::Verification(cause) => write!(f, "invalid answer: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

/// Users' text for a message: quoted, escaped and cut short.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 48;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
