//! Durations, instants and frequencies.

use core::fmt;

/// A short duration in nanoseconds, up to 4.29 s. Datasheet limits have this type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Nanos(pub u32);

impl Nanos {
    /// No time at all.
    pub const ZERO: Self = Self(0);

    /// From microseconds, saturating.
    pub const fn from_micros(micros: u32) -> Self {
        Self(micros.saturating_mul(1_000))
    }

    /// From milliseconds, saturating.
    pub const fn from_millis(millis: u32) -> Self {
        Self(millis.saturating_mul(1_000_000))
    }

    /// The sum, saturating.
    #[must_use]
    pub const fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    /// The difference, or zero if `other` is longer.
    #[must_use]
    pub const fn minus(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl fmt::Display for Nanos {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Time::from(*self).fmt(f)
    }
}

/// Nanoseconds on a capture's or a simulator's clock, or the distance between two such instants.
/// It is negative before an analyzer's trigger.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Time(pub i64);

impl From<Nanos> for Time {
    fn from(nanos: Nanos) -> Self {
        Self(nanos.0.into())
    }
}

impl core::ops::Add for Time {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl core::ops::Sub for Time {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

/// Prints in the largest unit that fits, with at most three decimals: `1.52 ms`.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 < 0 {
            f.write_str("-")?;
        }
        scaled(f, self.0.unsigned_abs(), ["ns", "µs", "ms", "s"])
    }
}

/// A frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Hertz(pub u32);

impl Hertz {
    /// From kilohertz, saturating.
    pub const fn from_khz(khz: u32) -> Self {
        Self(khz.saturating_mul(1_000))
    }

    /// One period, rounded down. 0 Hz is treated as 1 Hz.
    #[inline(always)]
    pub const fn period(self) -> Nanos {
        Nanos(1_000_000_000 / if self.0 == 0 { 1 } else { self.0 })
    }
}

impl fmt::Display for Hertz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        scaled(f, self.0.into(), ["Hz", "kHz", "MHz", "GHz"])
    }
}

fn scaled(f: &mut fmt::Formatter<'_>, value: u64, units: [&str; 4]) -> fmt::Result {
    let step = (value.max(1).ilog10() / 3).min(3);
    let scale = 1_000u64.pow(step);
    write!(f, "{}", value / scale)?;
    let (mut fraction, mut digits) = (value % scale * 1_000 / scale, 3);
    if fraction != 0 {
        while fraction % 10 == 0 {
            fraction /= 10;
            digits -= 1;
        }
        write!(f, ".{fraction:0digits$}")?;
    }
    write!(f, " {}", units[step as usize])
}
