//! The strobe sequences that a driver sends to a controller with an extended instruction set.

use crate::{Font, Geometry, Lines, Nanos, Profile, Transfer, Width};

/// What a strobe sequence does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// Initialises from any state, up to the last Function Set. Leaves the HD44780's table selected.
    Start,
    /// Sends the current contrast setting.
    Contrast,
    /// Writes a byte of icon RAM. This overwrites the address counter.
    Icon {
        /// From 0 to 15.
        address: u8,
        /// One bit for each of five icons.
        dots: u8,
    },
}

/// One strobe, and the wait that must follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order {
    /// The bus levels. A 4-bit bus carries the upper half of the byte.
    pub levels: Transfer,
    /// The minimum time until the next strobe.
    pub wait: Nanos,
}

/// Picks one strobe out of a task. The dialect generates the whole sequence each time and all other
/// strobes are discarded, so no buffer is needed.
#[derive(Debug)]
pub struct Program<'a> {
    pub(super) profile: &'a Profile,
    pub(super) geometry: Geometry,
    font: Font,
    width: Width,
    wanted: u8,
    count: u8,
    found: Option<Order>,
}

impl<'a> Program<'a> {
    /// Creates a program for a panel on a bus of this width.
    pub const fn new(profile: &'a Profile, geometry: Geometry, font: Font, width: Width) -> Self {
        Self { profile, geometry, font, width, wanted: 0, count: 0, found: None }
    }

    /// Returns the `nth` strobe of a task, or the number of strobes if `nth` is past the end.
    pub fn nth(mut self, task: Task, nth: u8) -> Result<Order, u8> {
        self.wanted = nth;
        if let Some(dialect) = self.profile.dialect {
            (dialect.program)(&mut self, task);
        }
        self.found.ok_or(self.count)
    }

    pub(super) fn is_four_bit(&self) -> bool {
        self.width == Width::Four
    }

    pub(super) fn has_more_rows(&self) -> bool {
        self.profile.dialect.is_some_and(|dialect| dialect.has_line_for_each_row(self.geometry))
    }

    pub(super) fn strobe(&mut self, levels: Transfer, wait: Nanos) {
        if self.count == self.wanted {
            self.found = Some(Order { levels, wait });
        }
        self.count = self.count.saturating_add(1);
    }

    pub(super) fn send_and_wait(&mut self, transfer: Transfer, wait: Nanos) {
        if self.is_four_bit() {
            self.strobe(transfer, Nanos::ZERO);
        }
        let byte = if self.is_four_bit() { transfer.byte << 4 } else { transfer.byte };
        self.strobe(Transfer { byte, ..transfer }, wait);
    }

    pub(super) fn send(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.send_and_wait(Transfer::instruction(byte), self.profile.instruction);
        }
    }

    pub(super) fn data(&mut self, byte: u8) {
        self.send_and_wait(Transfer::data(byte), self.profile.data);
    }

    /// A Function Set with only the bus width (DL) and the panel's line mode (N) set.
    pub(super) fn plain_function(&self) -> u8 {
        0x20 | u8::from(!self.is_four_bit()) << 4
            | u8::from(self.geometry.lines() == Lines::Two) << 3
    }

    /// Sends a Function Set with `bits` also set.
    pub(super) fn function(&mut self, bits: u8) {
        let has_f = self.profile.dialect.is_some_and(|dialect| dialect.has_tall_font);
        self.send(&[self.plain_function()
            | u8::from(has_f && self.font == Font::Dots5x10) << 2
            | bits]);
    }

    /// Sends the HD44780's three 8-bit Function Sets and, on a 4-bit bus, the switch to 4-bit mode.
    pub(super) fn wake_up(&mut self) -> &mut Self {
        let wake = Transfer::instruction(self.plain_function() | 0x10);
        let ([first, second], profile) = (Profile::KEPT_WAKE_WAITS, self.profile);
        for wait in [first.max(profile.clear), second, profile.instruction] {
            self.strobe(wake, wait);
        }
        if self.is_four_bit() {
            self.strobe(Transfer::instruction(0x20), profile.instruction);
        }
        self
    }
}
