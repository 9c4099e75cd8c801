use hd44780_proto::{Expander, Geometry, Hertz, Profile, RgbChip, SpiChip, Width, Wiring};
use hd44780_text::Rom;

/// How the controller is connected to the host.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Attachment {
    Pins(Width),
    Backpack(Expander, u8, Wiring),
    NativeI2c(u8),
    Spi(SpiChip, u8, Wiring),
}

/// Describes a module. By default it is an HD44780U at 5 V and 270 kHz with ROM A00, behind a
/// PCF8574 at `0x27` with the common wiring, on a 100 kHz bus.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    pub(crate) geometry: Geometry,
    pub(crate) rom: Option<&'static Rom>,
    pub(crate) profile: Profile,
    pub(crate) oscillator: Option<Hertz>,
    pub(crate) attachment: Attachment,
    pub(crate) rgb: Option<RgbChip>,
    pub(crate) clock: Hertz,
    pub(crate) spi_clock: Hertz,
    pub(crate) record: bool,
}

impl Builder {
    pub(crate) fn new(geometry: Geometry) -> Self {
        let wiring = if geometry.controllers().len() > 1 { Wiring::DUAL } else { Wiring::COMMON };
        Self {
            geometry,
            rom: None,
            profile: Profile::HD44780U,
            oscillator: None,
            attachment: Attachment::Backpack(Expander::Pcf8574, 0x27, wiring),
            rgb: None,
            spi_clock: Hertz::from_khz(1_000),
            clock: Hertz::from_khz(100),
            record: false,
        }
    }

    /// Wires the module straight to [pins](crate::Sim::pin).
    pub fn parallel(self, width: Width) -> Self {
        Self { attachment: Attachment::Pins(width), ..self }
    }

    /// Puts the module behind an expander at a seven-bit address.
    pub fn backpack(self, expander: Expander, address: u8, wiring: Wiring) -> Self {
        Self { attachment: Attachment::Backpack(expander, address, wiring), ..self }
    }

    /// Connects the controller's built-in I2C interface to the bus. Select the controller with
    /// [`Self::controller`]. If it does not support I2C reads, it does not acknowledge them.
    pub fn native_i2c(self, address: u8) -> Self {
        Self { attachment: Attachment::NativeI2c(address), ..self }
    }

    /// Adds an RGB backlight's LED driver to the I2C bus. The backlight is off until that chip lights it.
    pub fn rgb(self, chip: RgbChip) -> Self {
        Self { rgb: Some(chip), ..self }
    }

    /// Puts the module behind an [SPI](crate::Sim::spi) backpack. `address` matters only to an MCP23S17.
    pub fn spi(self, chip: SpiChip, address: u8, wiring: Wiring) -> Self {
        Self { attachment: Attachment::Spi(chip, address, wiring), ..self }
    }

    /// Sets the clock of [`Sim::spi`](crate::Sim::spi); the default is 1 MHz.
    pub fn spi_clock(self, clock: Hertz) -> Self {
        Self { spi_clock: clock, ..self }
    }

    /// Sets the controller, which determines the timing limits, the instruction set and the row
    /// addresses.
    pub fn controller(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Sets the controller's oscillator; the datasheets allow 190 to 350 kHz.
    pub fn oscillator(self, oscillator: Hertz) -> Self {
        Self { oscillator: Some(oscillator), ..self }
    }

    /// Sets the character ROM, in place of the one that the controller implies.
    pub fn rom(self, rom: &'static Rom) -> Self {
        Self { rom: Some(rom), ..self }
    }

    /// Sets the clock of [`Sim::i2c`](crate::Sim::i2c), and so the I2C mode that
    /// [`Sim::i2c_violations`](crate::Sim::i2c_violations) checks against.
    pub fn i2c_clock(self, clock: Hertz) -> Self {
        Self { clock, ..self }
    }

    /// Records every edge, for [`Sim::write_vcd`](crate::Sim::write_vcd).
    pub fn record(self) -> Self {
        Self { record: true, ..self }
    }
}
