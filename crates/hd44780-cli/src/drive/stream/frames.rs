//! Input as a sequence of whole screens.

use crate::drive::escapes::{HOME, Order, Part};

/// More of one frame than this cannot be shown.
const LONGEST: usize = 16 * 1024;

#[derive(Default)]
pub struct Frames {
    /// The last one that is complete.
    pub newest: Option<String>,
    unfinished: String,
    is_at_line_start: bool,
}

impl Frames {
    pub fn obey(&mut self, order: Order) {
        match order {
            Order::Character('\r') => {}
            Order::Character('\u{C}') | HOME | Order::EraseScreen(Part::All) => self.end(),
            Order::Character('\n') if self.is_at_line_start => self.end(),
            Order::Character(character) => {
                self.unfinished.extend((self.unfinished.len() < LONGEST).then_some(character));
                self.is_at_line_start = character == '\n';
            }
            _ => {}
        }
    }

    pub fn end(&mut self) {
        self.is_at_line_start = false;
        if !self.unfinished.is_empty() {
            self.newest = Some(std::mem::take(&mut self.unfinished));
        }
    }
}
