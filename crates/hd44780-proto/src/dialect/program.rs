//! What a driver has to send to a controller of some dialect, strobe by strobe.

use crate::{Font, Geometry, Lines, Nanos, Profile, Transfer, Width};

/// What a program is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// Everything from any state up to the last Function Set. It leaves the HD44780's table in use.
    Start,
    /// Sends the contrast anew.
    Contrast,
    /// Writes a byte of icon RAM. The address counter is lost.
    Icon {
        /// From 0 to 15.
        address: u8,
        /// Five bits.
        dots: u8,
    },
}

/// One strobe, and the time that must follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order {
    /// Four lines carry the upper half of the byte.
    pub levels: Transfer,
    /// Until the next strobe.
    pub wait: Nanos,
}

/// A dialect writes out a whole task, and this keeps one strobe of it. That needs no buffer.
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
    /// For a panel on a bus of this width.
    pub const fn new(profile: &'a Profile, geometry: Geometry, font: Font, width: Width) -> Self {
        Self { profile, geometry, font, width, wanted: 0, count: 0, found: None }
    }

    /// The `nth` strobe of a task, or else how many it has.
    pub fn nth(mut self, task: Task, nth: u8) -> Result<Order, u8> {
        self.wanted = nth;
        if let Some(dialect) = self.profile.dialect {
            (dialect.program)(&mut self, task);
        }
        self.found.ok_or(self.count)
    }

    pub(super) fn is_narrow(&self) -> bool {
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
        if self.is_narrow() {
            self.strobe(transfer, Nanos::ZERO);
        }
        let byte = if self.is_narrow() { transfer.byte << 4 } else { transfer.byte };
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

    /// A Function Set with the bus's width, the panel's lines and nothing else.
    pub(super) fn plain_function(&self) -> u8 {
        0x20 | u8::from(!self.is_narrow()) << 4 | u8::from(self.geometry.lines() == Lines::Two) << 3
    }

    /// Sends a Function Set with these further bits.
    pub(super) fn function(&mut self, bits: u8) {
        let has_f = self.profile.dialect.is_some_and(|dialect| dialect.has_tall_font);
        self.send(&[self.plain_function()
            | u8::from(has_f && self.font == Font::Dots5x10) << 2
            | bits]);
    }

    /// The HD44780's three 8-bit Function Sets, and the switch to four lines.
    pub(super) fn wake_up(&mut self) -> &mut Self {
        let wake = Transfer::instruction(self.plain_function() | 0x10);
        let ([first, second], profile) = (Profile::KEPT_WAKE_WAITS, self.profile);
        for wait in [first.max(profile.clear), second, profile.instruction] {
            self.strobe(wake, wait);
        }
        if self.is_narrow() {
            self.strobe(Transfer::instruction(0x20), profile.instruction);
        }
        self
    }
}
