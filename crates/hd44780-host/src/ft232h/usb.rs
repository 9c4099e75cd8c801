//! Opening the adapter, in pure Rust.

use super::{MpsseCmdExecutor, MpsseSettings, search};
use crate::Error;
use ftdi_nusb::{BitMode, Interface, blocking::FtdiDevice};
use nusb::transfer::TransferError;
use std::{
    io,
    time::{Duration, Instant},
};

/// Longer than the longest batch at the slowest clock.
pub(super) const TIMEOUT: Duration = Duration::from_secs(3);

pub(super) fn denied() -> Error {
    Error::Permission(
        "no permission to open the FT232H: on Linux, put SUBSYSTEM==\"usb\", ATTR{idVendor}==\"0403\", ATTR{idProduct}==\"6014\", GROUP=\"plugdev\", MODE=\"0660\", TAG+=\"uaccess\" \
         in /etc/udev/rules.d/60-ft232h.rules and plug it in again; over SSH or in a service, also join the group plugdev"
            .into(),
    )
}

pub(super) fn in_use() -> Error {
    Error::Busy("the FT232H is in use: close the other program, such as a serial terminal, that has it open".into())
}

pub(super) fn open_error(error: ftdi_nusb::Error) -> Error {
    match &error {
        ftdi_nusb::Error::Usb(usb) => match usb.kind() {
            nusb::ErrorKind::PermissionDenied => denied(),
            nusb::ErrorKind::Busy => in_use(),
            nusb::ErrorKind::Disconnected => Error::Unplugged,
            nusb::ErrorKind::Unsupported => Error::Unsupported(format!(
                "the FT232H cannot be opened ({error}): on Windows, give it the WinUSB driver"
            )),
            _ => Error::Other(format!("USB failed: {error}")),
        },
        ftdi_nusb::Error::ClaimFailed | ftdi_nusb::Error::Configuration => in_use(),
        _ => super::mpsse::io_error(transfer_error(error)),
    }
}

fn transfer_error(error: ftdi_nusb::Error) -> io::Error {
    let kind = match &error {
        ftdi_nusb::Error::Transfer(TransferError::Disconnected)
        | ftdi_nusb::Error::DeviceUnavailable
        | ftdi_nusb::Error::DeviceNotFound => io::ErrorKind::NotConnected,
        ftdi_nusb::Error::Timeout(_) | ftdi_nusb::Error::Transfer(TransferError::Cancelled) => {
            io::ErrorKind::TimedOut
        }
        _ => io::ErrorKind::Other,
    };
    io::Error::new(kind, error.to_string())
}

/// Fills `buffer`, retrying the empty reads that occur when the chip sends only its status bytes.
pub(super) fn read_fully(
    mut buffer: &mut [u8],
    timeout: Duration,
    mut read: impl FnMut(&mut [u8]) -> io::Result<usize>,
) -> io::Result<()> {
    let deadline = Instant::now() + timeout;
    while !buffer.is_empty() {
        match read(buffer)? {
            0 if Instant::now() >= deadline => return Err(io::ErrorKind::TimedOut.into()),
            count => buffer = &mut buffer[count..],
        }
    }
    Ok(())
}

pub(super) struct Usb(FtdiDevice);

pub(super) fn open(serial: Option<&str>) -> Result<Usb, Error> {
    FtdiDevice::from_device_info(search::find(serial)?, Interface::A).map(Usb).map_err(open_error)
}

impl MpsseCmdExecutor for Usb {
    type Error = io::Error;

    fn init(&mut self, _: &MpsseSettings) -> io::Result<()> {
        let device = &mut self.0;
        device.set_read_timeout(TIMEOUT);
        device.set_write_timeout(TIMEOUT);
        device.set_latency_timer(16).map_err(transfer_error)?;
        [BitMode::Reset, BitMode::Mpsse]
            .into_iter()
            .try_for_each(|mode| device.set_bitmode(0, mode))
            .map_err(transfer_error)?;
        device.flush_all().map_err(transfer_error)
    }

    fn send(&mut self, data: &[u8]) -> io::Result<()> {
        self.0.write_all(data).map_err(transfer_error)
    }

    fn recv(&mut self, data: &mut [u8]) -> io::Result<()> {
        read_fully(data, TIMEOUT, |buffer| self.0.read_data(buffer).map_err(transfer_error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usb_errors_keep_their_cause() {
        assert!(matches!(open_error(ftdi_nusb::Error::ClaimFailed), Error::Busy(_)));
        assert!(matches!(
            open_error(ftdi_nusb::Error::Transfer(TransferError::Disconnected)),
            Error::Unplugged
        ));
        assert!(matches!(open_error(ftdi_nusb::Error::Timeout(TIMEOUT)), Error::Timeout));
    }

    #[test]
    fn the_udev_rule_also_serves_users_without_a_seat() {
        let message = denied().to_string();
        let rule = &message[message.find("SUBSYSTEM").unwrap()..message.find(" in /etc").unwrap()];
        assert!(rule.contains(r#"GROUP="plugdev", MODE="0660", TAG+="uaccess""#), "{rule}");
    }

    #[test]
    fn empty_reads_are_retried_but_not_forever() {
        let (mut counts, mut buffer) = ([0, 1, 0, 0, 2].into_iter(), [0; 3]);
        read_fully(&mut buffer, TIMEOUT, |_| Ok(counts.next().unwrap())).unwrap();
        assert_eq!(counts.len(), 0);
        assert_eq!(
            read_fully(&mut buffer, Duration::ZERO, |_| Ok(0)).unwrap_err().kind(),
            io::ErrorKind::TimedOut
        );
    }
}
