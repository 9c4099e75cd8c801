//! A controller's built-in I2C interface. This shares no code with the decoder.

use crate::panel::Panel;
use hd44780_proto::{ControllerId, Register, Time, Transfer};

const CO: u8 = 0x80;
const RS: u8 = 0x40;

pub(crate) struct Interface {
    pub address: u8,
    control: u8,
    wants_control: bool,
}

impl Interface {
    pub fn new(address: u8) -> Self {
        Self { address, control: 0, wants_control: true }
    }

    fn register(&self) -> Register {
        if self.control & RS != 0 { Register::Data } else { Register::Instruction }
    }

    /// Receives a byte; `first` is true for the first byte after the address.
    pub fn write(&mut self, byte: u8, first: bool, panel: &mut Panel, now: Time) {
        if first || self.wants_control {
            (self.control, self.wants_control) = (byte, false);
        } else {
            panel.take_byte(now, Transfer { register: self.register(), ..Transfer::data(byte) });
            self.wants_control = self.control & CO != 0;
        }
    }

    pub fn read(&self, panel: &mut Panel, now: Time) -> u8 {
        let byte = panel.offered(ControllerId::First, self.register(), now);
        panel.take_byte(now, Transfer::read(self.register(), byte));
        byte
    }
}
