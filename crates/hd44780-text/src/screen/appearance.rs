//! The buffer as it would show, for a painter that shares the glass with earlier programs.

use super::Screen;
use crate::glyph::resized;

/// The ways to show a cell of the buffer.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Appearance {
    /// The ROM's code for it or for a look-alike.
    pub code: Option<u8>,
    /// What a slot would have to hold, if the ROM lacks it.
    pub picture: Option<[u8; 8]>,
    /// The code is its own.
    pub is_in_rom: bool,
    /// Even the picture leaves out an accent.
    pub lacks_accent: bool,
    /// It should get a slot before those that have a fair look-alike.
    pub is_irreplaceable: bool,
}

impl<const CELLS: usize, const GLYPHS: usize> Screen<CELLS, GLYPHS> {
    /// `None` off the screen.
    #[doc(hidden)]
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
