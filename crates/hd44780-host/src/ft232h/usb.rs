//! Opening the adapter, in pure Rust.

use super::{
    MpsseCmdExecutor, MpsseSettings, search,
    usb_error::{open_error, transfer_error},
};
use crate::Error;
use ftdi_nusb::{BitMode, Interface, blocking::FtdiDevice};
use std::{
    io,
    time::{Duration, Instant},
};

/// Longer than the longest batch at the slowest clock.
pub(super) const TIMEOUT: Duration = Duration::from_secs(3);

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
