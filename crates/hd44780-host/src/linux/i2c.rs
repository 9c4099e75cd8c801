use super::{errno, smbus};
use crate::Error;
use embedded_hal::i2c::{self, NoAcknowledgeSource, Operation};
use hd44780_proto::Hertz;
use linux_embedded_hal::{I2cdev, i2cdev::linux::LinuxI2CError};
use std::{
    io,
    path::{Path, PathBuf},
};

/// The kernel's limit, which `linux-embedded-hal` does not check.
const MAX_MESSAGE: usize = 8_192;

/// `/dev/i2c-N`, with errors that suggest a fix. It falls back to SMBus calls on an SMBus-only bus.
pub struct I2c {
    device: I2cdev,
    path: PathBuf,
}

/// The bus's clock from the device tree, or else 400 kHz, because too high a guess is safe.
pub(super) fn clock(path: &Path) -> Hertz {
    let property = path
        .file_name()
        .map(|name| Path::new("/sys/bus/i2c/devices").join(name).join("of_node/clock-frequency"));
    let stated = property.and_then(|property| std::fs::read(property).ok()?.try_into().ok());
    stated.map_or(Hertz::from_khz(400), |bytes| Hertz(u32::from_be_bytes(bytes)))
}

fn os_error(error: &LinuxI2CError) -> io::Error {
    match error {
        LinuxI2CError::Errno(code) => io::Error::from_raw_os_error(*code),
        LinuxI2CError::Io(error) => error
            .raw_os_error()
            .map_or_else(|| io::Error::other(error.to_string()), io::Error::from_raw_os_error),
    }
}

fn explain(error: &io::Error, path: &Path) -> Error {
    errno::explain(
        error,
        path,
        "i2c",
        "enable I2C, run `sudo modprobe i2c-dev`, and look in /dev for the bus's number",
    )
}

impl I2c {
    /// Opens the bus.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref().to_owned();
        Ok(Self {
            device: I2cdev::new(&path).map_err(|error| explain(&os_error(&error), &path))?,
            path,
        })
    }

    /// Each adapter's driver reports an absent device with a different error code.
    fn explain_failure(&self, error: &io::Error, address: u8) -> Error {
        match error.raw_os_error().unwrap_or(0) {
            libc::ENODEV | libc::ENOENT | libc::EIO if !self.path.exists() => Error::Unplugged,
            // The Raspberry Pi reports EREMOTEIO.
            libc::ENXIO | libc::EREMOTEIO | libc::ENODEV => {
                Error::NoAck { address, byte: NoAcknowledgeSource::Unknown }
            }
            // The CP2112, the FT260 and the CH341A report these.
            libc::ETIMEDOUT => Error::NoAnswer { address, report: "a timeout" },
            libc::EIO => Error::NoAnswer { address, report: "an I/O error" },
            libc::EOPNOTSUPP => Error::Unsupported(format!(
                "{} speaks only SMBus, and has no call for this transfer: use a bus with plain I2C",
                self.path.display()
            )),
            _ => explain(error, &self.path),
        }
    }
}

impl i2c::ErrorType for I2c {
    type Error = Error;
}

impl i2c::I2c for I2c {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), Error> {
        let length = |operation: &Operation<'_>| match operation {
            Operation::Read(bytes) => bytes.len(),
            Operation::Write(bytes) => bytes.len(),
        };
        if operations.iter().any(|operation| length(operation) > MAX_MESSAGE) {
            return Err(Error::Unsupported(
                "Linux takes at most 8192 bytes in an I2C message".into(),
            ));
        }
        let mut result =
            self.device.transaction(address, operations).map_err(|error| os_error(error.inner()));
        // The failed call has already set the device's address, which the SMBus call uses.
        if result.as_ref().is_err_and(|error| error.raw_os_error() == Some(libc::EOPNOTSUPP))
            && let Some(retried) = smbus::transfer(&mut self.device, operations)
        {
            result = retried.map_err(|error| os_error(&error));
        }
        result.map_err(|error| self.explain_failure(&error, address))
    }
}

impl std::fmt::Debug for I2c {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("I2c").field(&self.path).finish()
    }
}
