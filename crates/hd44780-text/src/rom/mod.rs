//! Character generator ROMs.

mod dots_a00;
mod dots_a02;
mod dots_cyrillic;
mod dots_european;
mod dots_st7032;
mod tables;

use crate::{dots::Dots, unicode};
use core::fmt;

const FIRST_CODE: u8 = 0x10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mask {
    A00,
    A02,
    Cyrillic,
    European,
    St7032,
    Us2066A,
    Letters,
    Custom,
}

/// Which character each code from `0x10` to `0xFF` shows. Codes below that are CGRAM.
#[derive(Clone, PartialEq, Eq)]
pub struct Rom {
    characters: [u16; 240],
    pub(crate) mask: Mask,
}

impl Rom {
    /// Defines your own ROM from the character of each code from `0x10` up. Use a space for a code
    /// that is blank or has no character. Returns `None` if a character is neither in the Basic
    /// Multilingual Plane nor an emoji from U+1F300 to U+1FAFF.
    pub const fn new(characters: &[char; 240]) -> Option<Self> {
        let mut rom = Self { characters: [0; 240], mask: Mask::Custom };
        let mut index = 0;
        while index < 240 {
            let Some(narrow) = unicode::narrow(characters[index]) else { return None };
            rom.characters[index] = narrow;
            index += 1;
        }
        Some(rom)
    }

    /// The ROM's name, such as `a00`, `cyrillic` or `custom`.
    pub const fn name(&self) -> &'static str {
        match self.mask {
            Mask::A00 => "a00",
            Mask::A02 => "a02",
            Mask::Cyrillic => "cyrillic",
            Mask::European => "european",
            Mask::St7032 => "st7032",
            Mask::Us2066A => "us2066-a",
            Mask::Letters => "letters",
            Mask::Custom => "custom",
        }
    }

    /// The character of a code: a space if it is blank, `U+FFFD` if it is unidentified, `None` for CGRAM.
    pub fn decode(&self, code: u8) -> Option<char> {
        let index = code.checked_sub(FIRST_CODE)?;
        self.characters.get(usize::from(index)).copied().map(unicode::widen)
    }

    /// The code that shows a character, or one that looks the same: Cyrillic `Р` is Latin `P`.
    pub fn encode(&self, character: char) -> Option<u8> {
        unicode::find_among_twins(character, |twin| self.encode_exactly(twin))
    }

    pub(crate) fn encode_exactly(&self, character: char) -> Option<u8> {
        if let Ok(code) = u8::try_from(character)
            && self.decode(code) == Some(character)
        {
            return Some(code);
        }
        let narrow =
            unicode::narrow(character).filter(|_| character != char::REPLACEMENT_CHARACTER)?;
        let index = self.characters.iter().position(|&known| known == narrow)?;
        Some(index as u8 + FIRST_CODE)
    }

    /// The ten dot rows of a code from the top, with bit 4 on the left. `None` for CGRAM codes, for
    /// your own ROMs, and for codes whose bitmap is not known.
    pub fn dots(&self, code: u8) -> Option<[u8; 10]> {
        let index = usize::from(code.checked_sub(FIRST_CODE)?);
        match self.mask {
            Mask::A00 | Mask::A02 => self.hitachi_dots(code),
            Mask::Cyrillic => dots_cyrillic::DOTS.get(index).map(Dots::rows),
            Mask::European => dots_european::dots(code),
            Mask::St7032 => dots_st7032::DOTS.get(usize::from(code)).map(Dots::rows),
            Mask::Us2066A | Mask::Letters => {
                let character = self.decode(code)?;
                [Self::EUROPEAN, Self::A02]
                    .into_iter()
                    .find_map(|rom| rom.dots(rom.encode_exactly(character)?))
            }
            Mask::Custom => None,
        }
    }

    /// Like `dots`, for A02 or else A00 only. The font uses this, so that it links no other ROM's
    /// bitmaps.
    pub(crate) fn hitachi_dots(&self, code: u8) -> Option<[u8; 10]> {
        let index = usize::from(code.checked_sub(FIRST_CODE)?);
        match self.mask {
            Mask::A02 => dots_a02::DOTS.get(index).map(Dots::rows),
            _ => dots_a00::DOTS.get(index).map(Dots::rows),
        }
    }
}

impl fmt::Debug for Rom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Rom").field(&self.name()).finish()
    }
}
