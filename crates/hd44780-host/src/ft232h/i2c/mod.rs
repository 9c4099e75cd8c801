//! I2C on AD0 to AD2 (FTDI application note AN_255). The chip does not support clock stretching.

mod pace;
mod steps;

use super::{
    link,
    mpsse::{COMMAND_BUFFER, Device, Executor, Local, Mpsse, hal_error, idle, open_drain},
};
use crate::Error;
use embedded_hal::i2c::{self, NoAcknowledgeSource, Operation};
use ftdi_embedded_hal::ftdi_mpsse::MpsseCmdBuilder;
use hd44780_proto::Hertz;
use pace::Pace;
use steps::{SCL, SDA, SDA_IN, Step};

/// A device that was interrupted within a byte releases SDA after at most this many clocks
/// (UM10204, section 3.1.16), counted from the preceding acknowledge.
const CLEARING_CLOCKS: usize = 10;

pub(super) struct Master<X: Executor + ?Sized> {
    mpsse: Mpsse<X>,
    pace: Pace,
    plain: Option<ftdi_embedded_hal::I2c<Device<X>>>,
    /// The last transaction ended with STOP. False at first, as a killed program may have left the
    /// bus busy.
    is_free: bool,
}

fn held_low() -> Error {
    Error::Other(
        "SDA or SCL is held low: check the backpack's supply, the pull-ups and the wires".into(),
    )
}

