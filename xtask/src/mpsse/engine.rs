//! The command processor.
//!
//! The opcodes and their timing are those of FTDI's application note AN_108. Where that gives no
//! time, as for setting pins, the shortest is assumed, so that no wait can depend on it.

use super::pins::{CLOCK, DATA_IN, DATA_OUT, Pins};
use embedded_hal::delay::DelayNs;
use hd44780_host::Bus;
use hd44780_sim::Sim;
use std::{collections::VecDeque, io};

/// The bytes that the chip holds each way.
pub const FIFO: usize = 1024;
/// One cycle of the 60 MHz clock, in picoseconds.
const CYCLE: u64 = 16_667;

/// The chip behind its USB endpoints.
pub struct Engine {
    sim: Sim,
    /// Its pins.
    pub pins: Pins,
    commands: VecDeque<u8>,
    replies: VecDeque<u8>,
    /// The replies are to go out without waiting for the latency timer.
    is_urgent: bool,
    divisor: u64,
    divide_by_five: bool,
    three_phase: bool,
    picos: u64,
}

impl Engine {
    /// A chip wired to a module as `bus` says.
    pub fn new(sim: &Sim, bus: &Bus) -> Self {
        Self {
            sim: sim.clone(),
            pins: Pins::new(sim, bus),
            commands: VecDeque::new(),
            replies: VecDeque::new(),
            is_urgent: false,
            divisor: 0,
            divide_by_five: true,
            three_phase: false,
            picos: 0,
        }
    }

    /// Enters or leaves MPSSE mode, which lets all pins go. AN_108 does not say that any setting
    /// is reset, so none is.
    pub fn restart(&mut self) -> io::Result<()> {
        self.purge_commands();
        self.pins.outputs = 0;
        self.pins.set(0, 0)
    }

    /// Drops the commands that have not run.
    pub fn purge_commands(&mut self) {
        self.commands.clear();
    }

