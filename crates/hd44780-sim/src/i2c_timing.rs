//! The I2C specification's minimum times (NXP UM10204, tables 10 and 12).

use hd44780_proto::{Hertz, Nanos, Time};
use std::fmt;

/// The highest clock of Standard-mode, Fast-mode and Fast-mode Plus. Beyond is High-speed mode.
const MODES: [Hertz; 3] = [Hertz::from_khz(100), Hertz::from_khz(400), Hertz::from_khz(1_000)];

/// A timing parameter's name, and its minimum in each mode, in nanoseconds.
type Limit = (&'static str, [u32; 4]);

const LOW: Limit = ("tLOW", [4_700, 1_300, 500, 160]);
const HIGH: Limit = ("tHIGH", [4_000, 600, 260, 60]);
const START_SETUP: Limit = ("tSU;STA", [4_700, 600, 260, 160]);
const START_HOLD: Limit = ("tHD;STA", [4_000, 600, 260, 160]);
const DATA_SETUP: Limit = ("tSU;DAT", [250, 100, 50, 10]);
const STOP_SETUP: Limit = ("tSU;STO", [4_000, 600, 260, 160]);
const BUS_FREE: Limit = ("tBUF", [4_700, 1_300, 500, 0]);

/// An I2C timing parameter that was below its minimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct I2cViolation {
    /// The parameter's name in the I2C specification, such as `tLOW`.
    pub name: &'static str,
    /// When the shortest occurrence ended.
    pub time: Time,
    /// The duration of the shortest occurrence.
    pub measured: Time,
    /// The minimum that the bus's mode allows.
    pub required: Time,
}

impl fmt::Display for I2cViolation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, time, measured, required } = self;
        write!(f, "at {time}, I2C's {name} is {measured} and must be {required}")
    }
}

/// Checks the timing of the host's edges. Each `Time` field is the latest edge of that kind.
#[derive(Debug, Default)]
pub(crate) struct Timing {
    mode: usize,
    scl_rise: Option<Time>,
    scl_fall: Option<Time>,
    data_change: Option<Time>,
    start: Option<Time>,
    stop: Option<Time>,
    pub violations: Vec<I2cViolation>,
}

impl Timing {
    pub fn new(clock: Hertz) -> Self {
        Self { mode: MODES.iter().filter(|highest| clock.0 > highest.0).count(), ..Self::default() }
    }

    pub fn scl_changed(&mut self, high: bool, now: Time) {
        if high {
            self.check(LOW, self.scl_fall, now);
            self.check(DATA_SETUP, self.data_change, now);
            self.scl_rise = Some(now);
        } else {
            self.check(HIGH, self.scl_rise, now);
            self.check(START_HOLD, self.start, now);
            self.scl_fall = Some(now);
        }
    }

    pub fn sda_changed(&mut self, high: bool, scl: bool, now: Time) {
        match (scl, high) {
            (false, _) => self.data_change = Some(now),
            (true, false) => {
                self.check(START_SETUP, self.scl_rise, now);
                self.check(BUS_FREE, self.stop, now);
                self.start = Some(now);
            }
            (true, true) => {
                self.check(STOP_SETUP, self.scl_rise, now);
                self.stop = Some(now);
            }
        }
    }

    fn check(&mut self, (name, least): Limit, since: Option<Time>, time: Time) {
        let required = Nanos(least[self.mode]).into();
        let Some(measured) = since.map(|since| time - since).filter(|&took| took < required) else {
            return;
        };
        let violation = I2cViolation { name, time, measured, required };
        match self.violations.iter_mut().find(|known| known.name == name) {
            Some(known) if measured < known.measured => *known = violation,
            Some(_) => {}
            None => self.violations.push(violation),
        }
    }
}
