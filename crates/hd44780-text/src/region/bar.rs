use super::{pen::Pen, rectangle::Region};
use crate::symbol::Symbol;

/// Scales `value` out of `full` to a number of dots out of `dots`, rounded to the nearest.
fn scale(value: u32, full: u32, dots: u16) -> u16 {
    // Dropping low bits keeps the product within 32 bits.
    let excess = (u32::BITS - full.leading_zeros()).saturating_sub(22);
    let (value, full) = (value.min(full) >> excess, full >> excess);
    (value * u32::from(dots) + full / 2).checked_div(full).unwrap_or(0) as u16
}

impl Region<'_> {
    /// Draws a bar that grows from the left in steps of one dot, and fills the region when `value`
    /// reaches `full`. It uses one CGRAM slot, and a second if the ROM has no full block.
    pub fn bar(&mut self, value: u32, full: u32) {
        let (dots, charset) = (scale(value, full, u16::from(self.area.width) * 5), self.charset);
        self.pen = Pen::HOME;
        self.fill(|column, _| match dots.saturating_sub(u16::from(column) * 5).min(5) {
            0 => Symbol::SPACE,
            width => charset.block(width as u8, 0xFF),
        });
    }

    /// Like [`Self::bar`], growing from the bottom. Any number of vertical bars share at most eight
    /// slots.
    pub fn vertical_bar(&mut self, value: u32, full: u32) {
        let (height, charset) = (self.area.height, self.charset);
        let dots = scale(value, full, u16::from(height) * 8);
        self.pen = Pen::HOME;
        self.fill(|_, row| {
            let filled = dots.saturating_sub(u16::from(height - 1 - row) * 8).min(8);
            charset.block(5, (0xFF00u16 >> filled) as u8)
        });
    }
}
