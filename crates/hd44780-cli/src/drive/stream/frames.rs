//! Splits the input into frames, each of which is a whole screen.

use crate::drive::escapes::{HOME, Order, Part};

/// The most bytes kept of one frame; a screen could not show more.
const LONGEST: usize = 16 * 1024;

#[derive(Default)]
pub struct Frames {
    /// The last complete frame.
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
