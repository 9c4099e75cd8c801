//! How compatible controllers differ from the HD44780: extended instructions, initialisation, row
//! addresses and character ROM.
//!
//! Each [`Dialect`] is one file, with its [`Profile`]s. The driver, the model and the rules all get
//! the dialect from the profile, so a new one needs only its file and an entry in [`Profile::ALL`].

mod aip31068;
mod extras;
mod ks0073;
mod program;
mod st703x;
mod us2066;
mod word;
mod ws0010;

pub use extras::{Blank, Extras, Tables};
#[doc(hidden)]
pub use program::{Order, Program, Task};
pub use word::Word;
#[doc(hidden)]
pub use word::WordKind;

use crate::{Geometry, Layout, Lines, Profile, Transfer};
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
    name: &'static str,
    words: &'static [&'static Word],
    /// Tracks a write, and returns the extended instruction that it is, if any.
    read: fn(&mut Extras, Transfer) -> Option<&'static Word>,
    program: fn(&mut Program<'_>, Task),
    /// The DDRAM layouts in one-line and in two-line mode.
    layouts: [Layout; 2],
    /// The DDRAM layout for three or four rows, with one line for each row.
    more_rows: Option<Layout>,
    /// The names of the ROMs, by font table.
    roms: &'static [&'static str],
    /// The highest contrast, if it can be set.
    most_contrast: Option<u8>,
    has_icons: bool,
    has_tall_font: bool,
    /// The screen is blank until the voltage follower is switched on.
    has_follower: bool,
    /// Whether the datasheet initialises a parallel bus with three 8-bit Function Sets.
    has_wake_up: bool,
    /// Whether a datasheet gives the execution time of this write.
    is_timed: fn(Transfer) -> bool,
    /// Whether the profile's parallel bus timing, and its power-on wait, come from a datasheet.
    has_bus_limits: bool,
    has_power_on_wait: bool,
    /// Whether a Function Set can switch the controller from 8-bit to 4-bit mode.
    heeds_width: bool,
    /// Whether the built-in I2C interface supports reads.
    has_i2c_reads: bool,
    i2c_addresses: &'static [u8],
    clues: Clues,
}

/// The defaults, which each dialect overrides where it differs from the HD44780.
const LIKE_HD44780: Dialect = Dialect {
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
    /// Each dialect's first profile.
    pub fn profiles() -> impl Iterator<Item = (&'static Self, &'static Profile)> {
        let with_dialect =
            Profile::ALL.iter().filter_map(|profile| Some((profile.dialect?, profile)));
        with_dialect.filter(|(dialect, profile)| dialect.name == profile.name)
    }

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
