//! USB devices in software, each with a simulated module behind it.

mod cp2112;
mod ftdi;
mod tiny;

pub use cp2112::Cp2112;
pub use ftdi::Ftdi;
pub use tiny::TinyUsb;

use std::{io, time::Duration};

const GET_STATUS: u8 = 0;
const GET_DESCRIPTOR: u8 = 6;

/// The numbers are those of USB and of usbredir alike.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Bulk = 2,
    Interrupt = 3,
}

/// A device with one interface, and at most one pair of endpoints.
pub struct Identity {
    pub vendor: u16,
    pub product: u16,
    pub version: u16,
    pub name: &'static str,
    pub is_high_speed: bool,
    pub class: u8,
    /// The descriptor that follows the interface's.
    pub class_descriptor: Vec<u8>,
    pub endpoints: Option<Kind>,
}

/// The setup packet of a control transfer.
#[derive(Clone, Copy)]
pub struct Setup {
    pub request_type: u8,
    pub request: u8,
    pub value: u16,
    pub index: u16,
    pub length: u16,
}

impl Identity {
    /// The addresses of the endpoints, in and out.
    pub const ENDPOINTS: [u8; 2] = [0x81, 0x02];
    pub const SERIAL: &str = "EMULATED";

    pub fn packet_size(&self) -> u16 {
        if self.is_high_speed { 512 } else { 64 }
    }

    /// The answer to a standard request to the device (USB 2.0, section 9.4).
    pub fn answer(&self, setup: Setup) -> Option<Vec<u8>> {
        let text = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let [index, kind] = setup.value.to_le_bytes();
        let body: Vec<u8> = match (setup.request, kind, index) {
            (GET_STATUS, ..) => return Some(vec![0, 0]),
            (GET_DESCRIPTOR, 1, _) => {
                let ids = [self.vendor, self.product, self.version].map(u16::to_le_bytes).concat();
                [&[0x00, 0x02, 0, 0, 0, 64][..], &ids, &[0, 1, 2, 1]].concat()
            }
            (GET_DESCRIPTOR, 2, _) => return Some(self.configuration()),
            (GET_DESCRIPTOR, 3, 0) => vec![0x09, 0x04],
            (GET_DESCRIPTOR, 3, 1) => text(self.name),
            (GET_DESCRIPTOR, 3, 2) => text(Self::SERIAL),
            _ => return None,
        };
        Some([&[body.len() as u8 + 2, kind][..], &body].concat())
    }

    fn configuration(&self) -> Vec<u8> {
        let [low, high] = self.packet_size().to_le_bytes();
        let pair = |kind| Self::ENDPOINTS.map(|address| [7, 5, address, kind as u8, low, high, 1]);
        let endpoints = self.endpoints.map(pair).map_or(Vec::new(), Vec::from);
        let interface = [9, 4, 0, 0, endpoints.len() as u8, self.class, 0, 0, 0];
        let rest = [&interface[..], &self.class_descriptor, &endpoints.concat()].concat();
        [&[9, 2, 9 + rest.len() as u8, 0, 1, 1, 0, 0x80, 50][..], &rest].concat()
    }
}

/// An error is a misuse of the device, and fails the run.
pub trait Gadget: Send {
    fn identity(&self) -> Identity;

    /// Any but a standard request to the device. `None` stalls.
    fn control(&mut self, setup: Setup, data: &[u8]) -> io::Result<Option<Vec<u8>>>;

    /// Takes a transfer to the out endpoint.
    fn write(&mut self, _data: &[u8]) -> io::Result<()> {
        Ok(())
    }

    /// Ends a transfer of up to `length` bytes from the in endpoint, or lets it wait on.
    fn read(&mut self, _length: usize, _waited: Duration) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }
}
