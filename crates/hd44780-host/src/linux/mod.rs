//! Linux's I2C, SPI and GPIO character devices.

mod errno;
mod gpio;
mod gpio_lines;
mod gpio_v1;
mod i2c;
mod list;
mod piecewise;
mod smbus;
mod spi;

pub use i2c::I2c;
pub use list::{Device, devices};

use crate::{Bus, Connection, Error, SendConnection, bus::LONGEST_WRITE, forward::Adapted, pins};
use hd44780_proto::Expander;
use std::path::Path;

/// Connects to a module: I2C on `/dev/i2c-N`, SPI on `/dev/spidevB.C`, or a parallel bus on
/// `/dev/gpiochipN`, whose pin numbers are the chip's line offsets.
pub fn connect(path: impl AsRef<Path>, bus: &Bus) -> Result<Connection, Error> {
    connect_send(path, bus).map(Connection::from)
}

/// [`connect`] for a connection that can move to another thread.
pub fn connect_send(path: impl AsRef<Path>, bus: &Bus) -> Result<SendConnection, Error> {
    let path = path.as_ref();
    Ok(SendConnection(match *bus {
        Bus::Backpack(mut backpack) => {
            backpack.clock.get_or_insert_with(|| i2c::clock(path));
            let i2c =
                piecewise::Piecewise::new(I2c::open(path)?, backpack.expander != Expander::Pcf8574);
            Box::new(backpack.on::<LONGEST_WRITE, _, _>(i2c, linux_embedded_hal::Delay)?)
        }
        Bus::NativeI2c(mut native) => {
            native.clock.get_or_insert_with(|| i2c::clock(path));
            Box::new(
                native.on::<{ smbus::LONGEST_WRITE }, _, _>(
                    I2c::open(path)?,
                    linux_embedded_hal::Delay,
                ),
            )
        }
        Bus::Spi(port) => Box::new(Adapted::new(
            port.on(spi::Spi::open(path, port.clock)?, linux_embedded_hal::Delay)?,
        )),
        Bus::Parallel(map) => {
            let highest = map.connected().map(|(_, pin)| pin).max().unwrap_or(0);
            Box::new(pins::connect(gpio::Gpio::open(path, highest)?, map)?)
        }
    }))
}
