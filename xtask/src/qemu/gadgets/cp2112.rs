//! A CP2112, with the reports of Linux's `hid-cp2112.c`. It has an I2C bus, whose driver reports an
//! absent device as a timeout, and eight GPIO lines.

use super::{Gadget, Identity, Kind, Setup};
use embedded_hal::{
    digital::{InputPin, OutputPin},
    i2c::I2c,
};
use hd44780_host::Bus;
use hd44780_sim::{Pin, Sim};
use std::{collections::VecDeque, io, time::Duration};

const GET_REPORT: u8 = 1;
const GET_DESCRIPTOR: u8 = 6;
const GPIO_CONFIG: u8 = 0x02;
const GPIO_GET: u8 = 0x03;
const GPIO_SET: u8 = 0x04;
const VERSION: u8 = 0x05;
const READ: u8 = 0x10;
const WRITE_READ: u8 = 0x11;
const SEND_DATA: u8 = 0x12;
const DATA: u8 = 0x13;
const WRITE: u8 = 0x14;
const SEND_STATUS: u8 = 0x15;
const STATUS: u8 = 0x16;
const REPORT_LENGTH: usize = 64;

/// A vendor's collection with the two input reports, of 63 bytes each. The driver asks for no more.
fn report_descriptor() -> Vec<u8> {
    let input = |id| [0x85, id, 0x95, 63, 0x09, 0x01, 0x81, 0x02];
    let opening = [0x06, 0x00, 0xFF, 0x09, 0x01, 0xA1, 0x01, 0x15, 0x00, 0x26, 0xFF, 0x00, 0x75, 8];
    [&opening[..], &input(DATA), &input(STATUS), &[0xC0]].concat()
}

pub struct Cp2112 {
    sim: Sim,
    /// Each with its line's bit.
    wires: Vec<(Pin, u8)>,
    outputs: u8,
    levels: u8,
    /// What the last transfer read; `None` if it was not acknowledged.
    outcome: Option<Vec<u8>>,
    reports: VecDeque<Vec<u8>>,
}

impl Cp2112 {
    pub fn new(sim: &Sim, bus: &Bus) -> Self {
        let wires = match bus {
            Bus::Parallel(map) => {
                map.connected().map(|(line, pin)| (sim.pin(line), 1 << pin)).collect()
            }
            _ => Vec::new(),
        };
        Self {
            sim: sim.clone(),
            wires,
            outputs: 0,
            levels: 0,
            outcome: None,
            reports: VecDeque::new(),
        }
    }

    fn feature(&mut self, id: u8) -> Vec<u8> {
        match id {
            GPIO_CONFIG => vec![id, self.outputs],
            GPIO_GET => {
                let high = self
                    .wires
                    .iter_mut()
                    .filter_map(|(wire, bit)| wire.is_high().ok()?.then_some(*bit));
                vec![id, high.sum()]
            }
            VERSION => vec![id, 0x0C, 2],
            _ => vec![id],
        }
    }

    fn set_feature(&mut self, report: &[u8]) {
        match *report {
            [GPIO_CONFIG, outputs, ..] => self.outputs = outputs,
            [GPIO_SET, levels, mask] => self.levels = self.levels & !mask | levels & mask,
            _ => {}
        }
        for (wire, bit) in &mut self.wires {
            match self.outputs & *bit {
                0 => wire.release(),
                _ => _ = wire.set_state((self.levels & *bit != 0).into()),
            }
        }
    }
}

impl Gadget for Cp2112 {
    fn identity(&self) -> Identity {
        Identity {
            vendor: 0x10C4,
            product: 0xEA90,
            version: 0,
            name: "CP2112 HID USB-to-SMBus Bridge",
            is_high_speed: false,
            class: 3,
            class_descriptor: vec![
                9,
                0x21,
                0x01,
                0x01,
                0,
                1,
                0x22,
                report_descriptor().len() as u8,
                0,
            ],
            endpoints: Some(Kind::Interrupt),
        }
    }

    fn control(&mut self, setup: Setup, data: &[u8]) -> io::Result<Option<Vec<u8>>> {
        let mut answer = match setup.request {
            GET_DESCRIPTOR => report_descriptor(),
            GET_REPORT => self.feature(setup.value as u8),
            _ => {
                self.set_feature(data);
                Vec::new()
            }
        };
        answer.resize(setup.length.into(), 0);
        Ok(Some(answer))
    }

    fn write(&mut self, report: &[u8]) -> io::Result<()> {
        let mut i2c = self.sim.i2c();
        match *report {
            [WRITE, address, _, ref bytes @ ..] => {
                self.outcome = i2c.write(address >> 1, bytes).ok().map(|()| Vec::new())
            }
            [READ, address, 0, count] => {
                let mut read = vec![0; count.into()];
                self.outcome = i2c.read(address >> 1, &mut read).ok().map(|()| read);
            }
            [WRITE_READ, address, 0, count, _, ref bytes @ ..] => {
                let mut read = vec![0; count.into()];
                self.outcome = i2c.write_read(address >> 1, bytes, &mut read).ok().map(|()| read);
            }
            // Complete and successful, or else failed for want of an acknowledge.
            [SEND_STATUS, ..] => self.reports.push_back(match &self.outcome {
                Some(read) => vec![STATUS, 2, 5, 0, 0, 0, read.len() as u8],
                None => vec![STATUS, 3, 0],
            }),
            [SEND_DATA, ..] => {
                let read = self.outcome.take().unwrap_or_default();
                self.reports.push_back([&[DATA, 2, read.len() as u8][..], &read].concat());
            }
            _ => return Err(io::Error::other(format!("the report {report:02X?} is not emulated"))),
        }
        Ok(())
    }

    fn read(&mut self, _: usize, _: Duration) -> io::Result<Option<Vec<u8>>> {
        let padded = |report: Vec<u8>| {
            report.into_iter().chain([0; REPORT_LENGTH]).take(REPORT_LENGTH).collect()
        };
        Ok(self.reports.pop_front().map(padded))
    }
}
