//! The chips that put a module on an SPI bus.

use crate::Wiring;

/// An SPI chip that drives a module's pins. It uses mode 0, most significant bit first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SpiChip {
    /// A 74HC595 shift register, with chip select as its latch. Bit n is Qn. It is write-only.
    Hc595,
    /// An MCP23S17, whose address pins select an address from 0 to 7.
    Mcp23s17,
}

impl SpiChip {
    /// Every chip.
    pub const ALL: &[Self] = &[Self::Hc595, Self::Mcp23s17];

    /// The chip's name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Hc595 => "hc595",
            Self::Mcp23s17 => "mcp23s17",
        }
    }

    /// The pin map of the most common board with this chip.
    pub const fn usual_wiring(self) -> Wiring {
        match self {
            Self::Hc595 => Wiring::ADAFRUIT_SPI,
            Self::Mcp23s17 => Wiring::PIFACE_CAD,
        }
    }
}
