//! The error for a capture that cannot be read, with its position in the file.

use std::{fmt, io};

/// A place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// The file as a whole.
    File,
    /// A line, counted from 1.
    Line(u64),
    /// A byte offset, after unpacking.
    Byte(u64),
    /// A byte offset in a member of an archive, after unpacking.
    Member(String, u64),
}

/// Why a capture cannot be read, or read further.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadError {
    /// Where in the file the problem is.
    pub position: Position,
    /// What is wrong.
    pub cause: String,
    /// The file is in none of the capture formats, as opposed to being a damaged capture.
    pub unrecognised: bool,
    /// This is not a real error: a live capture has no more data for now.
    pub(crate) is_pause: bool,
}

impl ReadError {
    pub(crate) fn new(position: Position, cause: impl fmt::Display) -> Self {
        Self {
            position,
            cause: crate::printable(&cause.to_string()),
            unrecognised: false,
            is_pause: false,
        }
    }

    pub(crate) fn file(cause: impl fmt::Display) -> Self {
        Self::new(Position::File, cause)
    }

    pub(crate) fn line(line: u64, cause: impl fmt::Display) -> Self {
        Self::new(Position::Line(line), cause)
    }

    pub(crate) fn io(position: Position, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::new(position, "the file is cut short"),
            io::ErrorKind::WouldBlock => Self { is_pause: true, ..Self::new(position, error) },
            _ => Self::new(position, error),
        }
    }
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::io(Position::File, &error)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.position {
            Position::File => {}
            Position::Line(line) => write!(f, "line {line}: ")?,
            Position::Byte(offset) => write!(f, "byte {offset}: ")?,
            Position::Member(name, offset) => {
                write!(f, "{}, byte {offset}: ", crate::printable(name))?
            }
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for ReadError {}
