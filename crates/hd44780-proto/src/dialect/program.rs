//! The strobe sequences that a driver sends to a controller with an extended instruction set.

use crate::{Geometry, Lines, Nanos, Transfer, Tuning, Width};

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

/// The waits that a strobe sequence needs, copied from the profile.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Waits {
    /// The waits after the first and second Function Set of initialisation.
    pub wake: [Nanos; 2],
    pub clear: Nanos,
    pub instruction: Nanos,
    pub data: Nanos,
}

/// Picks one strobe out of a task. The dialect generates the whole sequence each time and all other
/// strobes are discarded, so no buffer is needed.
#[derive(Debug)]
pub(crate) struct Program {
    pub waits: Waits,
    pub tuning: Tuning,
    /// How many zero nibbles a 4-bit interface needs before initialisation.
    pub leading_zeros: u8,
    pub geometry: Geometry,
    pub width: Width,
    /// The 5x10 font is wanted, and the controller has it.
    pub has_tall_font: bool,
    /// The panel needs the three- or four-line mode.
    pub has_more_rows: bool,
    /// The index of the strobe to pick.
    pub wanted: u8,
    /// How many strobes have been generated so far.
    pub count: u8,
    pub found: Option<Order>,
}

impl Program {
    pub fn is_four_bit(&self) -> bool {
        self.width == Width::Four
    }

    pub fn strobe(&mut self, levels: Transfer, wait: Nanos) {
        if self.count == self.wanted {
            self.found = Some(Order { levels, wait });
        }
        self.count = self.count.saturating_add(1);
    }

    pub fn send_and_wait(&mut self, transfer: Transfer, wait: Nanos) {
        if self.is_four_bit() {
            self.strobe(transfer, Nanos::ZERO);
        }
        let byte = if self.is_four_bit() { transfer.byte << 4 } else { transfer.byte };
        self.strobe(Transfer { byte, ..transfer }, wait);
    }

    pub fn send(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.send_and_wait(Transfer::instruction(byte), self.waits.instruction);
        }
    }

    pub fn data(&mut self, byte: u8) {
        self.send_and_wait(Transfer::data(byte), self.waits.data);
    }

    /// A Function Set with only the bus width (DL) and the panel's line mode (N) set.
    pub fn plain_function(&self) -> u8 {
        0x20 | u8::from(!self.is_four_bit()) << 4
            | u8::from(self.geometry.lines() == Lines::Two) << 3
    }

    /// Sends a Function Set with `bits` also set.
    pub fn function(&mut self, bits: u8) {
        self.send(&[self.plain_function() | u8::from(self.has_tall_font) << 2 | bits]);
    }

    /// Sends the HD44780's three 8-bit Function Sets and, on a 4-bit bus, the switch to 4-bit mode.
    pub fn wake_up(&mut self) -> &mut Self {
        let wake = Transfer::instruction(self.plain_function() | 0x10);
        let Waits { wake: [first, second], clear, instruction, .. } = self.waits;
        for wait in [first.max(clear), second, instruction] {
            self.strobe(wake, wait);
        }
        if self.is_four_bit() {
            self.strobe(Transfer::instruction(0x20), instruction);
        }
        self
    }
}
