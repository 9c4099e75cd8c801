//! The description of a controller family.

use super::{
    extras::Extras,
    program::{Program, Task},
    word::Word,
};
use crate::{Geometry, Layout, Lines, Transfer};
use core::{fmt, hash, ops::RangeInclusive};

/// The bytes that identify a controller family when they decode as its extended instructions.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Clues {
    pub bytes: &'static [RangeInclusive<u8>],
    /// How many distinct clues suggest the family (`hint`), and how many prove it (`proof`), on a
    /// bus where the controller could also be an HD44780.
    pub hint: u32,
    pub proof: Option<u32>,
}

/// A family of controllers that share an instruction set.
pub struct Dialect {
    pub(crate) name: &'static str,
    pub(crate) words: &'static [&'static Word],
    /// Tracks a write, and returns the extended instruction that it is, if any.
    pub(crate) read: fn(&mut Extras, Transfer) -> Option<&'static Word>,
    pub(crate) program: fn(&mut Program, Task),
    /// The DDRAM layouts in one-line and in two-line mode.
    pub(crate) layouts: [Layout; 2],
    /// The DDRAM layout for three or four rows, with one line for each row.
    pub(crate) more_rows: Option<Layout>,
    /// The names of the ROMs, by font table.
    pub(crate) roms: &'static [&'static str],
    /// The highest contrast, if it can be set.
    pub(crate) most_contrast: Option<u8>,
    pub(crate) has_icons: bool,
    pub(crate) has_tall_font: bool,
    /// The screen is blank until the voltage follower is switched on.
    pub(crate) has_follower: bool,
    /// Whether the datasheet initialises a parallel bus with three 8-bit Function Sets.
    pub(crate) has_wake_up: bool,
    /// Whether a datasheet gives the execution time of this write.
    pub(crate) is_timed: fn(Transfer) -> bool,
    /// Whether the profile's parallel bus timing, and its power-on wait, come from a datasheet.
    pub(crate) has_bus_limits: bool,
    pub(crate) has_power_on_wait: bool,
    /// Whether a Function Set can switch the controller from 8-bit to 4-bit mode.
    pub(crate) heeds_width: bool,
    /// Whether the built-in I2C interface supports reads.
    pub(crate) has_i2c_reads: bool,
    pub(crate) i2c_addresses: &'static [u8],
    pub(crate) clues: Clues,
}

/// The defaults, which each dialect overrides where it differs from the HD44780.
pub(crate) const LIKE_HD44780: Dialect = Dialect {
    name: "hd44780",
    words: &[],
    read: |_, _| None,
    program: |program, _| program.wake_up().function(0),
    layouts: [Layout::of(Lines::One), Layout::of(Lines::Two)],
    more_rows: None,
    roms: &["a00"],
    most_contrast: None,
    has_icons: false,
    has_tall_font: true,
    has_follower: false,
    has_wake_up: true,
    is_timed: |_| true,
    has_bus_limits: true,
    has_power_on_wait: true,
    heeds_width: true,
    has_i2c_reads: false,
    i2c_addresses: &[],
    clues: Clues { bytes: &[], hint: 1, proof: None },
};

impl Dialect {
    /// The family's name, which is also the name of its first profile.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The highest contrast setting; `None` if only a potentiometer sets the contrast.
    pub const fn most_contrast(&self) -> Option<u8> {
        self.most_contrast
    }

    /// How many font tables there are to choose from.
    pub const fn font_tables(&self) -> u8 {
        self.roms.len() as u8
    }

    /// The name that `hd44780-text` uses for the ROM of this font table.
    pub fn rom(&self, font_table: u8) -> Option<&'static str> {
        self.roms.get(usize::from(font_table)).copied()
    }

    /// The possible addresses of the built-in I2C interface, the usual one first.
    pub const fn i2c_addresses(&self) -> &'static [u8] {
        self.i2c_addresses
    }

    /// Whether the built-in I2C interface supports reads.
    pub const fn has_i2c_reads(&self) -> bool {
        self.has_i2c_reads
    }
}

/// For the project's driver and rules.
#[doc(hidden)]
impl Dialect {
    /// The layout that a driver selects for a panel.
    pub const fn layout_for(&self, geometry: Geometry) -> Layout {
        match self.more_rows {
            Some(layout) if self.has_line_for_each_row(geometry) => layout,
            _ => self.layouts[matches!(geometry.lines(), Lines::Two) as usize],
        }
    }

    pub const fn has_line_for_each_row(&self, geometry: Geometry) -> bool {
        matches!(self.more_rows, Some(layout) if geometry.rows() > 2 && geometry.fits_into(layout))
    }

    pub(crate) fn layout(&self, extras: &Extras, lines: Lines) -> Layout {
        self.more_rows(extras).unwrap_or(self.layouts[usize::from(lines == Lines::Two)])
    }

    pub fn read(&self, extras: &mut Extras, transfer: Transfer) -> Option<&'static Word> {
        (self.read)(extras, transfer)
    }

    pub fn is_timed(&self, transfer: Transfer) -> bool {
        (self.is_timed)(transfer)
    }

    pub const fn has_bus_limits(&self) -> bool {
        self.has_bus_limits
    }

    pub const fn has_power_on_wait(&self) -> bool {
        self.has_power_on_wait
    }

    pub const fn heeds_width(&self) -> bool {
        self.heeds_width
    }

    /// The three- or four-line layout, if that mode is selected.
    pub fn more_rows(&self, extras: &Extras) -> Option<Layout> {
        self.more_rows.filter(|_| extras.has_more_rows)
    }

    pub const fn has_wake_up(&self) -> bool {
        self.has_wake_up
    }

    pub const fn has_follower(&self) -> bool {
        self.has_follower
    }

    pub const fn has_icons(&self) -> bool {
        self.has_icons
    }

    pub(crate) const fn has_tall_font(&self) -> bool {
        self.has_tall_font
    }

    pub const fn clues(&self) -> Clues {
        self.clues
    }
}

impl PartialEq for Dialect {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Dialect {}

impl hash::Hash for Dialect {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl fmt::Debug for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Dialect").field(&self.name).finish()
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Dialect {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Dialect({=str})", self.name);
    }
}
