//! Bitmaps packed at five bits per row, which makes the font a third smaller in flash.

use crate::glyph::resized;

/// Up to `BYTES` * 8 / 5 rows.
#[derive(Clone, Copy)]
pub(crate) struct Dots<const BYTES: usize>([u8; BYTES]);

impl<const BYTES: usize> Dots<BYTES> {
    pub const fn pack(rows: &[u8]) -> Self {
        let (mut bits, mut row) = (0u64, 0);
        while row < rows.len() {
            bits |= (rows[row] as u64) << (5 * row);
            row += 1;
        }
        Self(resized(&bits.to_le_bytes()))
    }

    pub const fn pack_all<const ROWS: usize, const N: usize>(
        pictures: [[u8; ROWS]; N],
    ) -> [Self; N] {
        let (mut packed, mut index) = ([Self([0; BYTES]); N], 0);
        while index < N {
            packed[index] = Self::pack(&pictures[index]);
            index += 1;
        }
        packed
    }

    /// The rows from the top, padded with blank rows.
    pub fn rows<const ROWS: usize>(&self) -> [u8; ROWS] {
        let mut rows = [0; ROWS];
        unpack(&self.0, &mut rows);
        rows
    }
}

fn unpack(bytes: &[u8], rows: &mut [u8]) {
    let byte = |index: usize| bytes.get(index).copied().unwrap_or(0);
    for (bit, row) in (0..).step_by(5).zip(rows) {
        *row =
            (u16::from_le_bytes([byte(bit / 8), byte(bit / 8 + 1)]) >> (bit % 8)) as u8 & 0b11111;
    }
}
