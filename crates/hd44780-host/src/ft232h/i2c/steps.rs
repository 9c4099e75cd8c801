//! Encodes I2C conditions and bytes as MPSSE commands. There is no I/O here.

use super::pace::Pace;
use crate::ft232h::mpsse::idle;
use embedded_hal::i2c::NoAcknowledgeSource;
use ftdi_embedded_hal::ftdi_mpsse::{ClockBits, ClockBitsOut, MpsseCmdBuilder};

pub(super) const SCL: u8 = 1;
pub(super) const SDA: u8 = 2;
pub(super) const SDA_IN: u8 = 4;

/// A part of an I2C transaction. The chip replies to each step with one byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// Replies with the pins before START. If SDA were held low, every byte would seem acknowledged.
    Start,
    RepeatedStart,
    /// Replies with the acknowledge bit. The second field is what to report on a NACK.
    Write(u8, NoAcknowledgeSource),
    Read {
        is_last: bool,
    },
    /// Replies with the pins while SDA is driven low.
    Stop,
}

impl Step {
    fn is_byte(self) -> bool {
        matches!(self, Self::Write(..) | Self::Read { .. })
    }
}

struct Commands {
    bytes: Vec<u8>,
    pace: Pace,
}

impl Commands {
    fn add(&mut self, build: impl FnOnce(MpsseCmdBuilder) -> MpsseCmdBuilder) {
        self.bytes.extend(build(MpsseCmdBuilder::new()).as_slice());
    }

    fn scl_low(&mut self, sda: u8) {
        self.add(|commands| commands.set_gpio_lower(sda, SCL | SDA));
    }

    /// Waits for the data setup time by repeating a command: a clocked wait would pulse the driven SCL.
    fn set_up(&mut self, sda: u8) {
        (0..self.pace.setup.0).for_each(|_| self.scl_low(sda));
    }

    /// Holds SCL high for two phases. As an input, SCL floats high and hides the clock that times
    /// the wait.
    fn scl_high(&mut self, sda: u8) {
        self.add(|commands| commands.set_gpio_lower(sda, SDA));
        idle(&mut self.bytes, 1);
    }

    /// Clocks one bit, with long phases if it is next to START or STOP (`is_outermost`).
    fn bit(&mut self, is_outermost: bool, build: impl FnOnce(MpsseCmdBuilder) -> MpsseCmdBuilder) {
        let Pace { phase, long_phase, .. } = self.pace;
        if is_outermost && long_phase != phase {
            self.bytes.extend(long_phase.as_half_period());
            self.add(build);
            self.bytes.extend(phase.as_half_period());
        } else {
            self.add(build);
        }
    }

    fn step(&mut self, step: Step, follows_start: bool, ends_bytes: bool) {
        let out = |byte, count| {
            move |commands: MpsseCmdBuilder| {
                commands.clock_bits_out(ClockBitsOut::MsbNeg, byte, count)
            }
        };
        let listen = |count| {
            move |commands: MpsseCmdBuilder| commands.clock_bits(ClockBits::MsbPosIn, 0xFF, count)
        };
        match step {
            // The acknowledge bit before a repeated START always leaves SDA released.
            Step::Start | Step::RepeatedStart => {
                self.scl_high(SDA);
                self.add(MpsseCmdBuilder::gpio_lower);
                self.scl_high(0);
                self.scl_low(0);
            }
            Step::Write(byte, _) => {
                if follows_start {
                    self.bit(true, out(byte, 1));
                    self.add(out(byte << 1, 7));
                } else {
                    self.add(out(byte, 8));
                }
                self.bit(ends_bytes, listen(1));
            }
            Step::Read { is_last } => {
                self.add(listen(8));
                self.bit(ends_bytes, out(if is_last { 0xFF } else { 0x00 }, 1));
            }
            Step::Stop => {
                self.set_up(0);
                self.scl_high(0);
                self.add(MpsseCmdBuilder::gpio_lower);
                self.scl_high(SDA);
            }
        }
    }
}

/// The commands of each step.
pub(super) fn encode(steps: &[Step], pace: Pace) -> impl Iterator<Item = (Step, Vec<u8>)> {
    steps.iter().enumerate().map(move |(nth, &step)| {
        let follows_start = nth > 0 && !steps[nth - 1].is_byte();
        let ends_bytes = steps.get(nth + 1).is_some_and(|next| !next.is_byte());
        let mut commands = Commands { bytes: Vec::new(), pace };
        commands.step(step, follows_start, ends_bytes);
        (step, commands.bytes)
    })
}

/// Commands for one high pulse of SCL with SDA released. SCL is left low.
pub(super) fn pulse(pace: Pace) -> Vec<u8> {
    let mut commands = Commands { bytes: Vec::new(), pace };
    commands.scl_high(SDA);
    commands.scl_low(SDA);
    commands.bytes
}
