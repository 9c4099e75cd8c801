//! The error for a capture that cannot be decoded.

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
    /// The capture was read but has no display traffic. The text describes what it does contain.
    #[error("no LCD traffic found; {0}")]
    NoLcd(String),
    /// The options do not fit the capture.
    #[error("{0}")]
    Options(String),
}
