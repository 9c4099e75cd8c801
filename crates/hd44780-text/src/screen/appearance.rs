//! How buffer cells could be shown, for code that must preserve what earlier programs left on screen.

use super::Screen;
use crate::glyph::resized;

/// The ways to show a cell of the buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Appearance {
    /// The ROM code of the character or of a look-alike.
    pub code: Option<u8>,
    /// The bitmap for a CGRAM slot, if the ROM lacks the character.
    pub picture: Option<[u8; 8]>,
    /// `code` is the character itself and not a look-alike.
    pub is_in_rom: bool,
    /// Even the bitmap omits an accent.
    pub lacks_accent: bool,
    /// The character should get a CGRAM slot before those that have an acceptable look-alike.
    pub is_irreplaceable: bool,
}

impl<const CELLS: usize, const GLYPHS: usize> Screen<CELLS, GLYPHS> {
    /// The ways to show a cell; `None` if the position is off the screen.
    pub fn appearance(&self, column: u8, row: u8) -> Option<Appearance> {
        let (symbol, charset) = (self.symbol(column, row)?, self.charset());
        Some(Appearance {
            code: symbol.rom_code().or_else(|| charset.look_alike(symbol)),
            picture: charset.picture(symbol).map(|rows| resized(&rows)),
            is_in_rom: symbol.rom_code().is_some(),
            lacks_accent: symbol.lacks_accent(),
            is_irreplaceable: charset.is_irreplaceable(symbol),
        })
    }
}
