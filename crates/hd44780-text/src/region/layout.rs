//! Lays out text one character at a time, so that formatting needs no buffer.

use super::{
    options::{Align, Overflow, Wrap},
    pen::Pen,
    rectangle::Region,
};
use crate::{symbol::Symbol, unicode::Spelled};

const TAB_STOP: u8 = 4;

impl Region<'_> {
    pub(crate) fn type_text(&mut self, text: &str) {
        text.chars().for_each(|character| self.type_character(character));
    }

    fn type_character(&mut self, character: char) {
        let has_glyph = self.charset.has_glyph(character);
        if !has_glyph && self.apply_control(character) {
            return self.pen.speller.end();
        }
        match self.pen.speller.spell(character, has_glyph) {
            Spelled::Cells(first, second) => {
                self.put(first);
                second.into_iter().for_each(|second| self.put(second));
            }
            Spelled::Amends(letter) if self.pen.placed => {
                let symbol = self.charset.nearest(letter);
                self.set(self.pen.column.wrapping_sub(1), self.pen.row, symbol);
            }
            _ => {}
        }
    }

    /// Applies a control character that moves the pen, and returns whether `character` was one.
    #[inline(never)]
    fn apply_control(&mut self, character: char) -> bool {
        match character {
            '\n' => self.next_line(),
            '\r' => self.pen.column = 0,
            '\t' => {
                self.pen.column =
                    ((self.pen.column / TAB_STOP + 1) * TAB_STOP).min(self.area.width);
                self.pen.word_ended |= self.pen.column == self.area.width;
            }
            '\u{8}' => self.pen.column = self.pen.column.saturating_sub(1),
            '\u{C}' => self.clear(),
            _ => return false,
        }
        true
    }

    fn put(&mut self, character: char) {
        self.pen.placed = self.put_symbol(self.charset.nearest(character.into()));
    }

    /// Writes a symbol that a following combining mark cannot change.
    pub(crate) fn type_symbol(&mut self, symbol: Symbol) {
        self.put_symbol(symbol);
        self.pen.speller.end();
    }

    /// Returns whether the symbol got a cell.
    fn put_symbol(&mut self, symbol: Symbol) -> bool {
        let at_end = self.pen.column >= self.area.width;
        if at_end && self.wrap == Wrap::Word && symbol == Symbol::SPACE {
            self.pen.word_ended = true;
            return false;
        }
        if self.pen.exhausted || (at_end && (self.wrap == Wrap::None || !self.has_next_line())) {
            if symbol != Symbol::SPACE {
                self.leave_out();
            }
            return false;
        }
        if at_end {
            self.wrap_line();
        }
        self.place(symbol);
        true
    }

    fn place(&mut self, symbol: Symbol) {
        self.set(self.pen.column, self.pen.row, symbol);
        self.pen.column += 1;
        self.pen.extent = self.pen.extent.max(self.pen.column);
        self.pen.word_ended = false;
    }

    fn leave_out(&mut self) {
        if self.overflow == Overflow::Ellipsis && !self.pen.cut {
            let column = self.pen.extent.min(self.area.width.saturating_sub(1));
            self.set(column, self.pen.row, self.charset.symbol('…'));
            self.pen.extent = column + 1;
        }
        (self.pen.cut, self.pen.lost) = (true, true);
    }

    fn has_next_line(&self) -> bool {
        let scrolls = self.overflow == Overflow::Scroll && self.area.height > 0;
        self.area.width > 0 && (scrolls || self.pen.row + 1 < self.area.height)
    }

    fn wrap_line(&mut self) {
        let (mut word, mut length) = ([Symbol::SPACE; 80], 0);
        if self.wrap == Wrap::Word {
            let Pen { row, word_ended, .. } = self.pen;
            let line = self.line(row);
            let space =
                line.iter().rposition(|&cell| cell == Symbol::SPACE).filter(|_| !word_ended);
            for (kept, cell) in
                word.iter_mut().zip(line.iter_mut().skip(space.map_or(80, |at| at + 1)))
            {
                *kept = core::mem::replace(cell, Symbol::SPACE);
                length += 1;
            }
            let last = line.iter().rposition(|&cell| cell != Symbol::SPACE);
            self.pen.extent = last.map_or(0, |last| last as u8 + 1);
        }
        self.next_line();
        word.iter().take(length).for_each(|&symbol| self.place(symbol));
    }

    fn next_line(&mut self) {
        if !self.has_next_line() {
            self.pen.exhausted = true;
            return;
        }
        self.align_line();
        let scrolls = self.pen.row + 1 == self.area.height;
        if scrolls {
            for row in 0..self.area.height {
                for column in 0..self.area.width {
                    let below = self.line(row + 1).get(usize::from(column)).copied();
                    self.set(column, row, below.unwrap_or(Symbol::SPACE));
                }
            }
        }
        let pen = &mut self.pen;
        (pen.column, pen.extent, pen.word_ended, pen.cut) = (0, 0, false, false);
        pen.row += u8::from(!scrolls);
        pen.lost |= scrolls;
    }

    pub(super) fn align_line(&mut self) {
        let indent = self.indent(self.pen.extent.into());
        let line = self.line(self.pen.row);
        for column in (indent..line.len()).rev() {
            line.swap(column, column - indent);
        }
    }

    /// The number of blank cells that the alignment puts before content `length` cells wide.
    pub(super) fn indent(&self, length: usize) -> usize {
        let spare = usize::from(self.area.width).saturating_sub(length);
        match self.align {
            Align::Left => 0,
            Align::Center => spare / 2,
            Align::Right => spare,
        }
    }
}
