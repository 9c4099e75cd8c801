//! Turns the kernel's error numbers into errors that suggest a fix.

use crate::Error;
use std::{io, path::Path};

/// `group` is the user group that usually owns the device, and `missing` says how to enable the device.
pub(super) fn explain(error: &io::Error, path: &Path, group: &str, missing: &str) -> Error {
    let path = path.display();
    match error.raw_os_error().unwrap_or(0) {
        libc::ENOENT => Error::NotFound(format!("there is no {path}: {missing}")),
        libc::EACCES | libc::EPERM => Error::Permission(format!(
            "no permission to open {path}: run `sudo usermod -aG {group} $USER` and log in again"
        )),
        libc::EBUSY => Error::Busy(format!(
            "{path} is in use at this address or line: stop the program, or unbind the kernel driver, that holds it"
        )),
        libc::ENODEV | libc::ESHUTDOWN => Error::Unplugged,
        libc::ENOTTY => Error::Unsupported(format!(
            "{path} is not the right kind of device: I2C needs /dev/i2c-N, SPI /dev/spidevB.C, and a parallel bus /dev/gpiochipN"
        )),
        _ => Error::Other(format!("{path}: {error}")),
    }
}
