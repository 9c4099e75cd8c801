//! What the user may state instead of leaving it to detection.

use crate::{Pins, Start};
use hd44780_proto::{Expander, Geometry, PinMap, Profile, SpiChip, Time, Width};
use hd44780_text::Rom;
use std::{fmt, str::FromStr};

/// How the host reaches the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BusKind {
    /// Directly: `parallel4` or `parallel8`.
    Parallel(Width),
    /// Through an I2C expander, by its name.
    I2c(Expander),
    /// Through the controller's own I2C interface: `native-i2c`.
    NativeI2c,
    /// Through a shift register or an expander on SPI, by the chip's name.
    Spi(SpiChip),
}

impl BusKind {
    fn all() -> impl Iterator<Item = Self> {
        (Expander::ALL.iter().copied().map(Self::I2c))
            .chain([Self::NativeI2c])
            .chain(SpiChip::ALL.iter().copied().map(Self::Spi))
            .chain([Width::Four, Width::Eight].map(Self::Parallel))
    }
}

impl fmt::Display for BusKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Parallel(Width::Four) => "parallel4",
            Self::Parallel(Width::Eight) => "parallel8",
            Self::I2c(expander) => expander.name(),
            Self::NativeI2c => "native-i2c",
            Self::Spi(chip) => chip.name(),
        })
    }
}

impl FromStr for BusKind {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::all().find(|kind| kind.to_string().eq_ignore_ascii_case(text)).ok_or_else(|| {
            let names: Vec<_> = Self::all().map(|kind| kind.to_string()).collect();
            let (others, last) = names.split_at(names.len() - 1);
            format!("expected {} or {}", others.join(", "), last[0])
        })
    }
}

/// Decoding options. A field left at `None` is detected, or guessed and reported as a guess.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The display's columns and rows.
    pub geometry: Option<Geometry>,
    /// The character set. The default, A00, is replaced if the controller implies another.
    pub rom: &'static Rom,
    /// Keeps A00 even if the controller implies another character set.
    pub keeps_rom: bool,
    /// The controller's instruction set and timing limits; the HD44780U at 5 V by default. A profile
    /// without extended instructions is replaced if the traffic identifies another controller.
    pub controller: Profile,
    /// The kind of bus.
    pub bus: Option<BusKind>,
    /// The backpack's seven-bit address.
    pub address: Option<u8>,
    /// The bus number, in a log of several I2C buses.
    pub i2c_bus: Option<u8>,
    /// The backpack's pin map.
    pub wiring: Option<PinMap>,
    /// Which channel carries which signal.
    pub pins: Pins,
    /// The controller's bus mode at the start of the capture.
    pub start: Option<Start>,
    /// Pulses up to this long are removed from every channel.
    pub glitch: Option<Time>,
    /// When the module was powered on, in capture time.
    pub power_on: Option<Time>,
}

impl Options {
    /// The states in which the capture may begin.
    pub(crate) fn starts(&self) -> &[Start] {
        self.start.as_ref().map_or(&Start::ALL, std::slice::from_ref)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            geometry: None,
            rom: Rom::A00,
            keeps_rom: false,
            controller: Profile::HD44780U,
            bus: None,
            address: None,
            i2c_bus: None,
            wiring: None,
            pins: Pins::default(),
            start: None,
            glitch: None,
            power_on: None,
        }
    }
}
