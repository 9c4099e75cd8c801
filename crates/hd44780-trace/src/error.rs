use crate::parse::ReadError;

/// Why a capture cannot be decoded.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is unreadable, or damaged from some point on.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// Of two captures that are compared, the expected one is damaged.
    #[error("in the expected capture: {0}")]
    Expected(ReadError),
    /// It was read, and holds what the text describes, but no display.
    #[error("no LCD traffic found; {0}")]
    NoLcd(String),
    /// The options do not fit it.
    #[error("{0}")]
    Options(String),
}
