//! I2C clock timing (NXP UM10204, tables 10 and 12).

use crate::{Error, ft232h::mpsse::Cycles};
use hd44780_proto::{Hertz, Nanos};

/// Each mode's highest clock, and its minimum SCL high, SCL low and data setup times in nanoseconds. Two
/// phases are enough for every setup and hold time around START and STOP, while SCL is high.
const MODES: [(Hertz, [u32; 3]); 4] = [
    (Hertz::from_khz(100), [4_000, 4_700, 250]),
    (Hertz::from_khz(400), [600, 1_300, 100]),
    (Hertz::from_khz(1_000), [260, 500, 50]),
    (Hertz::from_khz(3_400), [60, 160, 10]),
];
const SLOWEST: Hertz = Hertz::from_khz(10);

/// A bit has three equal phases: data is set up, SCL is high, and data is held. So between two
/// bits SCL is low for two phases, but after START and before STOP for only one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    pub phase: Cycles,
    /// The longer phase used for a bit that is next to START or STOP.
    pub long_phase: Cycles,
    pub setup: Cycles,
}

impl Pace {
    /// The fastest timing that does not exceed `clock` and meets the limits of that clock's I2C mode.
    pub fn within(clock: Hertz) -> Result<Self, Error> {
        let mode = MODES.iter().find(|mode| (SLOWEST.0..=mode.0.0).contains(&clock.0));
        let [high, low, setup] =
            mode.map(|mode| mode.1.map(|nanos| Cycles::at_least(Nanos(nanos)))).ok_or_else(
                || Error::Unsupported("the I2C clock must be from 10 kHz to 3.4 MHz".into()),
            )?;
        let phase = Cycles(Cycles::at_least(clock.period()).0.div_ceil(3)).max(high);
        Ok(Self { phase, long_phase: phase.max(low), setup })
    }

    /// The same timing with long phases for every bit.
    pub fn even(self) -> Self {
        Self { phase: self.long_phase, ..self }
    }

    /// The resulting clock frequency, rounded up.
    pub fn clock(self) -> Hertz {
        Hertz(1_000_000_000u32.div_ceil(Cycles(3 * self.phase.0).time().0))
    }
}
