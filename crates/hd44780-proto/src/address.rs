//! RAM addresses, and how the address counter moves through them.

use crate::{Direction, Lines};

/// A seven-bit DDRAM address. Not every address has a cell: see [`Self::exists`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct DdramAddress(pub(crate) u8);

impl DdramAddress {
    /// The first cell of the first line.
    pub const ZERO: Self = Self(0);
    /// How many cells DDRAM has.
    pub const CELLS: u8 = 80;

    /// Returns `None` if `address` is above `0x7F`.
    pub const fn new(address: u8) -> Option<Self> {
        if address < 0x80 { Some(Self(address)) } else { None }
    }

    /// The address as a number.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// Whether the datasheet has a cell here: `00-4F` with one line, `00-27` and `40-67` with two.
    pub const fn exists(self, lines: Lines) -> bool {
        match lines {
            Lines::One => self.0 < Self::CELLS,
            Lines::Two => self.0 & 0x3F < 40,
        }
    }

    /// The cell's index, 0 to 79, in the order in which the address counter visits the cells.
    ///
    /// The datasheet does not specify addresses past the end of a line. Here they continue into the
    /// next line, so `0x28` is the same as `0x40`, because working firmware relies on that.
    pub const fn index(self, lines: Lines) -> u8 {
        let index = match lines {
            Lines::Two if self.0 >= 0x40 => self.0 - 0x40 + 40,
            _ => self.0,
        };
        if index >= Self::CELLS { index - Self::CELLS } else { index }
    }

    /// The inverse of [`Self::index`]. Indices wrap at 80.
    pub const fn from_index(mut index: u8, lines: Lines) -> Self {
        // This subtracts because small processors have no divide instruction.
        index -= if index >= 2 * Self::CELLS { 2 * Self::CELLS } else { 0 };
        index -= if index >= Self::CELLS { Self::CELLS } else { 0 };
        match lines {
            Lines::Two if index >= 40 => Self(index - 40 + 0x40),
            _ => Self(index),
        }
    }

    /// Where the address counter goes next.
    #[must_use]
    pub const fn step(self, direction: Direction, lines: Lines) -> Self {
        let distance = match direction {
            Direction::Right => 1,
            Direction::Left => Self::CELLS - 1,
        };
        Self::from_index(self.index(lines) + distance, lines)
    }
}

/// A six-bit character generator RAM address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct CgramAddress(pub(crate) u8);

impl CgramAddress {
    /// Returns `None` if `address` is above `0x3F`.
    pub const fn new(address: u8) -> Option<Self> {
        if address < 0x40 { Some(Self(address)) } else { None }
    }

    /// The address of the top row of custom character `code`; `None` if `code` is above 7.
    pub const fn of_glyph(code: u8) -> Option<Self> {
        if code < 8 { Some(Self(code * 8)) } else { None }
    }

    /// The address as a number.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// Where the address counter goes next.
    #[must_use]
    pub const fn step(self, direction: Direction) -> Self {
        match direction {
            Direction::Right => Self((self.0 + 1) & 0x3F),
            Direction::Left => Self(self.0.wrapping_sub(1) & 0x3F),
        }
    }
}

/// What the address counter points at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Location {
    /// A character cell.
    Ddram(DdramAddress),
    /// A row of a custom character.
    Cgram(CgramAddress),
}

impl Location {
    /// The counter's value, as a status read returns it.
    pub const fn get(self) -> u8 {
        match self {
            Self::Ddram(address) => address.0,
            Self::Cgram(address) => address.0,
        }
    }

    /// Where the address counter goes next.
    #[must_use]
    pub const fn step(self, direction: Direction, lines: Lines) -> Self {
        match self {
            Self::Ddram(address) => Self::Ddram(address.step(direction, lines)),
            Self::Cgram(address) => Self::Cgram(address.step(direction)),
        }
    }
}
