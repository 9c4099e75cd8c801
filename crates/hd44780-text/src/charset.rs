//! How characters become symbols, and symbols become ROM codes or bitmaps.

use crate::{
    Glyph, Rom,
    glyph::resized,
    symbol::{Kind, Symbol},
    unicode::{self, Letter},
};

pub(crate) type FontLookup = fn(&Rom, char) -> Option<[u8; 8]>;

/// The ROM, font and custom characters that a screen can draw with. A screen stores this with an
/// array as the last field, and lends it out with a slice.
#[derive(Clone, Debug)]
pub(crate) struct Charset<T: ?Sized = [Option<Glyph>]> {
    pub rom: &'static Rom,
    pub fixed: &'static [Glyph],
    /// A function pointer, so that the linker drops the font if no screen uses it.
    pub font: Option<FontLookup>,
    /// The custom characters that were set at run time, and free entries for more.
    pub changing: T,
}

impl Charset {
    /// The index runs through `changing` first and then through `fixed`.
    fn glyph(&self, index: usize) -> Option<&Glyph> {
        match self.changing.get(index) {
            Some(glyph) => glyph.as_ref(),
            None => self.fixed.get(index - self.changing.len()),
        }
    }

    fn find_glyph(&self, character: char) -> Option<usize> {
        let count = (self.changing.len() + self.fixed.len()).min(Symbol::GLYPHS);
        (0..count).find(|&index| self.glyph(index).is_some_and(|own| own.character == character))
    }

    pub fn has_glyph(&self, character: char) -> bool {
        self.find_glyph(character).is_some()
    }

    pub fn symbol(&self, character: char) -> Symbol {
        match self.find_glyph(character) {
            Some(index) => Symbol::user(index),
            None if unicode::is_no_break_space(character) => Symbol::NO_BREAK_SPACE,
            None => self.rom.encode(character).map_or(Symbol::character(character), Symbol::code),
        }
    }

    /// The symbol for a letter, without any accents that cannot be drawn. A screen without the font
    /// cannot draw letters at all, so there the accents are left for `look_alike` to remove.
    pub fn nearest(&self, Letter { mut character, mut lacks_accent }: Letter) -> Symbol {
        loop {
            let symbol = self.symbol(character);
            // Only Latin, Greek and Cyrillic letters and ROM codes can be marked as lacking an accent.
            let is_unfit = lacks_accent && symbol.lacking_accent() == symbol;
            if let (Some(font), Kind::Character(_)) = (self.font, symbol.kind())
                && let Some(simpler) = unicode::simplify(character)
                && (is_unfit || font(self.rom, character).is_none())
            {
                (character, lacks_accent) = (simpler, true);
            } else {
                return if lacks_accent { symbol.lacking_accent() } else { symbol };
            }
        }
    }

    /// See [`Symbol::block`]. An empty block needs no CGRAM slot, nor does a full one if the ROM has it.
    pub fn block(&self, width: u8, rows: u8) -> Symbol {
        let block = Symbol::block(width, rows);
        match (width, rows) {
            (_, 0) => Symbol::SPACE,
            (5, 0xFF) => self.rom.encode('█').map_or(block, Symbol::code),
            _ => block,
        }
    }

    /// The bitmap to load into CGRAM; `None` for a ROM code or a character that has no bitmap.
    pub fn picture(&self, symbol: Symbol) -> Option<[u8; 11]> {
        match symbol.kind() {
            Kind::Rom(_) => None,
            Kind::Block { columns, rows } => {
                Some(core::array::from_fn(|row| columns * (rows >> row.min(7) & 1)))
            }
            Kind::User(index) => self.glyph(index).map(|glyph| glyph.rows),
            Kind::Character(character) => {
                self.font?(self.rom, character).map(|rows| resized(&rows))
            }
        }
    }

    pub fn character(&self, symbol: Symbol) -> char {
        match symbol.kind() {
            Kind::Rom(code) => self.rom.decode(code),
            Kind::Block { .. } => Some('▒'),
            Kind::User(index) => self.glyph(index).map(|glyph| glyph.character),
            Kind::Character(character) => Some(character),
        }
        .unwrap_or(char::REPLACEMENT_CHARACTER)
    }

    /// The code of the most similar ROM character, for a symbol that has no CGRAM slot.
    pub fn look_alike(&self, symbol: Symbol) -> Option<u8> {
        if let Kind::Block { columns, rows } = symbol.kind() {
            let mostly_dark = columns.count_ones() * rows.count_ones() >= 20;
            let dark = || self.rom.encode('█').or(self.rom.encode('#'));
            return if mostly_dark { dark() } else { Some(b' ') };
        }
        // The longest chain goes from a Greek letter with three marks to a Latin one.
        let mut character = self.character(symbol);
        for _ in 0..6 {
            if let code @ Some(_) = self.rom.encode(character) {
                return code;
            }
            character = unicode::next_fallback(character)?;
        }
        None
    }

    /// Whether the symbol should get a CGRAM slot before symbols that have an acceptable look-alike.
    pub fn is_irreplaceable(&self, symbol: Symbol) -> bool {
        !matches!(symbol.kind(), Kind::Character(_)) || self.look_alike(symbol).is_none()
    }
}
