use crate::Sim;
use hd44780_proto::{Expander, Geometry, Hertz, Profile, Width, Wiring};
use hd44780_text::Rom;

/// Describes a module. By default it is an HD44780U at 5 V and 270 kHz with ROM A00, behind a
/// PCF8574 at `0x27` with the common wiring, on a 100 kHz bus.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    pub(crate) geometry: Geometry,
    pub(crate) rom: &'static Rom,
    pub(crate) profile: Profile,
    pub(crate) oscillator: Option<Hertz>,
    pub(crate) width: Width,
    pub(crate) backpack: Option<(Expander, u8, Wiring)>,
    pub(crate) clock: Hertz,
    pub(crate) record: bool,
}

impl Builder {
    pub(crate) fn new(geometry: Geometry) -> Self {
        let wiring = if geometry.controllers().len() > 1 { Wiring::DUAL } else { Wiring::COMMON };
        let backpack = Some((Expander::Pcf8574, 0x27, wiring));
        Self {
            geometry,
            rom: Rom::A00,
            profile: Profile::HD44780U,
            oscillator: None,
            width: Width::Four,
            backpack,
            clock: Hertz::from_khz(100),
            record: false,
        }
    }

    /// Wires the module straight to [pins](Sim::pin).
    pub fn parallel(self, width: Width) -> Self {
        Self { width, backpack: None, ..self }
    }

    /// Puts the module behind an expander at a seven-bit address.
    pub fn backpack(self, expander: Expander, address: u8, wiring: Wiring) -> Self {
        Self { width: Width::Four, backpack: Some((expander, address, wiring)), ..self }
    }

    /// Sets the controller, whose limits apply.
    pub fn controller(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Sets the controller's oscillator; the datasheets allow 190 to 350 kHz.
    pub fn oscillator(self, oscillator: Hertz) -> Self {
        Self { oscillator: Some(oscillator), ..self }
    }

    /// Sets the character set.
    pub fn rom(self, rom: &'static Rom) -> Self {
        Self { rom, ..self }
    }

    /// Sets the clock of [`Sim::i2c`], and the mode that [`Sim::i2c_violations`] judges by.
    pub fn i2c_clock(self, clock: Hertz) -> Self {
        Self { clock, ..self }
    }

    /// Keeps every edge, for [`Sim::write_vcd`].
    pub fn record(self) -> Self {
        Self { record: true, ..self }
    }

    /// A module that has just got power, on a clock and a bus of its own.
    pub fn build(self) -> Sim {
        Sim::new(&self)
    }

    /// A module on the clock and the I2C bus of another.
    pub fn build_beside(self, other: &Sim) -> Sim {
        other.attach(&self)
    }
}
