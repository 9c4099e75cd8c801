//! A parallel bus on the numbered pins of any device.

use crate::{
    Error,
    forward::{Adapted, Either},
};
use embedded_hal::{
    delay::DelayNs,
    digital::{ErrorType, OutputPin},
};
use hd44780_bus::{DataBus, Parallel, Transport};
use hd44780_proto::{Line, PinMap, Width};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A device's pins, by number.
pub(crate) trait Port: 'static {
    const READABLE: bool;

    /// Drives a pin, or with `None` makes it an input.
    fn set(&mut self, pin: u8, level: Option<bool>) -> Result<(), Error>;

    /// The levels of these pins, the first in bit 0.
    fn get(&mut self, pins: &[u8]) -> Result<u8, Error>;

    fn wait(&mut self, nanos: u32);

    /// Carries out any queued pin changes and waits.
    fn flush(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

/// A port that is shared among its pins.
struct Shared<P>(Arc<Mutex<P>>);

impl<P> Shared<P> {
    fn share(&self) -> Self {
        Self(self.0.clone())
    }

    fn lock(&self) -> MutexGuard<'_, P> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A line that the map leaves out has no number, and setting it does nothing.
struct Pin<P> {
    port: Shared<P>,
    number: Option<u8>,
    inverted: bool,
}

impl<P> ErrorType for Pin<P> {
    type Error = Error;
}

impl<P: Port> Pin<P> {
    fn set(&mut self, high: bool) -> Result<(), Error> {
        self.number
            .map_or(Ok(()), |number| self.port.lock().set(number, Some(high != self.inverted)))
    }
}

impl<P: Port> OutputPin for Pin<P> {
    fn set_low(&mut self) -> Result<(), Error> {
        self.set(false)
    }

    fn set_high(&mut self) -> Result<(), Error> {
        self.set(true)
    }
}

impl<P: Port> DelayNs for Pin<P> {
    fn delay_ns(&mut self, nanos: u32) {
        self.port.lock().wait(nanos);
    }
}

/// The upper `N` data lines.
struct Data<P, const N: usize>(Shared<P>, Vec<u8>);

impl<P: Port, const N: usize> DataBus for Data<P, N> {
    type Error = Error;
    const WIDTH: Width = if N == 4 { Width::Four } else { Width::Eight };
    const READABLE: bool = P::READABLE;

    fn write(&mut self, data: u8) -> Result<(), Error> {
        self.1
            .iter()
            .zip(8 - N..)
            .try_for_each(|(&pin, bit)| self.0.lock().set(pin, Some(data >> bit & 1 != 0)))
    }

    fn release(&mut self) -> Result<(), Error> {
        self.1.iter().try_for_each(|&pin| self.0.lock().set(pin, None))
    }

    fn read(&mut self) -> Result<u8, Error> {
        self.0.lock().get(&self.1).map(|levels| levels << (8 - N))
    }
}

fn connect_with<P: Port, const N: usize>(port: P, map: PinMap) -> impl Transport<Error = Error> {
    let port = Shared(Arc::new(Mutex::new(port)));
    let pin = |line| Pin {
        port: port.share(),
        number: map.pin(line),
        inverted: line == Line::Backlight && map.backlight_active_low(),
    };
    let data =
        Data::<P, N>(port.share(), Line::DATA.iter().filter_map(|&line| map.pin(line)).collect());
    let mut bus = Parallel::new(pin(Line::Rs), pin(Line::E), data, pin(Line::Rs))
        .with_backlight(pin(Line::Backlight));
    if map.pin(Line::Rw).is_some() {
        bus = bus.with_rw(pin(Line::Rw));
    }
    if map.pin(Line::E2).is_some() {
        bus = bus.with_second_enable(pin(Line::E2));
    }
    Adapted(bus, move || port.lock().flush())
}

pub(crate) fn connect(
    port: impl Port,
    map: PinMap,
) -> Result<impl Transport<Error = Error>, Error> {
    map.validate().map_err(|error| Error::Unsupported(error.to_string()))?;
    Ok(match map.width() {
        Width::Four => Either::First(connect_with::<_, 4>(port, map)),
        Width::Eight => Either::Second(connect_with::<_, 8>(port, map)),
    })
}
