use super::Region;
use crate::unicode::{self, Letter};

/// Blank cells between the end of the text and its next beginning.
const GAP: usize = 3;

/// A line of text that scrolls left by one cell each time that it is stepped.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Marquee<'a> {
    text: &'a str,
    /// How many cells make one round depends on the glyphs of the screen that draws it.
    steps: u32,
}

impl<'a> Marquee<'a> {
    /// At the beginning of the text.
    pub const fn new(text: &'a str) -> Self {
        Self { text, steps: 0 }
    }

    /// Moves on by one cell.
    pub fn step(&mut self) {
        self.steps = self.steps.wrapping_add(1);
    }
}

impl Region<'_> {
    /// Draws a marquee in the top row. Text that fits stands still.
    pub fn marquee(&mut self, marquee: &Marquee<'_>) {
        self.clear();
        let charset = self.charset;
        let text = || unicode::spell_out(marquee.text, |character| charset.has_glyph(character));
        let length = text().count();
        let (skip, take) = match length <= self.area.width.into() {
            true => (0, length),
            false => ((marquee.steps % (length + GAP) as u32) as usize, usize::MAX),
        };
        let round = || text().chain([Letter::from(' '); GAP]);
        let (indent, shown) = (self.indent(length), round().chain(round()).skip(skip).take(take));
        for (cell, letter) in self.line(0).iter_mut().skip(indent).zip(shown) {
            *cell = charset.nearest(letter);
        }
    }
}
