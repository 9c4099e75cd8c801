//! The state that an extended instruction set adds to the model.

use super::word::Word;

/// Why the screen shows no text although the display is switched on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Blank {
    /// The voltage follower, which generates the LCD's drive voltage, is off.
    Follower,
    /// The voltage booster is off, but a 3.3 V supply needs it.
    Booster,
    /// The OLED's supply is off.
    Power,
    /// The controller is in graphics mode, which the model does not draw.
    Graphics,
}

/// The settings of an extended instruction set. A setting that has not been observed is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Extras {
    /// The contrast.
    pub contrast: Option<u8>,
    /// Whether the voltage booster is on; `None` if it was never set or not observed.
    pub booster: Option<bool>,
    /// Why the screen is blank, if one of these settings keeps it so.
    pub blank: Option<Blank>,
    /// The font table.
    pub font_table: u8,
    /// The contents of icon RAM.
    pub icons: [Option<u8>; 16],
    /// Whether the icons are switched on.
    pub shows_icons: Option<bool>,
    /// A row has double height, which leaves no room for the last one.
    pub has_tall_row: bool,
    /// The icon RAM address, while data writes go to icon RAM.
    pub(crate) icon_address: Option<u8>,
    /// The voltage follower has been explicitly switched on or off.
    pub(crate) knows_follower: bool,
    /// The controller is in three- or four-line mode, with one DDRAM line for each row.
    pub(crate) has_more_rows: bool,
    /// The bits that select the instruction table. Each dialect defines their meaning.
    pub(crate) table: u8,
    /// The instruction whose parameter comes next.
    pub(crate) pending: Option<&'static Word>,
}

impl Extras {
    /// Nothing has been observed, and the HD44780's instruction table is assumed to be selected.
    pub const UNKNOWN: Self = Self {
        contrast: None,
        booster: None,
        blank: None,
        font_table: 0,
        icons: [None; 16],
        shows_icons: None,
        has_tall_row: false,
        icon_address: None,
        knows_follower: false,
        has_more_rows: false,
        table: 0,
        pending: None,
    };
}
