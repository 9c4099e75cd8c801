//! The position and state of text layout within a region.

use crate::unicode::Speller;

/// Where the next character goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    /// After the last cell of a row, this equals the width. Wrapping is deferred until the next
    /// character, so filling the last cell does not scroll.
    pub column: u8,
    pub row: u8,
    /// How many cells of this row the text has used.
    pub extent: u8,
    pub(super) speller: Speller,
    /// The last letter was placed in the cell before the pen, so a combining mark applies to that cell.
    pub(super) placed: bool,
    /// A space fell beyond the end of the row, so the word before it is complete.
    pub(super) word_ended: bool,
    /// The last row is finished and nothing more can be shown.
    pub(super) exhausted: bool,
    /// This row has been cut off.
    pub(super) cut: bool,
    /// Some text was left out.
    pub lost: bool,
}

impl Pen {
    pub const HOME: Self = Self::at(0, 0);

    pub const fn at(column: u8, row: u8) -> Self {
        Self {
            column,
            row,
            extent: column,
            speller: Speller::NEW,
            placed: false,
            word_ended: false,
            exhausted: false,
            cut: false,
            lost: false,
        }
    }

    /// Whether no text has been laid out.
    pub fn is_unused(&self) -> bool {
        (self.column, self.row, self.extent) == (0, 0, 0) && !self.lost && !self.exhausted
    }

    /// Discards all further text.
    pub fn exhaust(&mut self) {
        self.exhausted = true;
    }
}
