//! The user's own glyphs on a screen.

use super::{Screen, ScreenError, slots::Slots};
use crate::{Glyph, region::Pen, symbol::Symbol};

impl<const CELLS: usize, const GLYPHS: usize> Screen<CELLS, GLYPHS> {
    /// Draws these characters with your own pictures, ahead of the ROM and the font. Blanks the
    /// buffer. The list may have 4,000 glyphs: only those that are on the screen take a slot.
    #[must_use]
    pub const fn with_glyphs(mut self, glyphs: &'static [Glyph]) -> Self {
        self.charset.fixed = glyphs;
        (self.records[0].slots, self.records[1].slots) = (Slots::EMPTY, Slots::EMPTY);
        (self.cells, self.pen) = ([Symbol::SPACE; CELLS], Pen::HOME);
        self
    }

    /// Gives a character a picture, or changes it in all cells that hold it. Set the first picture
    /// before you write the character. The screen has room for `GLYPHS` such characters, which come
    /// ahead of all others.
    ///
    /// The next flush loads the picture into a free slot and then moves the cells over, so it never
    /// shows half of each. If all slots are on the glass, the cells are blank in between.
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
        // A ROM code may stand for a twin of the character.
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
