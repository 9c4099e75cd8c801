//! Buffered text, by the line or by the block.

use super::{Position, ReadError, stream::Stream};
use std::io::{self, Read};

/// The longest line or word.
const MAX_LINE: usize = 1 << 20;
const BLOCK: usize = 128 * 1024;

pub(super) struct Lines {
    stream: Stream,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    finished: bool,
    /// The byte that ends a line besides LF: CR, or LF again if only LF does.
    other_end: u8,
    /// Bytes that have been read.
    total: u64,
    /// Lines that have been handed out or skipped.
    pub number: u64,
}

impl Lines {
    pub fn new(stream: Stream) -> Self {
        Self {
            stream,
            buffer: vec![0; BLOCK],
            start: 0,
            end: 0,
            finished: false,
            other_end: b'\r',
            total: 0,
            number: 0,
        }
    }

    /// Lines in which a CR is only white space.
    pub fn ending_at_lf(stream: Stream) -> Self {
        Self { other_end: b'\n', ..Self::new(stream) }
    }

    /// The lines that follow the first `count`.
    pub fn after(mut self, count: u64) -> Result<Self, ReadError> {
        while self.number < count && self.next()?.is_some() {}
        Ok(self)
    }

    /// An error in the line that was handed out last.
    pub fn error(&self, cause: impl std::fmt::Display) -> ReadError {
        ReadError::line(self.number, cause)
    }

    /// What has been read and not yet consumed.
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Skips `bytes` of the buffer, which hold `lines` line ends.
    pub fn consume(&mut self, bytes: usize, lines: u64) {
        self.start += bytes;
        self.number += lines;
    }

    /// Appends more of the stream to the buffer. Returns `false` at the end.
    fn refill(&mut self) -> Result<bool, ReadError> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        if self.end >= MAX_LINE {
            return Err(ReadError::line(
                self.number + 1,
                "longer than the limit of 1 MiB for a line",
            ));
        }
        if self.end == self.buffer.len() {
            self.buffer.resize(self.end * 2, 0);
        }
        while !self.finished {
            match self.stream.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.finished = true,
                Ok(count) => {
                    (self.end, self.total) = (self.end + count, self.total + count as u64);
                    return Ok(true);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(ReadError::io(Position::Line(self.number + 1), &error)),
            }
        }
        Ok(false)
    }

    /// The next line without its end, which is LF, CRLF or CR.
    pub fn next(&mut self) -> Result<Option<&[u8]>, ReadError> {
        let (length, ending) = loop {
            let text = self.buffered();
            let end = memchr::memchr2(b'\n', self.other_end, text);
            match end.map(|at| (at, text[at], text.get(at + 1).copied())) {
                Some((at, b'\r', Some(b'\n'))) => break (at, 2),
                Some((at, b'\n', _) | (at, _, Some(_))) => break (at, 1),
                _ if self.refill()? => {}
                _ if self.start == self.end => return Ok(None),
                _ => break end.map_or((self.end - self.start, 0), |at| (at, 1)),
            }
        };
        let start = self.start;
        self.consume(length + ending, 1);
        Ok(Some(&self.buffer[start..start + length]))
    }

    /// [`Self::next`] as a string.
    pub fn next_text(&mut self) -> Result<Option<String>, ReadError> {
        Ok(self.next()?.map(|line| String::from_utf8_lossy(line).into_owned()))
    }

    /// Returns the available text up to the last byte that `ends_word` accepts, or to the end of
    /// the file. The text is empty only at the end, and stays in the buffer until it is consumed.
    pub fn words(&mut self, ends_word: impl Fn(&u8) -> bool) -> Result<&[u8], ReadError> {
        let length = loop {
            match self.buffered().iter().rposition(&ends_word) {
                Some(last) => break last + 1,
                None if self.refill()? => {}
                None => break self.end - self.start,
            }
        };
        Ok(&self.buffered()[..length])
    }

    /// Skips `bytes` of the buffer and counts the line ends in them.
    pub fn skip(&mut self, bytes: usize) {
        let lines = memchr::memchr_iter(b'\n', &self.buffered()[..bytes]).count();
        self.consume(bytes, lines as u64);
    }

    /// How many bytes have been consumed.
    pub fn offset(&self) -> u64 {
        self.total - self.buffered().len() as u64
    }

    /// Skips up to an [offset](Self::offset), or to the end.
    pub fn skip_to(&mut self, offset: u64) -> Result<(), ReadError> {
        while self.offset() < offset && (self.start < self.end || self.refill()?) {
            self.skip((offset - self.offset()).min(self.buffered().len() as u64) as usize);
        }
        Ok(())
    }

    /// An error at an offset into the buffer.
    pub fn error_at(&mut self, offset: usize, cause: impl std::fmt::Display) -> ReadError {
        self.skip(offset);
        ReadError::line(self.number + 1, cause)
    }
}
