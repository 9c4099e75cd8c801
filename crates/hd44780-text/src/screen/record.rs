//! A record of the settings and custom characters that a controller has been sent.

use super::slots::Slots;
use hd44780_proto::DisplayControl;

/// How far the record of the module's contents can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trust {
    /// Nothing has been sent, but the interface is in sync.
    Fresh,
    /// The record is correct, but a flush ran out of budget.
    Midway,
    Synced,
    /// Even the interface may be out of sync.
    Damaged,
}

/// The next setup instruction that must be sent before drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Setup {
    /// Home, which undoes any display shift.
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
    /// Marks a cell whose code is not known. A screen never sends this code, as it is an alias of slot 0.
    pub const UNKNOWN: u8 = 0x08;
    pub const NEW: Self = Self { setup: Setup::Home, control: None, slots: Slots::EMPTY };

    /// Marks everything as needing to be resent. `overwritten` means that something else wrote to
    /// the module, so the CGRAM slots may be on screen with other bitmaps.
    pub fn forget(&mut self, overwritten: bool) {
        (self.setup, self.control) = (Setup::Home, None);
        self.slots.unload(overwritten);
    }
}
