use hd44780_trace::capture::ReadError;
use std::io;

/// Why an output is incomplete.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The output cannot be written.
    #[error(transparent)]
    Write(#[from] io::Error),
    /// The capture is damaged. Text and JSON have been written up to the damage.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// The options do not fit the capture.
    #[error("{0}")]
    Options(String),
}
