use hd44780_proto::Time;
use std::fmt;

/// Why a live capture was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The capture reached this time limit.
    Timeout(Time),
    /// The user stopped the capture.
    Interrupted,
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Timeout(time) => write!(f, "TIMEOUT after {time}"),
            Self::Interrupted => f.write_str("INTERRUPTED"),
        }
    }
}
