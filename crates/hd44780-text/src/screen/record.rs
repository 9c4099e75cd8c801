//! What a controller has been sent, but for its cells.

use super::slots::Slots;
use hd44780_proto::DisplayControl;

/// The next of the settings that painting relies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Setup {
    /// It undoes any shift.
    Home,
    EntryMode,
    Done,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    pub setup: Setup,
    pub control: Option<DisplayControl>,
    pub slots: Slots,
}

impl Record {
    /// Stands for a cell whose code is not known. No screen sends it, as it repeats slot 0.
    pub const UNKNOWN: u8 = 0x08;
    pub const NEW: Self = Self { setup: Setup::Home, control: None, slots: Slots::EMPTY };

    /// Makes everything due again. If the glass was `overwritten`, it may show the slots with
    /// someone else's pictures.
    pub fn forget(&mut self, overwritten: bool) {
        (self.setup, self.control) = (Setup::Home, None);
        self.slots.unload(overwritten);
    }
}
