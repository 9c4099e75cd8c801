//! Opening the adapter through libftdi.
//!
//! The `ftdi` crate's own executor purges pending replies on each send, and treats a packet with
//! only status bytes as end of file. So the crate is used only as a byte stream.

use super::{
    MpsseCmdExecutor, MpsseSettings,
    search::{self, PRODUCT, VENDOR},
    usb::{self, TIMEOUT},
    usb_error,
};
use crate::Error;
use std::io::{self, Read, Write};

pub(super) struct Libftdi(ftdi::Device);

pub(super) fn open(serial: Option<&str>) -> Result<Libftdi, Error> {
    search::find(serial)?;
    let opener = ftdi::find_by_vid_pid(VENDOR, PRODUCT).interface(ftdi::Interface::A);
    let opened =
        if let Some(serial) = serial { opener.serial(serial).open() } else { opener.open() };
    opened.map(Libftdi).map_err(|error| match error {
        ftdi::Error::AccessFailed => usb_error::denied(),
        ftdi::Error::ClaimFailed => usb_error::in_use(),
        ftdi::Error::Disconnected | ftdi::Error::DeviceNotFound => Error::Unplugged,
        other => Error::Other(format!("libftdi failed: {other}")),
    })
}

/// libftdi does not say why a transfer failed, and an adapter that is gone is the usual reason.
fn failed(error: impl ToString) -> io::Error {
    let gone = search::adapters().is_ok_and(|adapters| adapters.is_empty());
    io::Error::new(
        if gone { io::ErrorKind::NotConnected } else { io::ErrorKind::Other },
        error.to_string(),
    )
}

impl MpsseCmdExecutor for Libftdi {
    type Error = io::Error;

    fn init(&mut self, _: &MpsseSettings) -> io::Result<()> {
        let device = &mut self.0;
        device.usb_reset().and_then(|()| device.set_latency_timer(16)).map_err(failed)?;
        [ftdi::BitMode::Reset, ftdi::BitMode::Mpsse]
            .into_iter()
            .try_for_each(|mode| device.set_bitmode(0, mode))
            .map_err(failed)?;
        device.usb_purge_buffers().map_err(failed)
    }

    fn send(&mut self, data: &[u8]) -> io::Result<()> {
        self.0.write_all(data).map_err(failed)
    }

    fn recv(&mut self, data: &mut [u8]) -> io::Result<()> {
        usb::read_fully(data, TIMEOUT, |buffer| self.0.read(buffer).map_err(failed))
    }
}
