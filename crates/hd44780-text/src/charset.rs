//! How characters become symbols, and symbols become codes or pictures.

use crate::{
    Glyph, Rom,
    glyph::resized,
    symbol::{Kind, Symbol},
    unicode::{self, Letter},
};

pub(crate) type FontLookup = fn(&Rom, char) -> Option<[u8; 8]>;

/// Everything that a screen can draw with. A screen holds it with an array at its end, and lends it
/// with a slice.
#[derive(Clone, Debug)]
pub(crate) struct Charset<T: ?Sized = [Option<Glyph>]> {
    pub rom: &'static Rom,
    pub fixed: &'static [Glyph],
    /// A pointer, so that the linker drops the font where no screen has it.
    pub font: Option<FontLookup>,
    /// The glyphs that were set at run time, and the room for more.
    pub changing: T,
}

impl Charset {
    /// The user's glyphs are numbered through both lists.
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

    /// The symbol of a letter, less the accents that cannot be drawn. Without the font no picture
    /// is to be had, so that is left to the look-alikes.
    pub fn nearest(&self, Letter { mut character, mut lacks_accent }: Letter) -> Symbol {
        loop {
            let symbol = self.symbol(character);
            // Only the basic alphabets can be noted as lacking an accent.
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

    /// See [`Symbol::block`]. An empty or a full one needs no slot.
    pub fn block(&self, width: u8, rows: u8) -> Symbol {
        let block = Symbol::block(width, rows);
        match (width, rows) {
            (_, 0) => Symbol::SPACE,
            (5, 0xFF) => self.rom.encode('█').map_or(block, Symbol::code),
            _ => block,
        }
    }

    /// What to load into CGRAM; `None` for a ROM code or a character that nothing draws.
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

    /// The nearest character in the ROM, for a symbol without a slot.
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
            character = unicode::rougher(character)?;
        }
        None
    }

    /// Whether the symbol should get a slot before those that have a fair stand-in.
    pub fn is_irreplaceable(&self, symbol: Symbol) -> bool {
        !matches!(symbol.kind(), Kind::Character(_)) || self.look_alike(symbol).is_none()
    }
}
