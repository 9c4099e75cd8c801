//! An i2c-tiny-usb, with the requests of Linux's `i2c-tiny-usb.c`.

use super::{Gadget, Identity, Setup};
use embedded_hal::i2c::I2c;
use hd44780_sim::Sim;
use std::io;

const GET_FUNCTIONS: u8 = 1;
const SET_DELAY: u8 = 2;
const GET_STATUS: u8 = 3;
/// Plain I2C, and the SMBus calls that can be made of it.
const FUNCTIONS: u32 = 0x0EFF_0009;
const IS_READ: u16 = 1;

pub struct TinyUsb {
    sim: Sim,
    was_acknowledged: bool,
}

impl TinyUsb {
    pub fn new(sim: &Sim) -> Self {
        Self { sim: sim.clone(), was_acknowledged: false }
    }
}

impl Gadget for TinyUsb {
    fn identity(&self) -> Identity {
        Identity {
            vendor: 0x0403,
            product: 0xC631,
            version: 0x0105,
            name: "i2c-tiny-usb",
            is_high_speed: false,
            class: 0xFF,
            class_descriptor: Vec::new(),
            endpoints: None,
        }
    }

    fn control(&mut self, setup: Setup, data: &[u8]) -> io::Result<Option<Vec<u8>>> {
        Ok(match setup.request {
            GET_FUNCTIONS => Some(FUNCTIONS.to_le_bytes().to_vec()),
            SET_DELAY => Some(Vec::new()),
            GET_STATUS => Some(vec![if self.was_acknowledged { 1 } else { 2 }]),
            // One message. It always ends with STOP here, which is all the same to an expander.
            4..=7 => {
                let (mut read, address) = (vec![0xFF; setup.length.into()], setup.index as u8);
                let sent = match setup.value & IS_READ {
                    0 => self.sim.i2c().write(address, data),
                    _ => self.sim.i2c().read(address, &mut read),
                };
                self.was_acknowledged = sent.is_ok();
                Some(read)
            }
            _ => None,
        })
    }
}
