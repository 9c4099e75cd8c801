//! The USB side of an FT232H, with the requests that `ftdi_sio`, libftdi and pyftdi make.

use super::{Gadget, Identity, Kind, Setup};
use crate::mpsse::{FIFO, Rig};
use std::{io, time::Duration};

const RESET: u8 = 0x00;
const GET_MODEM_STATUS: u8 = 0x05;
const SET_LATENCY: u8 = 0x09;
const GET_LATENCY: u8 = 0x0A;
const SET_BIT_MODE: u8 = 0x0B;
const READ_EEPROM: u8 = 0x90;
const MPSSE: u16 = 2;
const PACKET: usize = 512;
/// Every packet starts with these two bytes: the modem's lines, and an empty transmitter.
const STATUS: [u8; 2] = [0x32, 0x60];

pub struct Ftdi {
    rig: Rig,
    product: u16,
    is_in_mpsse_mode: bool,
    latency_millis: u8,
}

impl Ftdi {
    pub fn ft232h(rig: &Rig) -> Self {
        Self { rig: rig.clone(), product: 0x6014, is_in_mpsse_mode: false, latency_millis: 16 }
    }

    /// It has only the ID of one.
    pub fn ft2232h(rig: &Rig) -> Self {
        Self { product: 0x6010, ..Self::ft232h(rig) }
    }
}

impl Gadget for Ftdi {
    fn identity(&self) -> Identity {
        Identity {
            vendor: 0x0403,
            product: self.product,
            version: 0x0900,
            name: "Single RS232-HS",
            is_high_speed: true,
            class: 0xFF,
            class_descriptor: Vec::new(),
            endpoints: Some(Kind::Bulk),
        }
    }

    fn control(&mut self, setup: Setup, _: &[u8]) -> io::Result<Option<Vec<u8>>> {
        let engine = &mut self.rig.bench().engine;
        match setup.request {
            // 1 purges the commands, 2 the replies, and 0 both.
            RESET => {
                if setup.value != 2 {
                    engine.purge_commands();
                }
                if setup.value != 1 {
                    engine.read(2 * FIFO)?;
                }
            }
            SET_LATENCY => self.latency_millis = setup.value as u8,
            SET_BIT_MODE => {
                self.is_in_mpsse_mode = setup.value >> 8 == MPSSE;
                engine.restart()?;
            }
            GET_LATENCY => return Ok(Some(vec![self.latency_millis])),
            GET_MODEM_STATUS => return Ok(Some(STATUS.to_vec())),
            READ_EEPROM => return Ok(Some(vec![0, 0])),
            // The UART's settings.
            0x01..=0x07 => {}
            _ => return Ok(None),
        }
        Ok(Some(Vec::new()))
    }

    fn write(&mut self, data: &[u8]) -> io::Result<()> {
        match self.is_in_mpsse_mode {
            true => self.rig.bench().engine.write(data),
            false => Err(io::Error::other("bytes were sent while the chip was a UART")),
        }
    }

    /// A full packet goes at once, and a short one on order or when the latency timer runs out.
    fn read(&mut self, length: usize, waited: Duration) -> io::Result<Option<Vec<u8>>> {
        let engine = &mut self.rig.bench().engine;
        let (room, (count, is_urgent)) = (PACKET - STATUS.len(), engine.waiting());
        let fills_transfer = count >= room * (length / PACKET).max(1);
        if !is_urgent
            && !fills_transfer
            && waited < Duration::from_millis(self.latency_millis.into())
        {
            return Ok(None);
        }
        let mut packets = Vec::new();
        while packets.len() % PACKET == 0 && packets.len() + STATUS.len() <= length {
            packets.extend(STATUS);
            packets.extend(engine.read(room.min(length - packets.len()))?);
        }
        Ok(Some(packets))
    }
}
