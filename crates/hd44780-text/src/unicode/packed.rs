//! The encoding of the generated tables, which have to fit in a small flash.

/// Reads variable-length numbers: seven bits per byte, high bits first, top bit set if more follow.
pub(super) struct Numbers(core::slice::Iter<'static, u8>);

impl Numbers {
    pub fn new(table: &'static [u8]) -> Self {
        Self(table.iter())
    }

    /// Reads one raw byte.
    pub fn byte(&mut self) -> Option<u8> {
        self.0.next().copied()
    }
}

impl Iterator for Numbers {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        let mut number = 0;
        loop {
            let byte = self.byte()?;
            number = number << 7 | u32::from(byte & 0x7F);
            if byte < 0x80 {
                return Some(number);
            }
        }
    }
}
