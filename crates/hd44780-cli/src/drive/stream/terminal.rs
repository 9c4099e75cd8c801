//! Shows the input as a scrolling terminal would.

use crate::drive::{
    escapes::{Order, Part, Place},
    session::AnyScreen,
};
use std::fmt::Write;

/// A display has too few rows to keep the last one blank. So a newline in the last row leaves the
/// cursor below the screen, which scrolls only when more text is written.
#[derive(Default)]
pub struct Terminal {
    is_below: bool,
    saved: (u8, u8),
}

impl Terminal {
    /// The cursor position, which may be just beyond the last column or the last row.
    fn cursor(&self, screen: &AnyScreen) -> (u8, u8) {
        let (column, row) = screen.cursor();
        if self.is_below { (0, row + 1) } else { (column + u8::from(screen.is_row_full()), row) }
    }

    fn scroll_into_view(&mut self, screen: &mut AnyScreen) {
        if std::mem::take(&mut self.is_below) {
            _ = screen.write_char('\n');
        }
    }

    fn move_to(&mut self, screen: &mut AnyScreen, (column, row): (u8, u8)) {
        self.is_below = false;
        screen.set_cursor(column, row);
    }

    /// Restores the saved cursor position, even if it is beyond the last column or the last row.
    fn restore(&mut self, screen: &mut AnyScreen) {
        let ((column, row), geometry) = (self.saved, screen.geometry());
        self.move_to(screen, (column, row));
        self.is_below = row >= geometry.rows();
        if column >= geometry.columns() {
            // A tab from the last cell reaches the end of the row.
            _ = screen.write_char('\t');
        }
    }

    fn write(&mut self, screen: &mut AnyScreen, character: char) {
        match character {
            '\r' if self.is_below => return,
            '\n' | '\r' | '\t' | '\u{8}' => self.scroll_into_view(screen),
            '\u{C}' => self.is_below = false,
            _ if character.is_control() => return,
            _ => self.scroll_into_view(screen),
        }
        match character {
            '\n' if screen.cursor().1 + 1 == screen.geometry().rows() => self.is_below = true,
            _ => _ = screen.write_char(character),
        }
    }

    pub fn obey(&mut self, order: Order, screen: &mut AnyScreen) {
        let (column, row) = self.cursor(screen);
        let mut erase =
            |column, row, width, height| screen.region(column, row, width, height).clear();
        match order {
            Order::Character(character) => self.write(screen, character),
            Order::Move { column: across, row: down } => {
                // A move within or below the pending line scrolls that line into view.
                if matches!(down, Place::By(0..)) {
                    self.scroll_into_view(screen);
                }
                self.move_to(screen, (moved(column, across), moved(row, down)));
            }
            Order::SaveCursor => self.saved = (column, row),
            Order::RestoreCursor => self.restore(screen),
            Order::EraseCells(count) => erase(column, row, count.try_into().unwrap_or(u8::MAX), 1),
            Order::EraseLine(Part::After) => erase(column, row, u8::MAX, 1),
            Order::EraseLine(Part::Before) => erase(0, row, column + 1, 1),
            Order::EraseLine(Part::All) => erase(0, row, u8::MAX, 1),
            Order::EraseScreen(part) => {
                match part {
                    Part::After => erase(0, row + 1, u8::MAX, u8::MAX),
                    Part::Before => erase(0, 0, u8::MAX, row),
                    Part::All => erase(0, 0, u8::MAX, u8::MAX),
                }
                self.obey(Order::EraseLine(part), screen);
            }
        }
    }
}

fn moved(from: u8, place: Place) -> u8 {
    let to = match place {
        Place::At(to) => to,
        Place::By(step) => i32::from(from) + step,
    };
    to.clamp(0, u8::MAX.into()) as u8
}
