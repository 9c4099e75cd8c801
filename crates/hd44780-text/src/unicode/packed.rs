//! The form of the generated tables, which have to fit a small flash.

/// Numbers of seven bits a byte, the highest first. The top bit says that another byte follows.
pub(super) struct Numbers(core::slice::Iter<'static, u8>);

impl Numbers {
    pub fn new(table: &'static [u8]) -> Self {
        Self(table.iter())
    }

    /// A single byte as it is.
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
