//! One transport type for every device and bus.

use crate::{
    BackpackBus, Error, NativeBus, SpiBus,
    bus::LONGEST_WRITE,
    forward::{Adapted, AnyTransport, Outcome, forward_transport},
};
use embedded_hal::{delay::DelayNs, i2c::I2c, spi::SpiDevice};
use hd44780_bus::{Capabilities, Strobe, Transport, TransportInfo};
use hd44780_proto::{Nanos, Profile};
use std::fmt::{self, Debug};

/// An open connection to a module. Pass it to [`hd44780_bus::Lcd::new`].
///
/// It is not `Send`; use a [`SendConnection`] to move one to another thread.
pub struct Connection(pub(crate) Box<AnyTransport<'static>>);

impl Connection {
    /// Wraps any transport, such as one on a simulator's pins.
    pub fn new(transport: impl Transport<Error: Debug + 'static> + 'static) -> Self {
        Self(Box::new(Adapted::new(transport)))
    }

    /// Connects to a backpack on any I2C bus.
    pub fn backpack(
        i2c: impl I2c<Error: 'static> + 'static,
        delay: impl DelayNs + 'static,
        bus: &BackpackBus,
    ) -> Result<Self, Error> {
        Ok(Self(Box::new(bus.on::<LONGEST_WRITE, _, _>(i2c, delay)?)))
    }

    /// Connects to a controller's built-in I2C interface on any I2C bus.
    pub fn native_i2c(
        i2c: impl I2c<Error: 'static> + 'static,
        delay: impl DelayNs + 'static,
        bus: &NativeBus,
    ) -> Self {
        Self(Box::new(bus.on::<LONGEST_WRITE, _, _>(i2c, delay)))
    }

    /// Connects to an SPI backpack on any SPI device.
    pub fn spi(
        spi: impl SpiDevice<Error: 'static> + 'static,
        delay: impl DelayNs + 'static,
        bus: &SpiBus,
    ) -> Result<Self, Error> {
        bus.on(spi, delay).map(Self::new)
    }

    fn inner(&self) -> &AnyTransport<'_> {
        &*self.0
    }

    fn inner_mut(&mut self) -> &mut AnyTransport<'_> {
        &mut *self.0
    }
}

forward_transport!(Connection);

impl Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Connection").field(&self.capabilities()).finish()
    }
}

/// A [`Connection`] that can move to another thread. [`SendFt232h`](crate::ft232h::SendFt232h) and
/// `linux::connect_send` make one.
pub struct SendConnection(pub(crate) Box<dyn Transport<Error = Error> + Send>);

impl SendConnection {
    /// Wraps any transport, such as one on a simulator's pins.
    pub fn new(transport: impl Transport<Error: Debug + 'static> + Send + 'static) -> Self {
        Self(Box::new(Adapted::new(transport)))
    }

    fn inner(&self) -> &AnyTransport<'_> {
        &*self.0
    }

    fn inner_mut(&mut self) -> &mut AnyTransport<'_> {
        &mut *self.0
    }
}

forward_transport!(SendConnection);

impl From<SendConnection> for Connection {
    fn from(connection: SendConnection) -> Self {
        Self(connection.0)
    }
}

impl Debug for SendConnection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SendConnection").field(&self.capabilities()).finish()
    }
}
