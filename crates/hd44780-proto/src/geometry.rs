//! Which DDRAM address each cell of a panel shows.

use crate::{DdramAddress, Layout, Lines};
use core::{fmt, str::FromStr};

/// One of a module's controllers. Only modules of more than 80 cells have a second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum ControllerId {
    /// The controller on E (or E1), which drives the upper two rows of a 40x4.
    #[default]
    First,
    /// The controller on E2, which drives the lower two rows of a 40x4.
    Second,
}

impl ControllerId {
    /// Both controllers, in order.
    pub const ALL: [Self; 2] = [Self::First, Self::Second];

    /// 0 or 1.
    pub const fn index(self) -> usize {
        self as usize
    }
}

/// The controller and DDRAM address behind a cell of the panel, when the display is not shifted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Cell {
    /// The controller that drives it.
    pub controller: ControllerId,
    /// The address that it shows.
    pub address: DdramAddress,
}

/// A column or row that no panel has.
const NEVER: u8 = u8::MAX;

/// A panel's size and address map.
///
/// The text form is `20x4`; `16x1` for the usual 16x1, which is addressed as an 8x2 with its rows
/// side by side; `16x1-linear` for a 16x1 with consecutive addresses; or `16x4@00,40,14,54` with
/// each row's first address in hex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
// Two aligned words are copied without a call to `memcpy`, which a small firmware may not have.
#[repr(align(4))]
pub struct Geometry {
    columns: u8,
    rows: u8,
    starts: [u8; 4],
    /// The column at which a single row continues in the controller's second line.
    split_column: u8,
    /// The row from which a second controller takes over.
    split_row: u8,
}

/// Why a geometry is invalid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum GeometryError {
    /// No HD44780 module has this many columns or rows.
    Size,
    /// A row runs out of DDRAM or overlaps another.
    RowAddress,
    /// The text is not a geometry.
    Syntax,
}

impl fmt::Display for GeometryError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Size => "a module has 1 to 4 rows of 1 to 40 columns, or one row of up to 80",
            Self::RowAddress => "each row must lie within 00-27 or 40-67 and overlap no other",
            Self::Syntax => "expected COLUMNSxROWS, as in 20x4, 16x1-linear or 16x4@00,40,14,54",
        })
    }
}

impl core::error::Error for GeometryError {}

macro_rules! standard_sizes {
    ($($name:ident $columns:literal $rows:literal,)*) => {$(
        #[doc = concat!($columns, " columns by ", $rows, ".")]
        pub const $name: Self = Self::standard($columns, $rows);
    )*};
}

impl Geometry {
    standard_sizes! {
        G8X1 8 1, G8X2 8 2, G12X2 12 2, G16X2 16 2, G16X4 16 4, G20X1 20 1,
        G20X2 20 2, G20X4 20 4, G24X2 24 2, G40X2 40 2, G40X4 40 4,
    }
    /// The usual 16x1: columns 8 to 15 are at `0x40`.
    pub const G16X1: Self = Self { split_column: 8, ..Self::standard(16, 1) };
    /// The 16x1 whose addresses run straight from `0x00` to `0x0F`.
    pub const G16X1_LINEAR: Self = Self::standard(16, 1);

    const fn standard(columns: u8, rows: u8) -> Self {
        let (split_row, third) = if rows > 2 && columns > 20 { (2, 0) } else { (NEVER, columns) };
        let mut starts = [0, 0x40, third, 0x40 + third];
        let mut unused = rows as usize;
        while unused < 4 {
            starts[unused] = 0;
            unused += 1;
        }
        Self { columns, rows, starts, split_column: NEVER, split_row }
    }

    const fn fits(columns: u8, rows: usize) -> bool {
        matches!((columns, rows), (1..=80, 1) | (1..=40, 2..=4))
    }

    /// The usual module of this size. For 16 by 1 that is [`Self::G16X1`].
    pub const fn new(columns: u8, rows: u8) -> Result<Self, GeometryError> {
        match (columns, rows) {
            (16, 1) => Ok(Self::G16X1),
            _ if Self::fits(columns, rows as usize) => Ok(Self::standard(columns, rows)),
            _ => Err(GeometryError::Size),
        }
    }

    /// A module with one controller whose rows start at the given addresses.
    pub const fn custom(columns: u8, row_starts: &[u8]) -> Result<Self, GeometryError> {
        let rows = row_starts.len();
        if !Self::fits(columns, rows) {
            return Err(GeometryError::Size);
        }
        let mut starts = [0; 4];
        let mut row = 0;
        while row < rows {
            (starts[row], row) = (row_starts[row], row + 1);
        }
        let given =
            Self { columns, rows: rows as u8, starts, split_column: NEVER, split_row: NEVER };
        if given.layout().lines() > 2 {
            return Ok(given);
        }
        let mut taken = 0u128;
        let mut row = 0;
        while row < rows {
            let start = row_starts[row];
            let (offset, room) = if rows == 1 { (start, 80) } else { (start & !0x40, 40) };
            if offset > room - columns {
                return Err(GeometryError::RowAddress);
            }
            let cells = ((1u128 << columns) - 1) << start;
            if taken & cells != 0 {
                return Err(GeometryError::RowAddress);
            }
            taken |= cells;
            row += 1;
        }
        Ok(given)
    }

