//! The chip's pins as a [`Port`].

use super::{
    link,
    mpsse::{Cycles, Device, Executor, Mpsse, hal_error, idle},
};
use crate::{Error, pins::Port};
use embedded_hal::{delay::DelayNs, digital::OutputPin as _};
use ftdi_embedded_hal::{FtHal, OutputPin, ftdi_mpsse::MpsseCmdBuilder};
use hd44780_proto::{Line, Nanos, PinMap};
use std::collections::{BTreeMap, btree_map::Entry};

const TICK_NANOS: u32 = 100;
/// A batch is sent once it takes this long to run, well within the USB timeout.
const LONGEST_BATCH_NANOS: u32 = 200_000_000;

/// Checks that the chip can drive this bus, and brings the E lines low. Returns the mask of the E lines.
pub(super) fn prepare<X: Executor + ?Sized>(
    mpsse: &mut Mpsse<X>,
    map: PinMap,
) -> Result<u16, Error> {
    if map.connected().any(|(_, pin)| !(1..16).contains(&pin)) {
        return Err(Error::Unsupported(
            "use pins 1 to 7 for AD1 to AD7 and 8 to 15 for AC0 to AC7; AD0 carries the clock"
                .into(),
        ));
    }
    let mask = |lines: &[Line]| {
        lines.iter().filter_map(|&line| map.pin(line)).fold(0u16, |mask, pin| mask | 1 << pin)
    };
    let enables = mask(&[Line::E, Line::E2]);
    let [lower, upper] = (enables | mask(&[Line::Rs])).to_le_bytes();
    let mut commands = Cycles::at_least(Nanos(TICK_NANOS / 2)).as_half_period();
    commands.extend(MpsseCmdBuilder::new().set_gpio_upper(0, upper).as_slice());
    mpsse.send(&commands)?;
    if map.connected().filter(|(_, pin)| matches!(pin, 1 | 2)).count() > 1 {
        link::ensure_absent(mpsse, enables as u8, lower)?;
    }
    Ok(enables)
}

/// Queues pin changes and waits as commands, so that the chip's own clock times them.
pub(super) struct Batched<X: Executor + ?Sized> {
    mpsse: Mpsse<X>,
    commands: Vec<u8>,
    nanos: u32,
    levels: u16,
    outputs: u16,
}

impl<X: Executor + ?Sized> Batched<X> {
    /// `outputs` is the mask of pins that are already driven low.
    pub fn new(mpsse: Mpsse<X>, outputs: u16) -> Self {
        Self { mpsse, commands: Vec::new(), nanos: 0, levels: 0, outputs }
    }

    /// Sends the batch and then reads all pins, which also confirms that the batch has run.
    fn run(&mut self) -> Result<u16, Error> {
        let (mut commands, mut levels) = (std::mem::take(&mut self.commands), [0; 2]);
        commands.extend(MpsseCmdBuilder::new().gpio_lower().gpio_upper().as_slice());
        self.nanos = 0;
        self.mpsse.exchange(commands, &mut levels).map(|()| u16::from_le_bytes(levels))
    }
}

impl<X: Executor + ?Sized> Port for Batched<X> {
    const READABLE: bool = true;

    fn set(&mut self, pin: u8, level: Option<bool>) -> Result<(), Error> {
        if self.nanos > LONGEST_BATCH_NANOS {
            self.run()?;
        }
        let with = |mask: u16, bit: bool| mask & !(1 << pin) | u16::from(bit) << pin;
        (self.levels, self.outputs) =
            (with(self.levels, level == Some(true)), with(self.outputs, level.is_some()));
        let ([low, high], [low_outputs, high_outputs]) =
            (self.levels.to_le_bytes(), self.outputs.to_le_bytes());
        let commands = MpsseCmdBuilder::new();
        self.commands.extend(
            if pin < 8 {
                commands.set_gpio_lower(low, low_outputs)
            } else {
                commands.set_gpio_upper(high, high_outputs)
            }
            .as_slice(),
        );
        Ok(())
    }

    fn get(&mut self, pins: &[u8]) -> Result<u8, Error> {
        let levels = self.run()?;
        Ok(pins.iter().rev().fold(0, |byte, pin| byte << 1 | (levels >> pin & 1) as u8))
    }

    fn wait(&mut self, nanos: u32) {
        self.nanos = self.nanos.saturating_add(nanos);
        idle(&mut self.commands, nanos.div_ceil(TICK_NANOS));
    }

    fn flush(&mut self) -> Result<(), Error> {
        if self.commands.is_empty() { Ok(()) } else { self.run().map(drop) }
    }
}

/// The HAL's own pins, which cannot change direction.
pub(super) struct Plain<X: Executor + ?Sized, D> {
    mpsse: Mpsse<X>,
    delay: D,
    /// The HAL panics if a pin is claimed twice.
    pins: BTreeMap<u8, OutputPin<Device<X>>>,
}

impl<X: Executor + ?Sized, D> Plain<X, D> {
    pub fn new(mpsse: Mpsse<X>, delay: D) -> Self {
        Self { mpsse, delay, pins: BTreeMap::new() }
    }
}

impl<X: Executor + ?Sized, D: DelayNs + 'static> Port for Plain<X, D> {
    const READABLE: bool = false;

    fn set(&mut self, pin: u8, level: Option<bool>) -> Result<(), Error> {
        let claims = [
            FtHal::ad0,
            FtHal::ad1,
            FtHal::ad2,
            FtHal::ad3,
            FtHal::ad4,
            FtHal::ad5,
            FtHal::ad6,
            FtHal::ad7,
            FtHal::c0,
            FtHal::c1,
            FtHal::c2,
            FtHal::c3,
            FtHal::c4,
            FtHal::c5,
            FtHal::c6,
            FtHal::c7,
        ];
        let output = match self.pins.entry(pin) {
            Entry::Occupied(claimed) => claimed.into_mut(),
            Entry::Vacant(free) => {
                free.insert(claims[usize::from(pin & 15)](&self.mpsse.0).map_err(hal_error)?)
            }
        };
        output.set_state((level == Some(true)).into()).map_err(hal_error)
    }

    fn get(&mut self, _: &[u8]) -> Result<u8, Error> {
        Err(Error::Unsupported("the HAL's plain pins cannot read".into()))
    }

    fn wait(&mut self, nanos: u32) {
        self.delay.delay_ns(nanos);
    }
}
