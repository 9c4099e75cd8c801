//! Formatted text in pieces, for async code that has no allocator.

use core::fmt;

const CAPACITY: usize = 80;

/// Up to `CAPACITY` bytes of a formatter's output.
pub struct Piece {
    skip: usize,
    buffer: [u8; CAPACITY],
    /// The number of bytes after the skipped ones, including any that did not fit in the buffer.
    length: usize,
}

impl Piece {
    /// Formats `text` and keeps the bytes after the first `skip`.
    pub fn of(text: fmt::Arguments<'_>, skip: usize) -> Result<Self, fmt::Error> {
        let mut piece = Self { skip, buffer: [0; CAPACITY], length: 0 };
        fmt::write(&mut piece, text).map(|()| piece)
    }

    pub fn bytes(&self) -> &[u8] {
        self.buffer.get(..self.length).unwrap_or(&self.buffer)
    }

    pub fn is_last(&self) -> bool {
        self.length <= CAPACITY
    }
}

impl fmt::Write for Piece {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes().skip(self.skip) {
            if let Some(slot) = self.buffer.get_mut(self.length) {
                *slot = byte;
            }
            self.length = self.length.saturating_add(1);
        }
        self.skip = self.skip.saturating_sub(text.len());
        Ok(())
    }
}
