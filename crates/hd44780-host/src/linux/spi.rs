//! `/dev/spidevB.C`.

use super::errno;
use crate::Error;
use embedded_hal::spi::{self, Operation};
use hd44780_proto::Hertz;
use linux_embedded_hal::{
    SpidevDevice,
    spidev::{SpiModeFlags, SpidevOptions},
};
use std::{
    io,
    path::{Path, PathBuf},
};

/// An SPI device in mode 0, with errors that suggest a fix.
pub(super) struct Spi {
    device: SpidevDevice,
    path: PathBuf,
}

fn explain(error: &io::Error, path: &Path) -> Error {
    errno::explain(error, path, "spi", "enable SPI, and look in /dev for spidev's numbers")
}

impl Spi {
    pub fn open(path: &Path, clock: Hertz) -> Result<Self, Error> {
        let mut device = SpidevDevice::open(path).map_err(|error| explain(error.inner(), path))?;
        let options = SpidevOptions::new()
            .mode(SpiModeFlags::SPI_MODE_0)
            .bits_per_word(8)
            .max_speed_hz(clock.0)
            .build();
        device.configure(&options).map_err(|error| explain(&error, path))?;
        Ok(Self { device, path: path.to_owned() })
    }
}

impl spi::ErrorType for Spi {
    type Error = Error;
}

impl spi::SpiDevice for Spi {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), Error> {
        self.device.transaction(operations).map_err(|error| explain(error.inner(), &self.path))
    }
}
