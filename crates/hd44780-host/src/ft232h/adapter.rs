//! An open FT232H that has not been configured for a bus yet.

use super::{
    I2c, MpsseCmdExecutor,
    i2c::Master,
    mpsse::{Executor, Local, Movable, Mpsse},
    parallel, spi, usb,
};
use crate::{Bus, Connection, Error, SendConnection, bus::LONGEST_WRITE, forward::Either, pins};
use embedded_hal::delay::DelayNs;
use hd44780_bus::Transport;
use hd44780_proto::Hertz;
use std::{fmt, io};

/// Implements `DelayNs` for a boxed delay.
struct BoxedDelay<D: ?Sized>(Box<D>);

impl<D: DelayNs + ?Sized> DelayNs for BoxedDelay<D> {
    fn delay_ns(&mut self, nanos: u32) {
        self.0.delay_ns(nanos);
    }
}

struct Chip<X: Executor + ?Sized, D: ?Sized> {
    mpsse: Mpsse<X>,
    delay: BoxedDelay<D>,
    plain: bool,
}

impl<X: Executor + ?Sized, D: DelayNs + ?Sized + 'static> Chip<X, D> {
    fn new(executor: Box<X>, delay: Box<D>) -> Result<Self, Error> {
        Ok(Self { mpsse: Mpsse::new(executor)?, delay: BoxedDelay(delay), plain: false })
    }

    fn connect(self, bus: Bus) -> Result<impl Transport<Error = Error>, Error> {
        let Self { mut mpsse, delay, plain } = self;
        match bus {
            Bus::Backpack(mut backpack) => {
                let i2c = Master::new(mpsse, backpack.clock_or_standard(), plain)?;
                backpack.clock = Some(i2c.clock());
                backpack
                    .on::<LONGEST_WRITE, _, _>(i2c, delay)
                    .map(|transport| Either::First(Either::First(transport)))
            }
            Bus::NativeI2c(mut native) => {
                let i2c = Master::new(mpsse, native.clock_or_standard(), plain)?;
                native.clock = Some(i2c.clock());
                Ok(Either::First(Either::Second(Either::First(
                    native.on::<LONGEST_WRITE, _, _>(i2c, delay),
                ))))
            }
            Bus::Spi(port) => {
                Ok(Either::First(Either::Second(Either::Second(spi::connect(mpsse, port)?))))
            }
            Bus::Parallel(map) => {
                let outputs = parallel::prepare(&mut mpsse, map)?;
                Ok(Either::Second(match plain {
                    true => Either::First(pins::connect(parallel::Plain::new(mpsse, delay), map)?),
                    false => {
                        Either::Second(pins::connect(parallel::Batched::new(mpsse, outputs), map)?)
                    }
                }))
            }
        }
    }
}

/// An open adapter. It is not `Send`; use a [`SendFt232h`] to move one to another thread.
pub struct Ft232h(Chip<Local, dyn DelayNs>);

impl Ft232h {
    /// Opens the adapter with this serial number or, with `None`, the only one that is plugged in.
    pub fn open(serial: Option<&str>) -> Result<Self, Error> {
        Self::with_executor(usb::open(serial)?, ftdi_embedded_hal::Delay::new())
    }

    /// [`Self::open`] through the system's libftdi.
    #[cfg(feature = "libftdi")]
    pub fn open_libftdi(serial: Option<&str>) -> Result<Self, Error> {
        Self::with_executor(super::libftdi::open(serial)?, ftdi_embedded_hal::Delay::new())
    }

    /// Uses another USB backend, or a mock of the chip. The executor's `init` only has to enter
    /// MPSSE mode.
    pub fn with_executor(
        executor: impl MpsseCmdExecutor<Error = io::Error> + 'static,
        delay: impl DelayNs + 'static,
    ) -> Result<Self, Error> {
        Chip::<Local, dyn DelayNs>::new(Box::new(executor), Box::new(delay)).map(Self)
    }

    /// Uses the HAL's ordinary I2C and pins instead of batched commands, at the cost of a USB
    /// transfer for each byte or edge. A parallel bus then cannot read. SPI is not affected.
    #[must_use]
    pub fn plain(self) -> Self {
        Self(Chip { plain: true, ..self.0 })
    }

    /// Turns the adapter into a bare I2C bus: SCL on AD0, and SDA on AD1 joined to AD2.
    pub fn into_i2c(self, clock: Hertz) -> Result<I2c, Error> {
        Master::new(self.0.mpsse, clock, self.0.plain).map(I2c)
    }

    /// Connects to a module on this bus.
    pub fn connect(self, bus: &Bus) -> Result<Connection, Error> {
        Ok(Connection(Box::new(self.0.connect(*bus)?)))
    }
}

impl fmt::Debug for Ft232h {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ft232h").field("plain", &self.0.plain).finish_non_exhaustive()
    }
}

/// An [`Ft232h`] that can move to another thread, as can its connection.
///
/// ```no_run
/// use hd44780_bus::{Geometry, Lcd};
/// use hd44780_host::{Bus, ft232h::SendFt232h};
///
/// let mut lcd = Lcd::new(SendFt232h::open(None)?.connect(&Bus::default())?, Geometry::G16X2);
/// std::thread::spawn(move || lcd.write_str("From a thread"));
/// # Ok::<(), hd44780_host::Error>(())
/// ```
pub struct SendFt232h(Chip<Movable, dyn DelayNs + Send>);

impl SendFt232h {
    /// See [`Ft232h::open`].
    pub fn open(serial: Option<&str>) -> Result<Self, Error> {
        Self::with_executor(usb::open(serial)?, ftdi_embedded_hal::Delay::new())
    }

    /// See [`Ft232h::with_executor`].
    pub fn with_executor(
        executor: impl MpsseCmdExecutor<Error = io::Error> + Send + 'static,
        delay: impl DelayNs + Send + 'static,
    ) -> Result<Self, Error> {
        Chip::<Movable, dyn DelayNs + Send>::new(Box::new(executor), Box::new(delay)).map(Self)
    }

    /// See [`Ft232h::plain`].
    #[must_use]
    pub fn plain(self) -> Self {
        Self(Chip { plain: true, ..self.0 })
    }

    /// Connects to a module on this bus.
    pub fn connect(self, bus: &Bus) -> Result<SendConnection, Error> {
        Ok(SendConnection(Box::new(self.0.connect(*bus)?)))
    }
}

impl fmt::Debug for SendFt232h {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SendFt232h").field("plain", &self.0.plain).finish_non_exhaustive()
    }
}
