//! The chip's sixteen pins, and the wires from them to a simulated module.

use embedded_hal::digital::{InputPin, OutputPin};
use hd44780_host::Bus;
use hd44780_sim::{Pin, Sim};
use std::io;

pub(super) const CLOCK: u16 = 1 << 0;
pub(super) const DATA_OUT: u16 = 1 << 1;
pub(super) const DATA_IN: u16 = 1 << 2;
const SELECT: u16 = 1 << 3;
const LINKED: u16 = DATA_OUT | DATA_IN;

/// The masks have a bit for each pin.
pub struct Pins {
    wires: Vec<(Pin, u16)>,
    is_i2c: bool,
    /// AD1 and AD2 are joined. At first they are as the bus needs them.
    pub is_linked: bool,
    /// A level of the wrong kind is an error: driven high on I2C, or only let go on another bus.
    pub is_strict: bool,
    pub(super) levels: u16,
    pub(super) outputs: u16,
    pub(super) open_drain: u16,
}

impl Pins {
    pub(super) fn new(sim: &Sim, bus: &Bus) -> Self {
        let wires = match bus {
            Bus::Parallel(map) => {
                map.connected().map(|(line, pin)| (sim.pin(line), 1 << pin)).collect()
            }
            Bus::Spi(_) => {
                sim.spi_pins().into_iter().zip([CLOCK, DATA_OUT, DATA_IN, SELECT]).collect()
            }
            _ => {
                let (scl, sda) = sim.i2c_pins();
                vec![(scl, CLOCK), (sda, DATA_OUT)]
            }
        };
        let is_i2c = !matches!(bus, Bus::Parallel(_) | Bus::Spi(_));
        Self {
            wires,
            is_i2c,
            is_linked: is_i2c,
            is_strict: true,
            levels: 0,
            outputs: 0,
            open_drain: 0,
        }
    }

    /// These pins and those that are joined to them.
    fn with_joined(&self, pins: u16) -> u16 {
        if self.is_linked && pins & LINKED != 0 { pins | LINKED } else { pins }
    }

    fn driven_low(&self) -> u16 {
        self.with_joined(self.outputs & !self.levels)
    }

    /// Changes the levels in `mask`, and brings all wires up to date.
    pub(super) fn set(&mut self, mask: u16, levels: u16) -> io::Result<()> {
        self.levels = self.levels & !mask | levels & mask;
        let (low, raised) = (self.driven_low(), self.outputs & self.levels);
        let high = self.with_joined(raised & !self.open_drain);
        if low & high != 0 {
            return Err(io::Error::other("AD1 and AD2 are joined, and drive against each other"));
        }
        let (wrong, how) = match self.is_i2c {
            true => (high, "an I2C line is driven high, not left open"),
            false => (raised & self.open_drain, "a parallel line is left open, not driven high"),
        };
        for (wire, pin) in &mut self.wires {
            if self.is_strict && wrong & *pin != 0 {
                return Err(io::Error::other(how));
            }
            match (low | high) & *pin {
                0 => wire.release(),
                _ => wire
                    .set_state((high & *pin != 0).into())
                    .map_err(|error| io::Error::other(error.to_string()))?,
            }
        }
        Ok(())
    }

    /// Pins that nothing pulls low float high.
    pub(super) fn sample(&mut self, pins: u16) -> u16 {
        let asked = self.with_joined(pins);
        let wires = self.wires.iter_mut().filter(|wire| wire.1 & asked != 0);
        let low = wires.filter_map(|(wire, pin)| (wire.is_high() == Ok(false)).then_some(*pin));
        let low = low.fold(0, |mask, pin| mask | pin);
        !(self.with_joined(low) | self.driven_low()) & pins
    }
}
