//! Redraws the screen in place on a terminal, with messages scrolling above it.

use super::outbox::Item;
use hd44780_trace::printable;
use std::io::{self, Write};

#[derive(Default)]
pub struct InPlace {
    drawn: String,
}

impl InPlace {
    pub fn write(&mut self, item: Item) -> io::Result<()> {
        let mut text = match self.drawn.lines().count() {
            0 => String::new(),
            lines => format!("\r\x1b[{lines}A\x1b[J"),
        };
        match item {
            Item::Screen(screen) => self.drawn = screen,
            Item::Remark(label, remark) => text += &format!("{label}: {}\n", printable(&remark)),
            Item::Skipped(_) => return Ok(()),
        }
        // Lines that wrapped could not be counted, so wrapping is off while they are drawn.
        text += &format!("\x1b[?7l{}\x1b[?7h", self.drawn);
        let mut out = anstream::AutoStream::always(io::stdout().lock());
        out.write_all(text.as_bytes()).and_then(|()| out.flush())
    }
}
