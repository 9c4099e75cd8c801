//! The exit status of a command.

use hd44780_trace::verdict::Verdict;
use std::io;

/// The exit status that shells report for a program ended by Ctrl-C.
pub const INTERRUPTED: i32 = 130;

/// The result of a command that ran to completion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Success,
    Failure,
}

impl Status {
    pub fn success_if(has_passed: bool) -> Self {
        if has_passed { Self::Success } else { Self::Failure }
    }

    /// The status for a verdict on the capture called `name`. `written` is the result of writing the report.
    pub fn of(verdict: &Verdict, name: &str, written: io::Result<()>) -> anyhow::Result<Self> {
        match &verdict.error {
            Some(error) => anyhow::bail!("{name}: {error}"),
            None => Self::success_if(verdict.exit_status() == 0).despite_closed_pipe(written),
        }
    }

    /// Keeps this status if the output failed only because the pipe was closed.
    pub fn despite_closed_pipe(self, written: io::Result<()>) -> anyhow::Result<Self> {
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(self),
        }
    }
}

/// Converts a report's error, adding the capture's name unless it is a write error.
pub fn report_error(error: hd44780_report::Error, name: &str) -> anyhow::Error {
    match error {
        hd44780_report::Error::Write(error) => error.into(),
        other => anyhow::anyhow!("{name}: {other}"),
    }
}