fn steps_of(address: u8, operations: &[Operation<'_>]) -> Result<Vec<Step>, Error> {
    let is_read = |operation: &Operation<'_>| matches!(operation, Operation::Read(_));
    let mut steps = Vec::new();
    for run in operations.chunk_by(|one, next| is_read(one) == is_read(next)) {
        steps.push(if steps.is_empty() { Step::Start } else { Step::RepeatedStart });
        steps.push(Step::Write(
            address << 1 | u8::from(is_read(&run[0])),
            NoAcknowledgeSource::Address,
        ));
        for operation in run {
            match operation {
                Operation::Write(bytes) => steps
                    .extend(bytes.iter().map(|&byte| Step::Write(byte, NoAcknowledgeSource::Data))),
                Operation::Read([]) => {
                    return Err(Error::Unsupported("an I2C read needs at least one byte".into()));
                }
                Operation::Read(bytes) => {
                    steps.extend(bytes.iter().map(|_| Step::Read { is_last: false }))
                }
            }
        }
        if let Some(Step::Read { is_last }) = steps.last_mut() {
            *is_last = true;
        }
    }
    steps.push(Step::Stop);
    Ok(steps)
}

impl<X: Executor + ?Sized> Master<X> {
    pub fn new(mut mpsse: Mpsse<X>, clock: Hertz, plain: bool) -> Result<Self, Error> {
        // The HAL gives all bits the same timing, and times START and STOP by repeating pin commands.
        let pace = Pace::within(clock).map(|pace| if plain { pace.even() } else { pace })?;
        let mut commands = pace.phase.as_half_period();
        // A 5 V backpack would not take 3.3 V as high.
        commands.extend(open_drain(SCL | SDA | SDA_IN));
        commands.extend(MpsseCmdBuilder::new().enable_3phase_data_clocking().as_slice());
        mpsse.send(&commands)?;
        let mut plain = plain.then(|| mpsse.0.i2c()).transpose().map_err(hal_error)?;
        let repeats = pace.long_phase.0.try_into().unwrap_or(u8::MAX);
        plain.iter_mut().for_each(|plain| plain.set_stop_start_len(repeats));
        Ok(Self { mpsse, pace, plain, is_free: false })
    }

    pub fn clock(&self) -> Hertz {
        self.pace.clock()
    }

    /// Runs the commands and then reads the pins.
    fn read_pins_after(&mut self, mut commands: Vec<u8>) -> Result<u8, Error> {
        let mut pins = [0];
        commands.extend(MpsseCmdBuilder::new().gpio_lower().as_slice());
        self.mpsse.exchange(commands, &mut pins).map(|()| pins[0])
    }

    /// Clocks a device that holds SDA low until it releases it, and no further, because one more
    /// byte would reach the module. The USB round trips provide SCL's low time.
    fn free_bus(&mut self) -> Result<(), Error> {
        let mut release = MpsseCmdBuilder::new().set_gpio_lower(0, 0).as_slice().to_vec();
        idle(&mut release, 1);
        if self.read_pins_after(release)? & (SCL | SDA) == SCL | SDA {
            return Ok(());
        }
        for _ in 0..CLEARING_CLOCKS {
            self.read_pins_after(steps::pulse(self.pace))?;
            if self.read_pins_after(Vec::new())? & SDA != 0 {
                return self.run(0, &[Step::Stop]).map(drop);
            }
        }
        self.mpsse.send(MpsseCmdBuilder::new().set_gpio_lower(0, 0).as_slice())?;
        Err(held_low())
    }

    /// Runs steps that end with STOP, in batches, and returns the bytes that were read. After a
    /// NACK the rest of the batch is still clocked out, but the device is no longer listening.
    fn run(&mut self, address: u8, steps: &[Step]) -> Result<Vec<u8>, Error> {
        let (mut encoded, mut read) = (steps::encode(steps, self.pace).peekable(), Vec::new());
        while encoded.peek().is_some() {
            let (mut batch, mut commands) = (Vec::new(), Vec::new());
            while let Some((step, more)) =
                encoded.next_if(|(_, more)| commands.len() + more.len() < COMMAND_BUFFER)
            {
                batch.push(step);
                commands.extend(more);
            }
            let mut replies = vec![0; batch.len()];
            self.mpsse.exchange(commands, &mut replies)?;
            let mut failure = None;
            for (step, reply) in batch.into_iter().zip(replies) {
                match step {
                    Step::Start if reply & (SCL | SDA) != SCL | SDA => failure = Some(held_low()),
                    // If AD1 and AD2 are not joined, every byte seems unacknowledged, so report
                    // that cause.
                    Step::Stop if reply & SDA_IN != 0 => failure = Some(link::missing()),
                    Step::Write(_, byte) if reply & 1 != 0 => {
                        failure = failure.or(Some(Error::NoAck { address, byte }))
                    }
                    Step::Read { .. } => read.push(reply),
                    _ => {}
                }
            }
            if let Some(failure) = failure {
                if encoded.peek().is_some() {
                    self.run(address, &[Step::Stop])?;
                }
                return Err(failure);
            }
        }
        Ok(read)
    }

    fn transfer(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), Error> {
        let steps = steps_of(address, operations)?;
        let Some(plain) = &mut self.plain else {
            let read = self.run(address, &steps)?;
            let buffers = operations.iter_mut().filter_map(|operation| {
                if let Operation::Read(bytes) = operation { Some(bytes.iter_mut()) } else { None }
            });
            buffers.flatten().zip(read).for_each(|(slot, byte)| *slot = byte);
            return Ok(());
        };
        i2c::I2c::transaction(plain, address, operations).or_else(|error| {
            match i2c::Error::kind(&error) {
                // The HAL leaves the bus without a STOP.
                i2c::ErrorKind::NoAcknowledge(byte) => {
                    self.run(address, &[Step::Stop]).and(Err(Error::NoAck { address, byte }))
                }
                _ => Err(hal_error(error)),
            }
        })
    }
}

impl<X: Executor + ?Sized> i2c::ErrorType for Master<X> {
    type Error = Error;
}

impl<X: Executor + ?Sized> i2c::I2c for Master<X> {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), Error> {
        if operations.is_empty() {
            return Ok(());
        }
        if !self.is_free {
            self.free_bus()?;
        }
        let result = self.transfer(address, operations);
        self.is_free = matches!(result, Ok(()) | Err(Error::NoAck { .. }));
        result
    }
}

/// The I2C bus of an FT232H.
pub struct I2c(pub(super) Master<Local>);

impl i2c::ErrorType for I2c {
    type Error = Error;
}

impl i2c::I2c for I2c {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), Error> {
        self.0.transaction(address, operations)
    }
}

impl std::fmt::Debug for I2c {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("I2c").field("plain", &self.0.plain.is_some()).finish_non_exhaustive()
    }
}
