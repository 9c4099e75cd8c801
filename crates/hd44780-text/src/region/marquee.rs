use super::rectangle::Region;
use crate::unicode::{self, Letter};

/// The number of blank cells between the end of the text and its repetition.
const GAP: usize = 3;

/// A line of text that scrolls left by one cell each time that it is stepped.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Marquee<'a> {
    text: &'a str,
    /// Not reduced to one cycle, as the cycle's length depends on the screen's custom characters.
    steps: u32,
}

impl<'a> Marquee<'a> {
    /// Creates a marquee positioned at the start of the text.
    pub const fn new(text: &'a str) -> Self {
        Self { text, steps: 0 }
    }

    /// Scrolls by one cell.
    pub fn step(&mut self) {
        self.steps = self.steps.wrapping_add(1);
    }
}

impl Region<'_> {
    /// Draws a marquee in the top row. Text that fits does not scroll.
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
