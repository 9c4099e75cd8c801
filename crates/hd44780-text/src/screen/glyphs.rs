//! User-defined custom characters on a screen.

use super::{Screen, ScreenError, slots::Slots};
use crate::{Glyph, region::Pen, symbol::Symbol};

impl<const CELLS: usize, const GLYPHS: usize> Screen<CELLS, GLYPHS> {
    /// Adds custom characters, which take priority over the ROM and the font, and blanks the
    /// buffer. The list may have 4,000 entries: only those that are on the screen use a CGRAM slot.
    #[must_use]
    pub const fn with_glyphs(mut self, glyphs: &'static [Glyph]) -> Self {
        self.charset.fixed = glyphs;
        (self.records[0].slots, self.records[1].slots) = (Slots::EMPTY, Slots::EMPTY);
        (self.cells, self.pen) = ([Symbol::SPACE; CELLS], Pen::HOME);
        self
    }

    /// Defines a custom character, or changes its bitmap in every cell that shows it. Define it
    /// before you first write it. The screen has room for `GLYPHS` such characters, which take
    /// priority over all others.
    ///
    /// The next flush loads the bitmap into a free CGRAM slot and then switches the cells to that slot,
    /// so a half-updated bitmap is never shown. If all slots are on screen, the cells are briefly blank.
    ///
    /// ```
    /// use hd44780_text::{Geometry, Glyph, Rom, Screen};
    ///
    /// let mut screen = Screen::<32, 1>::new(Geometry::G16X2, Rom::A00)?;
    /// for level in 0..=6 {
    ///     let mut rows = [0b01110, 0b10001, 0b10001, 0b10001, 0b10001, 0b10001, 0b11111];
    ///     rows[7 - level..].fill(0b11111);
    ///     screen.set_glyph(Glyph::from_rows('🔋', rows))?;
    ///     screen.row(0).print("Charging 🔋");
    /// }
    /// # Ok::<(), hd44780_text::ScreenError>(())
    /// ```
    pub fn set_glyph(&mut self, glyph: Glyph) -> Result<(), ScreenError> {
        let fits = |held: &Option<Glyph>| held.is_none_or(|held| held.character == glyph.character);
        let index =
            self.charset.changing.iter().position(fits).ok_or(ScreenError::NoRoomForGlyph)?;
        let (before, symbol) = (self.charset().symbol(glyph.character), Symbol::user(index));
        // The ROM code may belong to a different character that looks the same.
        let is_its_own = self.charset().character(before) == glyph.character;
        match self.charset.changing[index].replace(glyph) {
            Some(old) if old == glyph => {}
            Some(_) => self.records.iter_mut().for_each(|record| record.slots.free(symbol)),
            None if is_its_own => {
                self.cells
                    .iter_mut()
                    .filter(|cell| **cell == before)
                    .for_each(|cell| *cell = symbol);
            }
            None => {}
        }
        Ok(())
    }
}
