//! Character generator ROMs.

mod dots_a00;
mod dots_a02;
mod dots_cyrillic;
mod dots_european;
mod dots_st7032;
mod tables;

use crate::{dots::Dots, font, unicode};
use core::fmt;

const FIRST_CODE: u8 = 0x10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mask {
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
    mask: Mask,
}

impl Rom {
    /// ASCII, katakana and some symbols: nearly every module sold, the ST7066U-0A included.
    pub const A00: &'static Self = &tables::A00;
    /// ASCII, Latin-1, and some Cyrillic and Greek.
    pub const A02: &'static Self = &tables::A02;
    /// English and Russian: the SPLC780D-02, and font table 2 of a WS0010.
    pub const CYRILLIC: &'static Self = &tables::CYRILLIC;
    /// Western European and Greek: the SPLC780D-03 and, according to one driver, the ST7066U-0B.
    pub const EUROPEAN: &'static Self = &tables::EUROPEAN;
    /// The ST7032-0D and the ST7036: katakana, and Western European letters.
    pub const ST7032: &'static Self = &tables::ST7032;
    /// Part of a US2066's ROM A: the ASCII characters, and the letters that take some ASCII codes.
    /// The bitmaps are taken from other ROMs.
    pub const US2066_A: &'static Self = &tables::US2066_A;
    /// The letters, digits and punctuation that all ROMs share. Use this if the ROM is not known.
    pub const LETTERS: &'static Self = &tables::LETTERS;
    /// Every built-in ROM.
    pub const ALL: &'static [&'static Self] = &[
        Self::A00,
        Self::A02,
        Self::CYRILLIC,
        Self::EUROPEAN,
        Self::ST7032,
        Self::US2066_A,
        Self::LETTERS,
    ];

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

    /// Only evaluated in statics, where a panic is a compile error. `str::chars` is not const.
    const fn built_in(mask: Mask, table: &str) -> Self {
        let (bytes, mut at) = (table.as_bytes(), 0);
        let (mut characters, mut count) = ([' '; 240], 0);
        while at < bytes.len() {
            let lead = bytes[at].leading_ones();
            let mut code = (bytes[at] & 0x7F >> lead) as u32;
            at += 1;
            while at < bytes.len() && bytes[at] & 0xC0 == 0x80 {
                code = code << 6 | (bytes[at] & 0x3F) as u32;
                at += 1;
            }
            characters[count] = char::from_u32(code).unwrap();
            count += 1;
        }
        assert!(count == 240);
        Self { mask, ..Self::new(&characters).unwrap() }
    }

    /// Looks up a built-in ROM by name, ignoring case.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().copied().find(|rom| rom.name().eq_ignore_ascii_case(name))
    }

    /// The ROM that a profile implies, or A00 if it implies none. This links every built-in ROM; a
    /// firmware that names its ROM directly links only that one.
    pub fn of(profile: &hd44780_proto::Profile) -> &'static Self {
        profile.rom().and_then(Self::named).unwrap_or(Self::A00)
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

    /// The characters that [`Glass`](crate::Glass) can recognise in CGRAM, the more common ones first.
    #[doc(hidden)]
    pub fn font_characters() -> impl Iterator<Item = char> {
        font::repertoire()
    }

    /// The built-in font's bitmap of a character, on the same baseline as this ROM's letters.
    pub fn font_glyph(&self, character: char) -> Option<[u8; 8]> {
        let Some(mut rows) = font::draw(character) else { return font::BLOCKS.find(character) };
        // A02's letters sit one row lower than A00's.
        if self.mask == Mask::A02 && rows[7] == 0 {
            rows.rotate_right(1);
        }
        Some(rows)
    }
}

impl fmt::Debug for Rom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Rom").field(&self.name()).finish()
    }
}
