//! How a module is attached.

use crate::{
    Error,
    forward::{Adapted, Either},
};
use embedded_hal::{delay::DelayNs, i2c::I2c};
use hd44780_bus::{Address, Backpack, Transport};
use hd44780_proto::{Expander, Hertz, PinMap, Wiring};

/// A 40x4's repaint in one write.
pub(crate) const LONGEST_WRITE: usize = 1_000;

/// An I2C backpack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BackpackBus {
    /// Its chip.
    pub expander: Expander,
    /// Its address.
    pub address: Address,
    /// Its pin map.
    pub wiring: Wiring,
    /// The clock: an FT232H stays within it, and Linux's is taken to be it. If `None`, 100 kHz on an
    /// FT232H, and on Linux what the device tree says or else 400 kHz, which is safe for less too.
    pub clock: Option<Hertz>,
}

impl BackpackBus {
    /// The usual board with this chip, with its pads open.
    pub const fn new(expander: Expander) -> Self {
        let (address, wiring) = match expander {
            Expander::Pcf8574 => (Address::PCF8574, Wiring::COMMON),
            _ => (Address::MCP230XX, Wiring::ADAFRUIT),
        };
        Self { expander, address, wiring, clock: None }
    }

    /// The clock, or else 100 kHz.
    pub fn clock_or_standard(&self) -> Hertz {
        self.clock.unwrap_or(Hertz::from_khz(100))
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

/// How the module is attached. The default is a PCF8574 at `0x27` with the common wiring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bus {
    /// Through an expander.
    Backpack(BackpackBus),
    /// Directly, with these pin numbers.
    Parallel(PinMap),
}

impl Default for Bus {
    fn default() -> Self {
        Self::Backpack(BackpackBus::new(Expander::Pcf8574))
    }
}
