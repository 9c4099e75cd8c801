//! The built-in 5x8 font, with letters on row 6 as in ROM A00.
//!
//! A character has its own bitmap here, or is a letter with an added accent, or is copied from a ROM.

mod accent;
mod blocks;
mod drawn;

use crate::{Rom, glyph::resized, rom::Mask, unicode};
use blocks::BLOCKS;

impl Rom {
    /// The characters that [`Glass`](crate::Glass) can recognise in CGRAM, the more common ones first.
    #[doc(hidden)]
    pub fn font_characters() -> impl Iterator<Item = char> {
        repertoire()
    }

    /// The built-in font's bitmap of a character, on the same baseline as this ROM's letters.
    pub fn font_glyph(&self, character: char) -> Option<[u8; 8]> {
        let Some(mut rows) = draw(character) else { return BLOCKS.find(character) };
        // A02's letters sit one row lower than A00's.
        if self.mask == Mask::A02 && rows[7] == 0 {
            rows.rotate_right(1);
        }
        Some(rows)
    }
}

fn draw(character: char) -> Option<[u8; 8]> {
    let exactly = |character| {
        drawn::DRAWN
            .find(character)
            .or_else(|| {
                let (base, mark) = unicode::decompose(character)?;
                // There is room for one accent.
                if unicode::decompose(base).is_some() {
                    return None;
                }
                accent::put(mark, base, draw(base)?)
            })
            .or_else(|| borrow(character))
    };
    unicode::find_among_twins(character, exactly)
}

fn borrow(character: char) -> Option<[u8; 8]> {
    let from =
        |rom: &Rom| rom.hitachi_dots(rom.encode_exactly(character)?).map(|rows| resized(&rows));
    from(Rom::A00).or_else(|| {
        let mut rows: [u8; 8] = from(Rom::A02)?;
        if rows[0] == 0 {
            rows.rotate_left(1);
        }
        Some(rows)
    })
}

/// Every character that the font can draw, the more common ones first.
pub(crate) fn repertoire() -> impl Iterator<Item = char> {
    let roms = [Rom::A02, Rom::A00].into_iter();
    (roms.flat_map(|rom| (0..=255).filter_map(|code| rom.decode(code))))
        .chain(drawn::DRAWN.characters())
        .chain(unicode::composed())
        .chain(BLOCKS.characters())
}
