//! SPI in mode 0: SCK on AD0, MOSI on AD1, MISO on AD2 and chip select on AD3.
//!
//! Writes and waits are queued, so that the FT232H's clock times them. That clock appears on SCK
//! during a wait, harmlessly: an MCP23S17 is not selected then, and a 74HC595 gets eight new bits
//! before it latches.

use super::{
    link,
    mpsse::{COMMAND_BUFFER, Cycles, Executor, Mpsse, idle},
};
use crate::{Error, SpiBus, forward::Adapted};
use embedded_hal::{
    delay::DelayNs,
    spi::{self, Operation},
};
use ftdi_embedded_hal::ftdi_mpsse::{ClockData, ClockDataOut, MpsseCmdBuilder};
use hd44780_bus::Transport;
use hd44780_proto::{Nanos, SpiChip};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const SELECT: u8 = 1 << 3;
const OUTPUTS: u8 = 1 << 0 | 1 << 1 | SELECT;
/// The clocks that the chips and the divisor allow.
const CLOCKS: std::ops::RangeInclusive<u32> = 10_000..=10_000_000;
/// A batch is sent once it takes this long to run, well within the USB timeout.
const LONGEST_BATCH: Nanos = Nanos::from_millis(200);

struct Batch<X: Executor + ?Sized> {
    mpsse: Mpsse<X>,
    period: Nanos,
    commands: Vec<u8>,
    time: Nanos,
}

impl<X: Executor + ?Sized> Batch<X> {
    fn push(&mut self, commands: MpsseCmdBuilder, bytes: usize) {
        self.commands.extend(commands.as_slice());
        self.time = self.time.plus(Nanos(self.period.0.saturating_mul(8 * bytes as u32)));
    }

    fn wait(&mut self, time: Nanos) {
        self.time = self.time.plus(time);
        idle(&mut self.commands, time.0.div_ceil(self.period.0));
    }

    /// Sets chip select and holds it for 100 ns by repeating the command, which takes at least one cycle.
    fn select(&mut self, level: u8) {
        (0..Cycles::at_least(Nanos(100)).0)
            .for_each(|_| self.push(MpsseCmdBuilder::new().set_gpio_lower(level, OUTPUTS), 0));
    }

    fn run(&mut self, replies: &mut [u8]) -> Result<(), Error> {
        self.time = Nanos::ZERO;
        self.mpsse.exchange(std::mem::take(&mut self.commands), replies)
    }

    /// Sends the batch, and reads the pins to confirm that it has run.
    fn flush(&mut self) -> Result<(), Error> {
        if self.commands.is_empty() {
            return Ok(());
        }
        self.push(MpsseCmdBuilder::new().gpio_lower(), 0);
        self.run(&mut [0])
    }

    fn operate(&mut self, operation: &mut Operation<'_, u8>) -> Result<(), Error> {
        match operation {
            Operation::Write(bytes) => {
                self.push(
                    MpsseCmdBuilder::new().clock_data_out(ClockDataOut::MsbNeg, bytes),
                    bytes.len(),
                );
                Ok(())
            }
            Operation::TransferInPlace(bytes) if bytes.len() < COMMAND_BUFFER => {
                self.push(
                    MpsseCmdBuilder::new().clock_data(ClockData::MsbPosIn, bytes),
                    bytes.len(),
                );
                self.run(bytes)
            }
            _ => Err(Error::Unsupported("a port needs no such SPI operation".into())),
        }
    }
}

/// The device and the delay, which share a batch.
struct Shared<X: Executor + ?Sized>(Arc<Mutex<Batch<X>>>);

impl<X: Executor + ?Sized> Shared<X> {
    fn lock(&self) -> MutexGuard<'_, Batch<X>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<X: Executor + ?Sized> spi::ErrorType for Shared<X> {
    type Error = Error;
}

impl<X: Executor + ?Sized> spi::SpiDevice for Shared<X> {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), Error> {
        let mut batch = self.lock();
        if batch.time > LONGEST_BATCH {
            batch.flush()?;
        }
        batch.select(0);
        let result = operations.iter_mut().try_for_each(|operation| batch.operate(operation));
        batch.select(SELECT);
        result
    }
}

impl<X: Executor + ?Sized> DelayNs for Shared<X> {
    fn delay_ns(&mut self, nanos: u32) {
        self.lock().wait(Nanos(nanos));
    }
}

pub(super) fn connect<X: Executor + ?Sized>(
    mut mpsse: Mpsse<X>,
    bus: SpiBus,
) -> Result<impl Transport<Error = Error>, Error> {
    if !CLOCKS.contains(&bus.clock.0) {
        return Err(Error::Unsupported("the SPI clock must be from 10 kHz to 10 MHz".into()));
    }
    let half_period = Cycles::at_least(Nanos(bus.clock.period().0.div_ceil(2)));
    mpsse.send(&half_period.as_half_period())?;
    if bus.chip != SpiChip::Hc595 {
        link::ensure_absent(&mut mpsse, 0, 0)?;
    }
    let period = Cycles(2 * half_period.0).time();
    let mut batch = Batch { mpsse, period, commands: Vec::new(), time: Nanos::ZERO };
    batch.select(SELECT);
    let batch = Arc::new(Mutex::new(batch));
    let [device, delay, flusher] = [batch.clone(), batch.clone(), batch].map(Shared);
    Ok(Adapted(bus.on(device, delay)?, move || flusher.lock().flush()))
}
