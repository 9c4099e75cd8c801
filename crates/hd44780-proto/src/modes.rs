//! The modes that instructions select: direction, bus width, number of lines and font.

/// Which way the cursor or the display moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Direction {
    /// For the cursor, the address decrements.
    Left,
    /// For the cursor, the address increments.
    Right,
}

/// How many data lines carry a transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Width {
    /// DB7 to DB4: two strobes a byte, high nibble first.
    Four,
    /// DB7 to DB0.
    Eight,
}

/// How many lines the controller drives. A four-row module has two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Lines {
    /// One line of 80 cells.
    One,
    /// Two lines of 40 cells.
    Two,
}

impl Lines {
    /// Cells in each line, which is also the period of the display shift.
    pub const fn length(self) -> u8 {
        match self {
            Self::One => 80,
            Self::Two => 40,
        }
    }
}

/// The size of a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Font {
    /// Eight rows, the last shared with the cursor.
    Dots5x8,
    /// Ten rows and one for the cursor. Ignored with two lines.
    Dots5x10,
}

impl Font {
    /// Dot rows in a cell, the cursor's included.
    pub const fn rows(self) -> u8 {
        match self {
            Self::Dots5x8 => 8,
            Self::Dots5x10 => 11,
        }
    }
}
