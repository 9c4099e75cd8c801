//! Seven-segment digits as tall as the region.

use super::rectangle::Region;

/// Segments a to g as bits 0 to 6.
const DIGITS: [u8; 10] = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F];

/// The dot rows that each part of a digit covers, as masks with bit 0 at the top.
struct Strokes {
    top: u32,
    middle: u32,
    bottom: u32,
    upper: u32,
    lower: u32,
    colon: u32,
}

impl Strokes {
    fn new(rows: u8) -> Self {
        let height = u32::from(rows.clamp(1, 4)) * 8;
        let thick = if rows == 4 { 4 } else { 2 };
        let span = |from: u32, count: u32| u32::MAX >> (32 - count) << from;
        let half = height / 2;
        Self {
            top: span(0, thick),
            middle: span(half - thick, thick),
            bottom: span(height - thick, thick),
            upper: span(0, half),
            lower: span(half - thick, half + thick),
            colon: span(half / 2 - 1, 2) | span(half + half / 2 - 1, 2),
        }
    }

    fn digit(&self, segments: u8) -> [u32; 3] {
        let lit = |segment: u8, stroke: u32| if segments >> segment & 1 != 0 { stroke } else { 0 };
        let bars = lit(0, self.top) | lit(6, self.middle) | lit(3, self.bottom);
        [
            bars | lit(5, self.upper) | lit(4, self.lower),
            bars,
            bars | lit(1, self.upper) | lit(2, self.lower),
        ]
    }

    /// Calls `column` with the block width and dot rows of each column of the text.
    fn walk(&self, text: &str, mut column: impl FnMut(u8, u32)) {
        let mut after_digit = false;
        for character in text.chars() {
            let segments = match character {
                ':' | '.' => {
                    column(0, if character == ':' { self.colon } else { self.bottom });
                    after_digit = false;
                    continue;
                }
                '0'..='9' => DIGITS[character as usize - '0' as usize],
                '-' => 0x40,
                _ => 0,
            };
            if core::mem::replace(&mut after_digit, true) {
                column(5, 0);
            }
            self.digit(segments).into_iter().for_each(|rows| column(5, rows));
        }
    }
}

impl Region<'_> {
    /// Draws digits, `-`, `:`, `.` and spaces as tall as the region, which should have two or four
    /// rows. A digit is three cells wide with one cell between digits, so `12:34` takes 15. Any
    /// other character is drawn as a blank digit. Returns whether all of the text could be drawn.
    pub fn big_digits(&mut self, text: &str) -> bool {
        self.clear();
        let strokes = Strokes::new(self.area.height);
        let mut length = 0;
        strokes.walk(text, |_, _| length += 1);
        let mut column = self.indent(length) as u8;
        strokes.walk(text, |width, dots| {
            for (row, rows) in (0..).zip(dots.to_le_bytes()) {
                self.set(column, row, self.charset.block(width, rows));
            }
            column = column.saturating_add(1);
        });
        length <= self.area.width.into()
            && text.chars().all(|c| c.is_ascii_digit() || "-:. ".contains(c))
    }
}
