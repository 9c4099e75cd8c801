//! Streams of bytes, and their size limits.

use super::{Position, ReadError};
use std::{
    io::{self, Cursor, Read},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

/// The most that a file may unpack to: hours at 24 MHz.
pub(super) const MAX_UNPACKED: u64 = 256 << 30;
/// The most that is copied from a pipe or out of gzip.
pub(super) const MAX_SPOOLED: u64 = 4 << 30;

pub(crate) type Stream = Box<dyn Read + Send>;

/// How much of a capture has been read. It can be sent to another thread.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    read: Arc<AtomicU64>,
    total: Option<u64>,
}

impl Progress {
    pub(super) fn of_size(total: Option<u64>) -> Self {
        Self { total, ..Self::default() }
    }

    /// Bytes read so far.
    pub fn bytes(&self) -> u64 {
        self.read.load(Ordering::Relaxed)
    }

    /// The file's size; `None` for a stream.
    pub fn total(&self) -> Option<u64> {
        self.total
    }

    pub(super) fn advance(&self, bytes: usize) {
        self.read.fetch_add(bytes as u64, Ordering::Relaxed);
    }
}

/// Counts the bytes that are read, and fails beyond a limit.
pub(super) struct Metered(pub Stream, pub Progress, pub u64);

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.advance(count);
        if self.1.bytes() > self.2 {
            return Err(io::Error::other("the capture is larger than the limit of 256 GiB"));
        }
        Ok(count)
    }
}

/// Gives an error that was met while looking ahead, once the bytes before it have been read.
pub(super) struct Postponed(pub Option<io::Error>);

impl Read for Postponed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}

/// The first bytes of a stream, and the stream again from its start.
pub(super) fn peek(mut stream: Stream, length: u64) -> Result<(Vec<u8>, Stream), ReadError> {
    let mut head = Vec::new();
    let error = match (&mut stream).take(length).read_to_end(&mut head) {
        Err(error) if head.is_empty() => return Err(ReadError::io(Position::Byte(0), &error)),
        result => result.err(),
    };
    Ok((head.clone(), Box::new(Cursor::new(head).chain(Postponed(error)).chain(stream))))
}
