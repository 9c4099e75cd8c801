//! What a cell of the buffer holds.

use crate::unicode;

/// A cell's content in 16 bits: a character that the ROM lacks, or a tagged value. The tags use the
/// Private Use Area and the compatibility characters after it, which this crate never draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Symbol(u16);

const ROM: u16 = 0xE000;
const BLOCK: u16 = 0xE100;
/// The tag for a ROM code that is shown in place of a letter with one more accent.
const BARE_ROM: u16 = 0xE700;
const USER: u16 = 0xE800;
/// Like `BARE_ROM`, for a Latin, Greek or Cyrillic letter of the font.
const BARE_LETTER: u16 = 0xF900;
const TAGS_END: u16 = 0xFE00;

/// The dot pattern of a block's rows, indexed by its width.
const BLOCK_COLUMNS: [u8; 6] = [0b01110, 0b10000, 0b11000, 0b11100, 0b11110, 0b11111];

pub(crate) enum Kind {
    Rom(u8),
    Block { columns: u8, rows: u8 },
    User(usize),
    Character(char),
}

impl Symbol {
    /// `0x20`, which the datasheet requires to be blank in every ROM.
    pub const SPACE: Self = Self::code(b' ');
    /// Shown as a space, but layout treats it as a letter.
    pub const NO_BREAK_SPACE: Self = Self(BARE_ROM | b' ' as u16);
    /// Blank cells that mark where text ended, in a space or in a newline, so that a later region
    /// can append.
    pub const LAST_SPACE: Self = Self(BLOCK);
    pub const NEW_LINE: Self = Self(BLOCK + 0x100);
    /// Marks a free slot.
    pub const NONE: Self = Self(0);
    /// The maximum number of user-defined custom characters.
    pub const GLYPHS: usize = (BARE_LETTER - USER) as usize;

    pub const fn code(code: u8) -> Self {
        Self(ROM | code as u16)
    }

    /// A rectangle `width` dots from the left in each row whose bit is set, bit 0 being the top.
    /// Width 0 is the middle three dots.
    pub fn block(width: u8, rows: u8) -> Self {
        Self(BLOCK + (u16::from(width) << 8 | u16::from(rows)))
    }

    pub fn user(index: usize) -> Self {
        Self(USER + index as u16)
    }

    pub fn character(character: char) -> Self {
        let narrow = unicode::narrow(character).filter(|code| !(ROM..TAGS_END).contains(code));
        Self(narrow.unwrap_or(char::REPLACEMENT_CHARACTER as u16))
    }

    /// The same symbol, marked as being shown in place of a letter with one more accent.
    pub fn lacking_accent(self) -> Self {
        match self.0 {
            code @ ROM..BLOCK => Self(code - ROM + BARE_ROM),
            letter if letter < TAGS_END - BARE_LETTER => Self(letter + BARE_LETTER),
            _ => self,
        }
    }

    pub fn lacks_accent(self) -> bool {
        self != self.plain() && self.plain() != Self::SPACE
    }

    /// The symbol without its missing-accent or end-of-text marker.
    pub fn plain(self) -> Self {
        match self.0 {
            // The only empty blocks are the end-of-text markers.
            block @ BLOCK..BARE_ROM if block as u8 == 0 => Self::SPACE,
            bare @ BARE_ROM..USER => Self(bare - BARE_ROM + ROM),
            bare @ BARE_LETTER..TAGS_END => Self(bare - BARE_LETTER),
            _ => self,
        }
    }

    pub fn kind(self) -> Kind {
        match self.plain().0 {
            code @ ROM..BLOCK => Kind::Rom(code as u8),
            block @ BLOCK..USER => Kind::Block {
                columns: BLOCK_COLUMNS[usize::from((block - BLOCK) >> 8).min(5)],
                rows: block as u8,
            },
            user @ USER..BARE_LETTER => Kind::User(usize::from(user - USER)),
            other => Kind::Character(unicode::widen(other)),
        }
    }

    pub fn rom_code(self) -> Option<u8> {
        if let Kind::Rom(code) = self.kind() { Some(code) } else { None }
    }
}
