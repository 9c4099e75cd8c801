//! The state that a dialect adds to the model.

use super::{Dialect, Word, WordKind};
use crate::{Font, FunctionSet, Instruction, Transfer};

/// Why a glass shows no text although its display is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Blank {
    /// The follower, which makes the LCD's voltage, is off.
    Follower,
    /// The booster is off, which a supply of 3.3 V needs.
    Booster,
    /// The OLED's supply is off.
    Power,
    /// It shows graphics, which the model does not draw.
    Graphics,
}

/// A controller's further settings. What has not been seen is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Extras {
    /// The contrast.
    pub contrast: Option<u8>,
    /// Whether the voltage booster is on; `None` also if it was never set.
    pub booster: Option<bool>,
    /// What keeps the glass blank.
    pub blank: Option<Blank>,
    /// The font table.
    pub font_table: u8,
    /// The icons' RAM.
    pub icons: [Option<u8>; 16],
    /// Whether the icons are switched on.
    pub shows_icons: Option<bool>,
    /// A row has double height, which leaves no room for the last one.
    pub has_tall_row: bool,
    /// Where data goes to icon RAM, its address.
    pub(super) icon_address: Option<u8>,
    /// The follower has been set, either way.
    pub(crate) knows_follower: bool,
    /// The panel has a line for each of three or four rows.
    pub(super) has_more_rows: bool,
    /// The bits that select among tables of instructions, as the dialect pleases.
    pub(super) table: u8,
    /// The instruction whose parameter comes next.
    pub(super) pending: Option<&'static Word>,
}

impl Extras {
    /// Nothing has been seen, and the HD44780's table is taken to be in use.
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

/// The part of the [`Extras`] that says what the next byte means. It is all that a driver follows.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Tables {
    icon_address: Option<u8>,
    table: u8,
    pending: Option<&'static Word>,
}

impl Tables {
    /// The HD44780's table is in use.
    pub const PLAIN: Self = Self { icon_address: None, table: 0, pending: None };

    /// Follows a write, and gives what an HD44780 would have to be sent to do the same to its own
    /// state.
    pub fn follow(&mut self, dialect: &Dialect, transfer: Transfer) -> Instruction {
        let Self { icon_address, table, pending } = *self;
        let mut extras = Extras { icon_address, table, pending, ..Extras::UNKNOWN };
        let word = dialect.read(&mut extras, transfer);
        let Extras { icon_address, table, pending, .. } = extras;
        *self = Self { icon_address, table, pending };
        match (word.map(Word::kind), transfer.decode()) {
            (None | Some(WordKind::Function), Instruction::FunctionSet(set))
                if !dialect.has_tall_font =>
            {
                Instruction::FunctionSet(FunctionSet { font: Font::Dots5x8, ..set })
            }
            (None | Some(WordKind::Function), instruction) => instruction,
            _ => Instruction::Nop,
        }
    }
}
