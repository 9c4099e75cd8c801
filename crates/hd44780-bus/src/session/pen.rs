//! Where the next character of text belongs on the screen.
//!
//! That is not always where the address counter points: on a 20x4 the counter runs from the first
//! row into the third, and on the usual 16x1 it leaves the screen after eight cells.

use hd44780_proto::{Direction, Geometry};

/// A column beyond every panel.
const UNKNOWN: u8 = u8::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Pen {
    /// After the last cell of a row, this equals the panel's width. Wrapping is deferred until the
    /// next character, so a `\n` after a full row does not skip a row.
    column: u8,
    /// The current row, which is remembered while the column is unknown.
    pub row: u8,
    /// Whether text wraps to the next row, or continues into the off-screen cells.
    wraps: bool,
}

impl Pen {
    pub const fn at(column: u8, row: u8) -> Self {
        Self { column, row, wraps: true }
    }

    /// Stops tracking the column, so that text follows the controller's address counter.
    pub fn lift(&mut self) {
        (self.column, self.wraps) = (UNKNOWN, false);
    }

    pub fn next_row(&self, geometry: Geometry) -> u8 {
        if self.row + 1 < geometry.rows() { self.row + 1 } else { 0 }
    }

    /// The column and row of the next character; `None` if the controller decides.
    pub fn position(&self, geometry: Geometry) -> Option<(u8, u8)> {
        if self.column < geometry.columns() {
            return Some((self.column, self.row));
        }
        self.wraps.then(|| (0, self.next_row(geometry)))
    }

    /// Moves past a character.
    pub fn advance(&mut self, geometry: Geometry) {
        (self.column, self.row) = match self.position(geometry) {
            Some((column, row)) => (column + 1, row),
            None => (UNKNOWN, self.row),
        };
    }

    /// Whether the row is full, and the next character would start another.
    pub fn is_about_to_wrap(&self, geometry: Geometry) -> bool {
        self.wraps && self.column >= geometry.columns()
    }

    /// Lets the current line continue off the screen.
    pub fn stop_wrapping(&mut self) {
        self.wraps = false;
    }

    /// The position before or after that of the next character, in reading order.
    pub fn neighbour(&self, direction: Direction, geometry: Geometry) -> Option<(u8, u8)> {
        match (direction, self.position(geometry)?) {
            (Direction::Right, (column, row)) => Self::at(column + 1, row).position(geometry),
            (Direction::Left, (0, row)) => {
                Some((geometry.columns() - 1, row.checked_sub(1).unwrap_or(geometry.rows() - 1)))
            }
            (Direction::Left, (column, row)) => Some((column - 1, row)),
        }
    }
}
