//! The HAL's raw access to the chip's command processor (FTDI application note AN_108).

use crate::Error;
use ftdi_embedded_hal::{
    FtHal,
    ftdi_mpsse::{MpsseCmdBuilder, MpsseCmdExecutor, MpsseSettings},
};
use hd44780_proto::Nanos;
use std::io;

const SEND_IMMEDIATE: u8 = 0x87;
const CLOCK_BITS: u8 = 0x8E;
const CLOCK_BYTES: u8 = 0x8F;
/// An invalid command, which the chip answers with 0xFA followed by the command.
const BOGUS: u8 = 0xAA;
/// Makes the pins in the two mask bytes that follow open-drain.
const OPEN_DRAIN: u8 = 0x9E;
/// The chip's 60 MHz master clock. The divisor divides it by at least two.
const CYCLES_PER_MICROSECOND: u32 = 60;
/// The chip holds this many bytes of commands.
pub(super) const COMMAND_BUFFER: usize = 1_024;

/// A USB backend that carries MPSSE commands to the chip.
pub(super) trait Executor: MpsseCmdExecutor<Error = io::Error> + 'static {}

impl<X: MpsseCmdExecutor<Error = io::Error> + ?Sized + 'static> Executor for X {}

pub(super) type Local = dyn MpsseCmdExecutor<Error = io::Error>;
pub(super) type Movable = dyn MpsseCmdExecutor<Error = io::Error> + Send;

/// A time in cycles of the chip's master clock. Every command takes at least one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cycles(pub u32);

impl Cycles {
    pub const fn at_least(time: Nanos) -> Self {
        Self((time.0 * CYCLES_PER_MICROSECOND).div_ceil(1_000))
    }

    /// Rounded down.
    pub const fn time(self) -> Nanos {
        Nanos(self.0 * 1_000 / CYCLES_PER_MICROSECOND)
    }

    /// The command that makes this the time between two edges of the clock on AD0.
    pub fn as_half_period(self) -> Vec<u8> {
        MpsseCmdBuilder::new().set_clock(self.0 - 1, None).as_slice().to_vec()
    }
}

pub(super) struct Device<X: ?Sized> {
    executor: Box<X>,
    failure: Option<io::ErrorKind>,
}

impl<X: ?Sized> Device<X> {
    /// After a failed transfer, late replies would be mistaken for those of the next one, so every
    /// transfer fails until the adapter is opened again.
    fn transfer(&mut self, transfer: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        self.failure.map_or(Ok(()), |kind| Err(io::Error::new(kind, "it must be opened again")))?;
        transfer(self).inspect_err(|error| self.failure = Some(error.kind()))
    }
}

impl<X: Executor + ?Sized> MpsseCmdExecutor for Device<X> {
    type Error = io::Error;

    fn init(&mut self, settings: &MpsseSettings) -> io::Result<()> {
        self.executor.init(settings)
    }

    fn send(&mut self, data: &[u8]) -> io::Result<()> {
        self.transfer(|this| this.executor.send(data))
    }

    fn recv(&mut self, data: &mut [u8]) -> io::Result<()> {
        self.transfer(|this| this.executor.recv(data))
    }
}

pub(super) fn io_error(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotConnected => Error::Unplugged,
        io::ErrorKind::TimedOut => Error::Timeout,
        _ => Error::Other(format!("the adapter failed: {error}")),
    }
}

pub(super) fn hal_error(error: ftdi_embedded_hal::Error<io::Error>) -> Error {
    match error {
        ftdi_embedded_hal::Error::Io(error) | ftdi_embedded_hal::Error::Backend(error) => {
            io_error(error)
        }
        other => Error::Other(other.to_string()),
    }
}

/// Appends commands that wait for `ticks` clock periods. The clock appears on AD0 only while that
/// pin is an output.
pub(super) fn idle(commands: &mut Vec<u8>, mut ticks: u32) {
    while ticks >= 8 {
        let bytes = (ticks / 8).min(0x1_0000);
        commands.push(CLOCK_BYTES);
        commands.extend(((bytes - 1) as u16).to_le_bytes());
        ticks -= bytes * 8;
    }
    if ticks > 0 {
        commands.extend([CLOCK_BITS, ticks as u8 - 1]);
    }
}

/// The command that makes these pins of AD0 to AD7 open-drain, and all other pins push-pull.
pub(super) const fn open_drain(pins: u8) -> [u8; 3] {
    [OPEN_DRAIN, pins, 0]
}

pub(super) struct Mpsse<X: Executor + ?Sized>(pub FtHal<Device<X>>);

impl<X: Executor + ?Sized> Mpsse<X> {
    pub fn new(executor: Box<X>) -> Result<Self, Error> {
        let mut this = Self(
            FtHal::init(Device { executor, failure: None }, &MpsseSettings::default())
                .map_err(io_error)?,
        );
        let mut echo = [0; 2];
        this.exchange(vec![BOGUS], &mut echo)?;
        if echo != [0xFA, BOGUS] {
            return Err(Error::Other(
                "the adapter is not in MPSSE mode: unplug it and plug it in again".into(),
            ));
        }
        // An earlier program may have left any of these settings.
        let settings = MpsseCmdBuilder::new()
            .set_gpio_lower(0, 0)
            .set_gpio_upper(0, 0)
            .set_clock(0, Some(false))
            .disable_loopback()
            .disable_adaptive_data_clocking()
            .disable_3phase_data_clocking();
        this.send(&[settings.as_slice(), &open_drain(0)].concat())?;
        Ok(this)
    }

    pub fn send(&mut self, commands: &[u8]) -> Result<(), Error> {
        self.0.with_device(|device| device.send(commands)).map_err(io_error)
    }

    /// One USB round trip. Nothing is read until everything is written, and a chip with unread
    /// replies may stall, so the commands after the first reply must fit in the [`COMMAND_BUFFER`].
    pub fn exchange(&mut self, mut commands: Vec<u8>, replies: &mut [u8]) -> Result<(), Error> {
        commands.push(SEND_IMMEDIATE);
        self.0.with_device(|device| device.xfer(&commands, replies)).map_err(io_error)
    }
}