    /// Takes commands, and runs as many as it can.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.commands.extend(bytes);
        self.execute()?;
        // A stalled chip takes one buffer of commands and then refuses the transfer.
        if self.commands.len() > FIFO { Err(io::ErrorKind::TimedOut.into()) } else { Ok(()) }
    }

    /// Gives up to `count` replies.
    pub fn read(&mut self, count: usize) -> io::Result<Vec<u8>> {
        let replies = self.replies.drain(..count.min(self.replies.len())).collect();
        self.is_urgent &= !self.replies.is_empty();
        self.execute().map(|()| replies)
    }

    /// How many replies wait, and whether they were ordered to go out at once.
    pub fn waiting(&self) -> (usize, bool) {
        (self.replies.len(), self.is_urgent)
    }

    /// Moves the module's clock.
    pub(super) fn pass(&mut self, picos: u64) {
        self.picos += picos;
        while self.picos >= 1_000 {
            let nanos = (self.picos / 1_000).min(1_000_000_000);
            self.sim.delay().delay_ns(nanos as u32);
            self.picos -= nanos * 1_000;
        }
    }

    fn half_period(&self) -> u64 {
        CYCLE * (1 + self.divisor) * if self.divide_by_five { 5 } else { 1 }
    }

    /// Clocks bits, most significant first: out after a falling edge, in at the rising one.
    fn clock(&mut self, count: u8, out: Option<u8>) -> io::Result<u8> {
        (0..count.min(8)).try_fold(0, |bits, bit| {
            out.map_or(Ok(()), |byte| {
                self.pins.set(DATA_OUT, DATA_OUT * u16::from(byte << bit >> 7))
            })?;
            self.pass(self.half_period());
            self.pins.set(CLOCK, CLOCK)?;
            let sampled = self.pins.sample(DATA_IN) != 0;
            self.pass(self.half_period());
            self.pins.set(CLOCK, 0)?;
            self.pass(if self.three_phase { self.half_period() } else { 0 });
            Ok(bits << 1 | u8::from(sampled))
        })
    }

    fn idle(&mut self, ticks: u64) -> io::Result<()> {
        if self.pins.outputs & CLOCK == 0 {
            self.pass(ticks * 2 * self.half_period());
            return Ok(());
        }
        (0..ticks).try_for_each(|_| self.clock(1, None).map(drop))
    }

    /// The length of the next command, once that is known.
    fn next_length(&self) -> Option<usize> {
        let byte = |nth| self.commands.get(nth).copied();
        Some(match byte(0)? {
            0x11 | 0x31 => 4 + usize::from(u16::from_le_bytes([byte(1)?, byte(2)?])),
            0x13 | 0x20 | 0x33 | 0x80 | 0x82 | 0x86 | 0x8F | 0x9E => 3,
            0x22 | 0x8E => 2,
            _ => 1,
        })
    }

    /// Runs the commands that are complete, until the replies have no more room.
    fn execute(&mut self) -> io::Result<()> {
        while let Some(length) = self.next_length().filter(|&length| length <= self.commands.len())
            && self.replies.len() < FIFO
        {
            let command: Vec<u8> = self.commands.drain(..length).collect();
            self.pass(CYCLE);
            let replies = self.run(&command)?;
            self.replies.extend(replies);
        }
        Ok(())
    }

    /// Runs one command, and returns its replies. Lengths count from zero.
    fn run(&mut self, command: &[u8]) -> io::Result<Vec<u8>> {
        let word = |low, high| u16::from_le_bytes([low, high]);
        match *command {
            [0x11, _, _, ref bytes @ ..] => {
                bytes.iter().try_for_each(|&byte| self.clock(8, Some(byte)).map(drop))?
            }
            [0x13, bits, byte] => _ = self.clock(bits.saturating_add(1), Some(byte))?,
            [0x20, low, high] => {
                return (0..=word(low, high)).map(|_| self.clock(8, None)).collect();
            }
            [0x22, bits] => return Ok(vec![self.clock(bits.saturating_add(1), None)?]),
            [0x31, _, _, ref bytes @ ..] => {
                return bytes.iter().map(|&byte| self.clock(8, Some(byte))).collect();
            }
            [0x33, bits, byte] => return Ok(vec![self.clock(bits.saturating_add(1), Some(byte))?]),
            [opcode @ (0x80 | 0x82), levels, outputs] => {
                let shift = if opcode == 0x80 { 0 } else { 8 };
                self.pins.outputs =
                    self.pins.outputs & !(0xFF << shift) | u16::from(outputs) << shift;
                self.pins.set(0xFF << shift, u16::from(levels) << shift)?;
            }
            [0x81] => return Ok(vec![self.pins.sample(0x00FF) as u8]),
            [0x83] => return Ok(vec![(self.pins.sample(0xFF00) >> 8) as u8]),
            [0x86, low, high] => self.divisor = word(low, high).into(),
            [0x87] => self.is_urgent = !self.replies.is_empty(),
            [opcode @ (0x8A | 0x8B)] => self.divide_by_five = opcode == 0x8B,
            [opcode @ (0x8C | 0x8D)] => self.three_phase = opcode == 0x8C,
            [0x8E, bits] => self.idle(u64::from(bits & 7) + 1)?,
            [0x8F, low, high] => self.idle((u64::from(word(low, high)) + 1) * 8)?,
            [0x9E, low, high] => self.pins.open_drain = word(low, high),
            // Loopback off, and adaptive clocking off.
            [0x85 | 0x97] => {}
            [opcode @ (0x10..=0x6F | 0x84 | 0x88 | 0x89 | 0x94..=0x96 | 0x9C | 0x9D)] => {
                return Err(io::Error::other(format!("opcode {opcode:02X} is not emulated")));
            }
            _ => return Ok(vec![0xFA, command[0]]),
        }
        Ok(Vec::new())
    }
}
