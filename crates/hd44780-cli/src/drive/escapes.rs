//! Parses text with terminal escape sequences (ECMA-48) into commands for a display.

use vte::{Params, Perform};

/// A part of the screen or of a line, relative to the cursor. It always includes the cursor's cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    After,
    Before,
    All,
}

/// One coordinate of the cursor's next position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// An absolute position, counted from 0.
    At(i32),
    By(i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// A printable or control character.
    Character(char),
    Move {
        column: Place,
        row: Place,
    },
    SaveCursor,
    RestoreCursor,
    EraseScreen(Part),
    EraseLine(Part),
    EraseCells(u16),
}

pub const HOME: Order = Order::Move { column: Place::At(0), row: Place::At(0) };

struct Performer<F>(F);

impl<F: FnMut(Order)> Perform for Performer<F> {
    fn print(&mut self, character: char) {
        self.0(Order::Character(character));
    }

    fn execute(&mut self, byte: u8) {
        self.0(Order::Character(byte.into()));
    }

    fn csi_dispatch(&mut self, params: &Params, intermediates: &[u8], is_cut: bool, action: char) {
        use Place::{At, By};
        let given =
            |nth| params.iter().nth(nth).and_then(|parts| parts.first().copied()).unwrap_or(0);
        let (first, second) = (i32::from(given(0).max(1)), i32::from(given(1).max(1)));
        let part = [Part::After, Part::Before, Part::All].get(usize::from(given(0)));
        let go = |column, row| Order::Move { column, row };
        self.0(match (action, part) {
            _ if is_cut || !intermediates.is_empty() => return,
            ('H' | 'f', _) => go(At(second - 1), At(first - 1)),
            ('A', _) => go(By(0), By(-first)),
            ('B' | 'e', _) => go(By(0), By(first)),
            ('C' | 'a', _) => go(By(first), By(0)),
            ('D', _) => go(By(-first), By(0)),
            ('E', _) => go(At(0), By(first)),
            ('F', _) => go(At(0), By(-first)),
            ('G' | '`', _) => go(At(first - 1), By(0)),
            ('d', _) => go(By(0), At(first - 1)),
            ('J', Some(&part)) => Order::EraseScreen(part),
            ('K', Some(&part)) => Order::EraseLine(part),
            ('X', _) => Order::EraseCells(given(0).max(1)),
            ('s', _) => Order::SaveCursor,
            ('u', _) => Order::RestoreCursor,
            _ => return,
        });
    }

    fn esc_dispatch(&mut self, intermediates: &[u8], _: bool, action: u8) {
        match (intermediates, action) {
            ([], b'7') => self.0(Order::SaveCursor),
            ([], b'8') => self.0(Order::RestoreCursor),
            ([], b'c') => self.0(Order::Character('\u{C}')),
            _ => {}
        }
    }
}

/// An escape sequence parser. It drops colours, titles and other sequences that a display cannot use.
#[derive(Default)]
pub struct Parser(vte::Parser);

impl Parser {
    /// Parses a piece of text. An escape sequence may continue in the next piece.
    pub fn parse(&mut self, text: &str, obey: impl FnMut(Order)) {
        self.0.advance(&mut Performer(obey), text.as_bytes());
    }
}

/// The text without its escape sequences.
pub fn strip(text: &str) -> String {
    let mut plain = String::new();
    Parser::default().parse(text, |order| {
        if let Order::Character(character) = order {
            plain.push(character);
        }
    });
    plain
}
