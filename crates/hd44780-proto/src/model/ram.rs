/// Up to 128 bytes of RAM, each of which may be unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ram<const N: usize> {
    bytes: [u8; N],
    known: u128,
}

impl<const N: usize> Ram<N> {
    pub const UNKNOWN: Self = Self { bytes: [0; N], known: 0 };

    pub const fn filled(byte: u8) -> Self {
        Self { bytes: [byte; N], known: u128::MAX >> (128 - N) }
    }

    pub fn get(&self, index: u8) -> Option<u8> {
        let byte = *self.bytes.get(usize::from(index))?;
        (self.known >> index & 1 != 0).then_some(byte)
    }

    pub fn set(&mut self, index: u8, byte: u8) {
        if let Some(cell) = self.bytes.get_mut(usize::from(index)) {
            *cell = byte;
            self.known |= 1 << index;
        }
    }

    pub fn forget(&mut self, index: u8) {
        if let Some(cell) = self.bytes.get_mut(usize::from(index)) {
            *cell = 0;
            self.known &= !(1 << index);
        }
    }
}
