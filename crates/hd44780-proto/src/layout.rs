//! How DDRAM is divided into lines, including on controllers with more than the HD44780's two.

use crate::{DdramAddress, Direction, Lines};

/// The lines of DDRAM. The address counter runs from the end of each into the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
// An aligned word is copied and compared in one instruction.
#[repr(align(4))]
pub struct Layout {
    length: u8,
    /// The address difference between the starts of consecutive lines.
    stride: u8,
    lines: u8,
    cells: u8,
}

impl Layout {
    /// Three lines of 16 cells, at `00`, `10` and `20`.
    pub const THREE: Self = Self::new(3, 16, 0x10);
    /// Four lines of 20 cells, at `00`, `20`, `40` and `60`.
    pub const FOUR: Self = Self::new(4, 20, 0x20);

    pub(crate) const fn new(lines: u8, length: u8, stride: u8) -> Self {
        Self { length, stride, lines, cells: lines * length }
    }

    /// The HD44780's layout in this line mode.
    pub const fn of(lines: Lines) -> Self {
        match lines {
            Lines::One => Self::new(1, 80, 0x80),
            Lines::Two => Self::new(2, 40, 0x40),
        }
    }

    /// How many lines there are.
    pub const fn lines(self) -> u8 {
        self.lines
    }

    /// Cells in each line, which is also the period of the display shift.
    pub const fn length(self) -> u8 {
        self.length
    }

    /// Cells in all lines.
    pub const fn cells(self) -> u8 {
        self.cells
    }

    /// Whether there is a cell at this address.
    pub const fn has(self, address: DdramAddress) -> bool {
        self.address(self.index(address)).0 == address.0
    }

    /// The cell's index in address counter order, like [`DdramAddress::index`].
    pub const fn index(self, address: DdramAddress) -> u8 {
        self.wrap(self.cells_before(address))
    }

    /// This and `address` subtract in a loop because small processors have no divide instruction.
    const fn cells_before(self, address: DdramAddress) -> u8 {
        let (mut rest, mut before) = (address.0, 0);
        while rest >= self.stride {
            (rest, before) = (rest - self.stride, before + self.length);
        }
        before + rest
    }

    /// The inverse of [`Self::index`]. Indices wrap.
    pub const fn address(self, index: u8) -> DdramAddress {
        let (mut rest, mut start) = (self.wrap(index), 0);
        while rest >= self.length {
            (rest, start) = (rest - self.length, start + self.stride);
        }
        DdramAddress(start + rest)
    }

    /// Where the address counter goes next.
    pub const fn step(self, address: DdramAddress, direction: Direction) -> DdramAddress {
        self.address(self.moved(self.cells_before(address), direction))
    }

    /// An index or a shift count after one step. The caller must wrap the result.
    const fn moved(self, index: u8, direction: Direction) -> u8 {
        index + if matches!(direction, Direction::Right) { 1 } else { self.cells - 1 }
    }

    /// Updates a count of left shifts for one shift in either direction, modulo the number of cells.
    #[doc(hidden)]
    pub const fn shifted(self, count: u8, is_leftward: bool) -> u8 {
        self.wrap(self.moved(count, if is_leftward { Direction::Right } else { Direction::Left }))
    }

    #[inline(always)]
    const fn wrap(self, mut index: u8) -> u8 {
        while index >= self.cells {
            index -= self.cells;
        }
        index
    }
}
