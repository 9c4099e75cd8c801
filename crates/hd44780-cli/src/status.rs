//! How a command ends.

use hd44780_trace::verdict::Verdict;
use std::io;

/// The exit status that shells give a program that Ctrl-C has ended.
pub const INTERRUPTED: i32 = 130;

/// The end of a command that could do its job.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Success,
    Failure,
}

impl Status {
    pub fn success_if(has_passed: bool) -> Self {
        if has_passed { Self::Success } else { Self::Failure }
    }

    /// The status of a verdict on the capture with this name, whose report has been `written`.
    pub fn of(verdict: &Verdict, name: &str, written: io::Result<()>) -> anyhow::Result<Self> {
        match &verdict.error {
            Some(error) => anyhow::bail!("{name}: {error}"),
            None => Self::success_if(verdict.exit_status() == 0).despite_closed_pipe(written),
        }
    }

    /// The status stands even if nobody reads the report.
    pub fn despite_closed_pipe(self, written: io::Result<()>) -> anyhow::Result<Self> {
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(self),
        }
    }
}

/// The error of a report on the capture with this name.
pub fn report_error(error: hd44780_report::Error, name: &str) -> anyhow::Error {
    match error {
        hd44780_report::Error::Write(error) => error.into(),
        other => anyhow::anyhow!("{name}: {other}"),
    }
}
