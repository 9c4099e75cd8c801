//! Port expanders at register level, from their datasheets. This shares no code with the decoder.

use crate::panel::{Drive, bit};
use hd44780_proto::{Colour, Expander, Line, PinMap, Wiring};

const IODIR: usize = 0x00;
const IPOL: usize = 0x01;
const IOCON: usize = 0x05;
const GPIO: usize = 0x09;
const OLAT: usize = 0x0A;
const BANK: u8 = 0x80;
const SEQOP: u8 = 0x20;
const HAEN: u8 = 0x08;

pub(crate) struct Chip {
    kind: Expander,
    pub address: u8,
    map: PinMap,
    /// Indexed by port, then by the MCP23008's register number. A PCF8574 uses only the output latch.
    registers: [[u8; 11]; 2],
    pointer: u8,
}

impl Chip {
    pub fn new(kind: Expander, address: u8, map: PinMap) -> Self {
        let mut port = [0; 11];
        port[if kind == Expander::Pcf8574 { OLAT } else { IODIR }] = 0xFF;
        Self { kind, address, map, registers: [port; 2], pointer: 0 }
    }

    pub fn power_on(&mut self) {
        *self = Self::new(self.kind, self.address, self.map);
    }

    fn both_ports(&self, register: usize) -> u16 {
        u16::from_le_bytes([self.registers[0][register], self.registers[1][register]])
    }

    /// Makes the first port drive a value, as a shift register's outputs do.
    pub fn latch(&mut self, value: u8) {
        (self.registers[0][IODIR], self.registers[0][OLAT]) = (0, value);
    }

    /// Whether an MCP23S17's address pins are enabled.
    pub fn uses_address_pins(&self) -> bool {
        self.registers[0][IOCON] & HAEN != 0
    }

    /// The backlight's colour, if this is the RGB shield.
    pub fn colour(&self) -> Option<Colour> {
        let dark = self.both_ports(OLAT) | self.both_ports(IODIR);
        let parts = Wiring::RGB_SHIELD_PINS.map(|pin| if dark >> pin & 1 == 0 { 0xFF } else { 0 });
        (self.map == Wiring::RGB_SHIELD.into()).then_some(Colour(parts))
    }

    /// The levels that the expander's pins drive on the module's lines.
    pub fn drive(&self) -> Drive {
        let (latch, inputs) = (self.both_ports(OLAT), self.both_ports(IODIR));
        // If RW is not wired it is grounded, and if the backlight is not wired it is always lit.
        let absent = |line| if self.map.pin(line).is_none() { bit(line) } else { 0 };
        let mut drive = Drive { low: absent(Line::Rw), high: absent(Line::Backlight) };
        for (line, pin) in self.map.connected().filter(|&(_, pin)| inputs >> pin & 1 == 0) {
            let high = (latch >> pin & 1 != 0)
                != (line == Line::Backlight && self.map.backlight_active_low());
            // A PCF8574's high is only a weak pull-up, which the module can overrule.
            match high {
                true if self.kind == Expander::Pcf8574 && Line::DATA.contains(&line) => {}
                true => drive.high |= bit(line),
                false => drive.low |= bit(line),
            }
        }
        if let Some(colour) = self.colour() {
            drive.light(colour != Colour::OFF);
        }
        drive
    }

    /// Returns the port and register that the pointer selects, and advances the pointer.
    fn select(&mut self) -> (usize, usize) {
        let (pointer, config) = (usize::from(self.pointer), self.registers[0][IOCON]);
        let paired = self.kind == Expander::Mcp23017 && config & BANK == 0;
        let selected = match self.kind {
            _ if paired => (pointer & 1, pointer >> 1),
            Expander::Mcp23017 => (pointer >> 4 & 1, pointer & !0x10),
            _ => (0, pointer),
        };
        self.pointer = match (config & SEQOP != 0, paired) {
            (true, _) => self.pointer ^ u8::from(paired),
            (false, true) => self.pointer.wrapping_add(1) % 0x16,
            (false, false) if selected.1 < OLAT => self.pointer + 1,
            (false, false) => {
                if self.kind == Expander::Mcp23017 && selected.0 == 0 {
                    0x10
                } else {
                    0
                }
            }
        };
        selected
    }

    /// Receives a byte; `first` is true for the first byte after the address.
    pub fn write(&mut self, byte: u8, first: bool) {
        let (port, register) = match self.kind {
            Expander::Pcf8574 => (0, OLAT),
            _ if first => return self.pointer = byte,
            _ => self.select(),
        };
        match register {
            IOCON => (self.registers[0][IOCON], self.registers[1][IOCON]) = (byte, byte),
            GPIO | OLAT => self.registers[port][OLAT] = byte,
            // INTF and INTCAP, at 7 and 8, are read-only.
            ..=6 => self.registers[port][register] = byte,
            _ => {}
        }
    }

    /// Returns the next byte of a read. `lines` is called for the module's levels only if GPIO is read.
    pub fn read(&mut self, lines: impl FnOnce() -> u16) -> u8 {
        let (port, register) =
            if self.kind == Expander::Pcf8574 { (0, GPIO) } else { self.select() };
        if register != GPIO {
            return self.registers[port].get(register).copied().unwrap_or(0);
        }
        let (lines, signals) =
            (lines(), self.map.connected().filter(|pin| pin.0 != Line::Backlight));
        let own = self.both_ports(OLAT) | self.both_ports(IODIR);
        let pins =
            signals.fold(
                own,
                |pins, (line, pin)| if lines & bit(line) == 0 { pins & !(1 << pin) } else { pins },
            );
        (pins ^ self.both_ports(IPOL)).to_le_bytes()[port]
    }
}
