//! The clock, the buses' wires and everything on them.

use crate::{
    Builder,
    display::{Display, Front},
    fault::Countdown,
    i2c_target::{Devices, Target},
    i2c_timing::Timing,
    spi_target::SpiWire,
};
use hd44780_proto::{Nanos, Time};
use hd44780_rules::Change;
use std::collections::BTreeMap;

/// Bit positions in a recorded change. The lower bits are the first module's lines.
pub(crate) const SCL: u8 = 16;
pub(crate) const SDA: u8 = 17;
pub(crate) const VCC: u8 = 18;
/// The first of four bits: SCK, MOSI, chip select and MISO.
pub(crate) const SPI: u8 = 19;

/// An unrelated I2C device: 256 bytes behind a register pointer.
pub(crate) struct Memory {
    pub bytes: [u8; 256],
    pub pointer: u8,
}

#[derive(Default)]
pub(crate) struct Hardware {
    pub now: Time,
    pub displays: Vec<Display>,
    pub memories: BTreeMap<u8, Memory>,
    pub nack: Countdown,
}

impl Hardware {
    fn display(&mut self, address: u8) -> Option<&mut Display> {
        self.displays.iter_mut().find(|display| display.is_at(address))
    }
}

impl Devices for Hardware {
    fn acknowledges(&mut self, address: u8, is_read: bool) -> bool {
        let (now, is_memory) = (self.now, self.memories.contains_key(&address));
        !self.nack.fires()
            && self
                .display(address)
                .map_or(is_memory, |display| !is_read || display.allows_read(address, now))
    }

    fn write(&mut self, address: u8, byte: u8, first: bool) {
        let now = self.now;
        if let Some(display) = self.display(address) {
            display.write(address, byte, first, now);
        } else if let Some(Memory { bytes, pointer }) = self.memories.get_mut(&address) {
            if !first {
                bytes[usize::from(*pointer)] = byte;
            }
            *pointer = if first { byte } else { pointer.wrapping_add(1) };
        }
    }

    fn read(&mut self, address: u8) -> u8 {
        let now = self.now;
        if let Some(display) = self.display(address) {
            return display.read(address, now);
        }
        let Some(Memory { bytes, pointer }) = self.memories.get_mut(&address) else { return 0xFF };
        bytes[usize::from(std::mem::replace(pointer, pointer.wrapping_add(1)))]
    }
}

pub(crate) struct World {
    pub hardware: Hardware,
    pub target: Target,
    /// The timing checker for a host that bit-bangs I2C.
    pub timing: Timing,
    /// Whether the host has released SCL, and (`host_sda`) SDA.
    pub scl: bool,
    host_sda: bool,
    pub period: Nanos,
    pub bus_error: Countdown,
    pub pin_error: Countdown,
    pub recording: Option<Vec<Change>>,
}

impl World {
    pub fn new(builder: &Builder) -> Self {
        Self {
            hardware: Hardware::default(),
            target: Target::default(),
            timing: Timing::new(builder.clock),
            scl: true,
            host_sda: true,
            period: builder.clock.period(),
            bus_error: Countdown::default(),
            pin_error: Countdown::default(),
            recording: builder.record.then(Vec::new),
        }
    }

    /// Adds a module, powers it, and returns its index.
    pub fn attach(&mut self, builder: &Builder) -> usize {
        self.hardware.displays.push(Display::new(builder));
        let index = self.hardware.displays.len() - 1;
        self.power_cycle(index);
        index
    }

    pub fn power_cycle(&mut self, index: usize) {
        self.hardware.displays[index].panel.powered = false;
        self.record();
        self.wait(Nanos::from_micros(1));
        self.hardware.displays[index].power_on(self.hardware.now);
        self.record();
    }

    pub fn wait(&mut self, time: Nanos) {
        self.hardware.now = self.hardware.now + time.into();
    }

    pub fn sda(&self) -> bool {
        self.host_sda && !self.target.pulls_sda
    }

    pub fn set_scl(&mut self, high: bool) {
        match (std::mem::replace(&mut self.scl, high), high) {
            (false, true) => self.target.scl_rose(self.sda(), &mut self.hardware),
            (true, false) => self.target.scl_fell(&mut self.hardware),
            _ => {}
        }
        self.record();
    }

    pub fn set_sda(&mut self, high: bool) {
        let before = self.sda();
        self.host_sda = high;
        if self.scl && self.sda() != before {
            self.target.condition(!before);
        }
        self.record();
    }

    pub fn set_spi(&mut self, index: usize, wire: SpiWire, high: bool) {
        if let Display { front: Front::Spi(target), panel, .. } = &mut self.hardware.displays[index]
        {
            target.set(wire, high, panel, self.hardware.now);
        }
        self.record();
    }

    pub fn miso(&self, index: usize) -> bool {
        self.hardware.displays[index].spi().is_none_or(|target| target.miso)
    }

    pub fn record(&mut self) {
        let (sda, time) = (self.sda(), self.hardware.now);
        let (Some(changes), Some(first)) = (&mut self.recording, self.hardware.displays.first())
        else {
            return;
        };
        let wires = u64::from(self.scl) << SCL
            | u64::from(sda) << SDA
            | u64::from(first.panel.powered) << VCC;
        let spi = first.spi().map_or(0, |target| {
            target
                .levels
                .iter()
                .rev()
                .fold(u64::from(target.miso), |bits, &high| bits << 1 | u64::from(high))
        });
        let levels = wires | spi << SPI | u64::from(first.panel.levels);
        changes.pop_if(|last| last.time == time);
        if changes.last().is_none_or(|last| last.levels != levels) {
            changes.push(Change { time, levels });
        }
    }
}
