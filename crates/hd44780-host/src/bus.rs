//! How a module is attached.

use crate::{
    Error,
    forward::{Adapted, Either},
};
use embedded_hal::{delay::DelayNs, i2c::I2c, spi::SpiDevice};
use hd44780_bus::{Address, Backpack, NativeI2c, SpiBackpack, Transport};
use hd44780_proto::{Colour, Expander, Hertz, PinMap, RgbChip, SpiChip, Wiring};

/// Long enough to repaint a 40x4 in one write.
pub(crate) const LONGEST_WRITE: usize = 1_000;
const STANDARD: Hertz = Hertz::from_khz(100);

/// An I2C backpack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BackpackBus {
    /// The backpack's expander chip.
    pub expander: Expander,
    /// The backpack's I2C address.
    pub address: Address,
    /// The backpack's pin map.
    pub wiring: Wiring,
    /// The I2C clock. An FT232H runs at or below it; on Linux it is assumed to be the bus's clock.
    /// `None` means 100 kHz on an FT232H, and on Linux the device tree's value or else 400 kHz,
    /// which is also safe for a slower bus.
    pub clock: Option<Hertz>,
    /// The backlight's colour, which applies only to the RGB shield's wiring.
    pub colour: Colour,
}

impl BackpackBus {
    /// The most common board with this chip, with its address pads open.
    pub const fn new(expander: Expander) -> Self {
        let (address, wiring) = match expander {
            Expander::Pcf8574 => (Address::PCF8574, Wiring::COMMON),
            _ => (Address::MCP230XX, Wiring::ADAFRUIT),
        };
        Self { expander, address, wiring, clock: None, colour: Colour::WHITE }
    }

    /// The clock, or 100 kHz if none is set.
    pub fn clock_or_standard(&self) -> Hertz {
        self.clock.unwrap_or(STANDARD)
    }

    /// The transport on a bus whose writes hold at most `LIMIT` bytes.
    pub(crate) fn on<const LIMIT: usize, I2C: I2c<Error: 'static>, DELAY: DelayNs>(
        self,
        i2c: I2C,
        delay: DELAY,
    ) -> Result<impl Transport<Error = Error>, Error> {
        let (address, wiring, clock) = (self.address, self.wiring, self.clock_or_standard());
        if wiring.is_on_port_b() && self.expander != Expander::Mcp23017 {
            return Err(Error::Unsupported(
                "only an MCP23017 has a port B: use pins 0 to 7".into(),
            ));
        }
        macro_rules! with {
            ($chip:ident) => {
                Adapted::new(
                    Backpack::$chip(i2c, delay, address, clock)
                        .with_wiring(wiring)
                        .with_colour(self.colour)
                        .with_write_limit::<LIMIT>(),
                )
            };
        }
        match self.expander {
            Expander::Pcf8574 => Ok(Either::First(with!(pcf8574))),
            Expander::Mcp23008 => Ok(Either::Second(Either::First(with!(mcp23008)))),
            Expander::Mcp23017 => Ok(Either::Second(Either::Second(with!(mcp23017)))),
            other => Err(Error::Unsupported(format!("the {} cannot be driven", other.name()))),
        }
    }
}

/// A controller's built-in I2C interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NativeBus {
    /// The controller's I2C address.
    pub address: Address,
    /// The I2C clock, as for a [backpack](BackpackBus::clock).
    pub clock: Option<Hertz>,
    /// The LED driver of an RGB backlight, if there is one.
    pub rgb: Option<&'static RgbChip>,
    /// The RGB backlight's colour.
    pub colour: Colour,
}

impl NativeBus {
    /// A controller at this address, with no RGB backlight.
    pub const fn new(address: Address) -> Self {
        Self { address, clock: None, rgb: None, colour: Colour::WHITE }
    }

    /// The clock, or 100 kHz if none is set.
    pub fn clock_or_standard(&self) -> Hertz {
        self.clock.unwrap_or(STANDARD)
    }

    /// The transport on a bus whose writes hold at most `LIMIT` bytes.
    pub(crate) fn on<const LIMIT: usize, I2C: I2c<Error: 'static>, DELAY: DelayNs>(
        self,
        i2c: I2C,
        delay: DELAY,
    ) -> impl Transport<Error = Error> {
        let transport = NativeI2c::new(i2c, delay, self.address, self.clock_or_standard())
            .with_write_limit::<LIMIT>();
        Adapted::new(match self.rgb {
            Some(chip) => transport.with_rgb(chip, self.colour),
            None => transport,
        })
    }
}

/// An SPI backpack: a shift register or a port expander.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpiBus {
    /// The backpack's chip.
    pub chip: SpiChip,
    /// An MCP23S17's address, from 0 to 7.
    pub address: u8,
    /// The backpack's pin map.
    pub wiring: Wiring,
    /// The fastest clock to use.
    pub clock: Hertz,
}

impl SpiBus {
    /// The most common board with this chip, at 1 MHz.
    pub const fn new(chip: SpiChip) -> Self {
        Self { chip, address: 0, wiring: chip.usual_wiring(), clock: Hertz::from_khz(1_000) }
    }

    pub(crate) fn on<SPI: SpiDevice, DELAY: DelayNs>(
        self,
        spi: SPI,
        delay: DELAY,
    ) -> Result<SpiBackpack<SPI, DELAY>, Error> {
        let refusal = match self.chip {
            SpiChip::Hc595 if self.wiring.is_on_port_b() => {
                "a 74HC595 has no port B: use pins 0 to 7"
            }
            SpiChip::Hc595 if self.address > 0 => "a 74HC595 has no address",
            _ if self.address > 7 => "an MCP23S17's address is from 0 to 7",
            chip => {
                let port = SpiBackpack::new(spi, delay, chip).with_wiring(self.wiring);
                return Ok(port.with_address(self.address).with_clock(self.clock));
            }
        };
        Err(Error::Unsupported(refusal.into()))
    }
}

/// How the module is attached. The default is a PCF8574 at `0x27` with the common wiring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bus {
    /// Through an I2C port expander.
    Backpack(BackpackBus),
    /// Directly, with these pin numbers.
    Parallel(PinMap),
    /// Through the controller's built-in I2C interface.
    NativeI2c(NativeBus),
    /// Through an SPI shift register or port expander.
    Spi(SpiBus),
}

impl Default for Bus {
    fn default() -> Self {
        Self::Backpack(BackpackBus::new(Expander::Pcf8574))
    }
}
