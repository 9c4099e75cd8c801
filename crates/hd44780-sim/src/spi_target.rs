//! The target's side of SPI, edge by edge: a 74HC595 or an MCP23S17. This shares no code with the
//! decoder.

use crate::{expander::Chip, panel::Panel};
use hd44780_proto::{Expander, Nanos, SpiChip, Time, Wiring};

/// The host's wires.
#[derive(Clone, Copy, Debug)]
pub(crate) enum SpiWire {
    Sck,
    Mosi,
    Select,
}

pub(crate) struct SpiTarget {
    pub kind: SpiChip,
    pub port: Chip,
    /// The clock period for a host that uses `Spi` and not the pins.
    pub period: Nanos,
    /// Indexed by [`SpiWire`].
    pub levels: [bool; 3],
    pub miso: bool,
    shifted: u8,
    /// The number of clocks since chip select fell, and the first byte received since then.
    clocks: u32,
    opcode: u8,
    /// The bits that are still to go out.
    outgoing: u8,
}

impl SpiTarget {
    pub fn new(kind: SpiChip, address: u8, wiring: Wiring, period: Nanos) -> Self {
        let like = if kind == SpiChip::Hc595 { Expander::Mcp23008 } else { Expander::Mcp23017 };
        let (port, levels) = (Chip::new(like, address, wiring.into()), [false, false, true]);
        Self {
            kind,
            port,
            period,
            levels,
            miso: true,
            shifted: 0,
            clocks: 0,
            opcode: 0,
            outgoing: 0xFF,
        }
    }

    /// A real 74HC595 powers on with undefined outputs; this model starts with zeros.
    pub fn power_on(&mut self) {
        self.port.power_on();
        (self.shifted, self.opcode) = (0, 0);
        if self.kind == SpiChip::Hc595 {
            self.port.latch(0);
        }
    }

    pub fn set(&mut self, wire: SpiWire, high: bool, panel: &mut Panel, now: Time) {
        if std::mem::replace(&mut self.levels[wire as usize], high) == high || !panel.powered {
            return;
        }
        let [_, mosi, is_deselected] = self.levels;
        match (self.kind, wire, high) {
            (SpiChip::Hc595, SpiWire::Sck, true) => {
                self.shifted = self.shifted << 1 | u8::from(mosi)
            }
            (SpiChip::Hc595, SpiWire::Select, true) => self.port.latch(self.shifted),
            (SpiChip::Hc595, ..) | (_, SpiWire::Mosi, _) => return,
            (_, SpiWire::Select, _) => (self.clocks, self.outgoing, self.miso) = (0, 0xFF, true),
            _ if is_deselected => return,
            (_, SpiWire::Sck, true) => {
                (self.shifted, self.clocks) = (self.shifted << 1 | u8::from(mosi), self.clocks + 1);
                if self.clocks.is_multiple_of(8) {
                    self.take_byte(panel, now);
                }
            }
            (_, SpiWire::Sck, false) => {
                (self.miso, self.outgoing) = (self.outgoing & 0x80 != 0, self.outgoing << 1 | 1)
            }
        }
        panel.host = self.port.drive();
        panel.update(now);
    }

    fn take_byte(&mut self, panel: &mut Panel, now: Time) {
        let nth = self.clocks / 8;
        if nth == 1 {
            return self.opcode = self.shifted;
        }
        let address = if self.port.uses_address_pins() { self.port.address } else { 0 };
        if self.opcode >> 1 != 0x20 | address {
            return;
        }
        let is_read = self.opcode & 1 != 0;
        if nth == 2 || !is_read {
            self.port.write(self.shifted, nth == 2);
        }
        if is_read {
            self.outgoing = self.port.read(|| panel.sample(now));
        }
    }
}