    pub(crate) const fn fits_into(self, layout: Layout) -> bool {
        self.rows <= layout.lines() && self.columns <= layout.length()
    }

    /// The same size, with each row at the start of one of `layout`'s lines.
    pub(crate) const fn on(self, layout: Layout) -> Self {
        let (mut starts, mut row) = ([0; 4], 0);
        while row < self.rows {
            (starts[row as usize & 3], row) = (layout.address(row * layout.length()).0, row + 1);
        }
        Self { starts, ..self }
    }

    /// The DDRAM layout that the addresses belong to. It is an HD44780's, unless the geometry has
    /// been [arranged](crate::Profile::arrange) for a controller with more lines.
    pub const fn layout(self) -> Layout {
        match (self.rows, self.starts) {
            (3, [0x00, 0x10, 0x20, _]) if self.fits_into(Layout::THREE) => Layout::THREE,
            (3, [0x00, 0x20, 0x40, _]) | (4, [0x00, 0x20, 0x40, 0x60])
                if self.fits_into(Layout::FOUR) =>
            {
                Layout::FOUR
            }
            _ => Layout::of(self.lines()),
        }
    }

    /// Cells in a row.
    pub const fn columns(self) -> u8 {
        self.columns
    }

    /// Rows on the screen.
    pub const fn rows(self) -> u8 {
        self.rows
    }

    /// Cells on the screen.
    pub const fn cells(self) -> usize {
        self.columns as usize * self.rows as usize
    }

    /// The line mode that the panel needs.
    pub const fn lines(self) -> Lines {
        if self.rows == 1 && self.split_column == NEVER { Lines::One } else { Lines::Two }
    }

    /// The controllers that the module has.
    pub const fn controllers(self) -> &'static [ControllerId] {
        if self.split_row == NEVER { &[ControllerId::First] } else { &ControllerId::ALL }
    }

    /// The cell at a position counted from the top left; `None` if that is off the screen.
    #[inline(never)]
    pub const fn cell(self, column: u8, row: u8) -> Option<Cell> {
        if column >= self.columns || row >= self.rows {
            return None;
        }
        let skip = if column >= self.split_column { 0x40 - 8 } else { 0 };
        let address = self.starts[row as usize & 3] + column + skip;
        let controller =
            if row >= self.split_row { ControllerId::Second } else { ControllerId::First };
        Some(Cell { controller, address: DdramAddress(address) })
    }

    /// Whether this is `panel` or a top left part of it, with every cell at the same address.
    pub fn is_part_of(&self, panel: &Self) -> bool {
        let mut starts = self.starts.iter().zip(&panel.starts).take(self.rows.into());
        self.columns <= panel.columns
            && self.rows <= panel.rows
            && self.split_column.min(self.columns) == panel.split_column.min(self.columns)
            && self.split_row.min(self.rows) == panel.split_row.min(self.rows)
            && starts.all(|(own, other)| own == other)
    }

    /// The column and row of a cell; `None` if the cell is not on the screen.
    pub fn position(self, cell: Cell) -> Option<(u8, u8)> {
        (0..self.rows).find_map(|row| {
            let column = match cell.address.0 {
                address @ 0x40.. if self.split_column != NEVER => address - 0x40 + 8,
                address => address.wrapping_sub(self.starts[usize::from(row) & 3]),
            };
            (self.cell(column, row) == Some(cell)).then_some((column, row))
        })
    }
}

impl fmt::Display for Geometry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.columns, self.rows)?;
        if *self == Self::G16X1_LINEAR {
            f.write_str("-linear")?;
        } else if Ok(*self) != Self::new(self.columns, self.rows) {
            for (row, start) in self.starts.iter().take(self.rows.into()).enumerate() {
                write!(f, "{}{start:02X}", if row == 0 { '@' } else { ',' })?;
            }
        }
        Ok(())
    }
}

impl FromStr for Geometry {
    type Err = GeometryError;

    fn from_str(text: &str) -> Result<Self, GeometryError> {
        if text.eq_ignore_ascii_case("16x1-linear") {
            return Ok(Self::G16X1_LINEAR);
        }
        let (size, addresses) = text.split_once('@').map_or((text, None), |(a, b)| (a, Some(b)));
        let (columns, rows) = size.split_once(['x', 'X', '×']).ok_or(GeometryError::Syntax)?;
        let number = |digits: &str| match digits.trim().parse::<u32>() {
            Ok(value) => u8::try_from(value).map_err(|_| GeometryError::Size),
            Err(_) => Err(GeometryError::Syntax),
        };
        let usual = Self::new(number(columns)?, number(rows)?)?;
        let Some(addresses) = addresses else { return Ok(usual) };
        if addresses.split(',').count() != usize::from(usual.rows) {
            return Err(GeometryError::Syntax);
        }
        let mut starts = [0; 4];
        for (start, hex) in starts.iter_mut().zip(addresses.split(',')) {
            *start = u8::from_str_radix(hex.trim().trim_start_matches("0x"), 16)
                .map_err(|_| GeometryError::Syntax)?;
        }
        Self::custom(usual.columns, &starts[..usual.rows.into()])
    }
}
