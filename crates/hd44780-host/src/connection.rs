//! One transport type for every device and bus.

use crate::Error;
use embedded_hal::{delay::DelayNs, i2c::I2c};
use hd44780_bus::{Address, Backpack, Capabilities, Strobe, Transport, TransportInfo};
use hd44780_proto::{Expander, Hertz, Nanos, PinMap, Profile, Wiring};
use std::fmt::Debug;

/// A 40x4's repaint in one write, and few enough acknowledges for an FT232H's buffer.
const WRITE_LIMIT: usize = 1_000;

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
    /// The clock: an FT232H is set to it, and Linux's is taken to be it. If `None`, 100 kHz on an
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

type Outcome<T> = Result<T, hd44780_bus::Error<Error>>;

/// Passes everything on, with errors as [`Error`] and a hook after each flush.
struct Adapted<T, F>(T, F);

impl<T: Transport, F> TransportInfo for Adapted<T, F> {
    type Error = Error;

    fn capabilities(&self) -> Capabilities {
        // From a PC, a read takes longer than any wait that it could save.
        let mut capabilities = self.0.capabilities();
        capabilities.polls = false;
        capabilities
    }

    fn transfer_time(&self, after: Nanos) -> Nanos {
        self.0.transfer_time(after)
    }
}

impl<T: Transport<Error: Debug + 'static>, F: FnMut() -> Result<(), Error>> Transport
    for Adapted<T, F>
{
    fn reset(&mut self, profile: &Profile) -> Outcome<()> {
        self.0.reset(profile).map_err(|error| error.map(Error::wrap))
    }

    fn reset_with_backlight(&mut self, profile: &Profile, on: bool) -> Outcome<()> {
        self.0.reset_with_backlight(profile, on).map_err(|error| error.map(Error::wrap))
    }

    fn write(&mut self, strobe: Strobe, profile: &Profile) -> Outcome<()> {
        self.0.write(strobe, profile).map_err(|error| error.map(Error::wrap))
    }

    fn read(&mut self, strobe: Strobe, profile: &Profile) -> Outcome<u8> {
        self.0.read(strobe, profile).map_err(|error| error.map(Error::wrap))
    }

    fn set_backlight(&mut self, on: bool) -> Outcome<()> {
        self.0.set_backlight(on).map_err(|error| error.map(Error::wrap))
    }

    fn flush(&mut self) -> Outcome<()> {
        self.0.flush().map_err(|error| error.map(Error::wrap))?;
        self.1().map_err(hd44780_bus::Error::Bus)
    }

    fn idle(&mut self, time: Nanos) -> bool {
        self.0.idle(time)
    }
}

/// An open way to a module. Give it to [`hd44780_bus::Lcd::new`].
pub struct Connection(Box<dyn Transport<Error = Error>>);

impl Connection {
    /// Wraps any transport, such as one on a simulator's pins.
    pub fn new(transport: impl Transport<Error: Debug + 'static> + 'static) -> Self {
        Self::with_flush(transport, || Ok(()))
    }

    pub(crate) fn with_flush(
        transport: impl Transport<Error: Debug + 'static> + 'static,
        flush: impl FnMut() -> Result<(), Error> + 'static,
    ) -> Self {
        Self(Box::new(Adapted(transport, flush)))
    }

    /// A backpack on any I2C bus.
    pub fn backpack(
        i2c: impl I2c<Error: 'static> + 'static,
        delay: impl DelayNs + 'static,
        bus: &BackpackBus,
    ) -> Result<Self, Error> {
        Self::limited_backpack::<WRITE_LIMIT>(i2c, delay, bus)
    }

    /// A backpack on a bus whose writes hold at most `LIMIT` bytes.
    pub(crate) fn limited_backpack<const LIMIT: usize>(
        i2c: impl I2c<Error: 'static> + 'static,
        delay: impl DelayNs + 'static,
        bus: &BackpackBus,
    ) -> Result<Self, Error> {
        let (address, wiring, clock) = (bus.address, bus.wiring, bus.clock_or_standard());
        if wiring.is_on_port_b() && bus.expander != Expander::Mcp23017 {
            return Err(Error::Unsupported(
                "only an MCP23017 has a port B: use pins 0 to 7".into(),
            ));
        }
        macro_rules! with {
            ($chip:ident) => {
                Ok(Self::new(
                    Backpack::$chip(i2c, delay, address, clock)
                        .with_wiring(wiring)
                        .with_write_limit::<LIMIT>(),
                ))
            };
        }
        match bus.expander {
            Expander::Pcf8574 => with!(pcf8574),
            Expander::Mcp23008 => with!(mcp23008),
            Expander::Mcp23017 => with!(mcp23017),
            other => Err(Error::Unsupported(format!("the {} cannot be driven", other.name()))),
        }
    }
}

impl TransportInfo for Connection {
    type Error = Error;

    fn capabilities(&self) -> Capabilities {
        self.0.capabilities()
    }

    fn transfer_time(&self, after: Nanos) -> Nanos {
        self.0.transfer_time(after)
    }
}

impl Transport for Connection {
    fn reset(&mut self, profile: &Profile) -> Outcome<()> {
        self.0.reset(profile)
    }

    fn reset_with_backlight(&mut self, profile: &Profile, on: bool) -> Outcome<()> {
        self.0.reset_with_backlight(profile, on)
    }

    fn write(&mut self, strobe: Strobe, profile: &Profile) -> Outcome<()> {
        self.0.write(strobe, profile)
    }

    fn read(&mut self, strobe: Strobe, profile: &Profile) -> Outcome<u8> {
        self.0.read(strobe, profile)
    }

    fn set_backlight(&mut self, on: bool) -> Outcome<()> {
        self.0.set_backlight(on)
    }

    fn flush(&mut self) -> Outcome<()> {
        self.0.flush()
    }

    fn idle(&mut self, time: Nanos) -> bool {
        self.0.idle(time)
    }
}

impl Debug for Connection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Connection").field(&self.capabilities()).finish()
    }
}
