//! The deprecated GPIO interface, which is the only one before Linux 5.10.

use super::gpio_lines::{CONSUMER, Lines};
use embedded_hal::digital::{InputPin, OutputPin};
use linux_embedded_hal::{
    CdevPin,
    gpio_cdev::{self, Chip, LineRequestFlags},
};
use std::{collections::BTreeMap, error::Error as _, io, path::Path};

pub(super) struct Version1 {
    chip: Chip,
    held: BTreeMap<u8, CdevPin>,
}

/// `gpio-cdev` keeps the error number only as its source, or in its text.
fn os_error(error: &gpio_cdev::Error) -> io::Error {
    let from_source =
        error.source().and_then(|source| source.downcast_ref::<io::Error>()?.raw_os_error());
    let named = [
        ("EBUSY", libc::EBUSY),
        ("ENOTTY", libc::ENOTTY),
        ("ENODEV", libc::ENODEV),
        ("EPERM", libc::EPERM),
    ];
    let code = from_source.or_else(|| {
        named.into_iter().find(|(name, _)| error.to_string().contains(name)).map(|(_, code)| code)
    });
    code.map_or_else(|| io::Error::other(error.to_string()), io::Error::from_raw_os_error)
}

impl Version1 {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self { chip: Chip::new(path).map_err(|error| os_error(&error))?, held: BTreeMap::new() })
    }

    fn held(&mut self, line: u8) -> io::Result<&mut CdevPin> {
        self.held.get_mut(&line).ok_or_else(|| io::ErrorKind::InvalidInput.into())
    }
}

impl Lines for Version1 {
    fn configure(&mut self, line: u8, level: Option<bool>) -> io::Result<()> {
        // A line changes direction by being requested again.
        self.held.remove(&line);
        let flags =
            if level.is_some() { LineRequestFlags::OUTPUT } else { LineRequestFlags::INPUT };
        let pin = self
            .chip
            .get_line(line.into())
            .and_then(|line| line.request(flags, u8::from(level == Some(true)), CONSUMER))
            .and_then(CdevPin::new);
        self.held.insert(line, pin.map_err(|error| os_error(&error))?);
        Ok(())
    }

    fn write(&mut self, line: u8, high: bool) -> io::Result<()> {
        self.held(line)?.set_state(high.into()).map_err(|error| os_error(error.inner()))
    }

    fn read(&mut self, line: u8) -> io::Result<bool> {
        self.held(line)?.is_high().map_err(|error| os_error(error.inner()))
    }
}
