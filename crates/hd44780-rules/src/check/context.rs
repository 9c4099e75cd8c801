//! What the rules need to know beside the events.

use crate::model::Speed;
use hd44780_proto::{Expander, Geometry, Hertz, Profile, Time, Width, dialect::Dialect};
use hd44780_text::Rom;

/// What lies between the recorded signals and the controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    /// Nothing: they are the module's lines.
    Direct,
    /// An I2C expander at this address.
    Backpack(Expander, u8),
    /// A port behind SPI.
    Spi,
    /// Its own I2C interface at this address.
    NativeI2c(u8),
}

/// The module, and how its traffic was recorded.
#[derive(Clone, Debug)]
pub struct Bench {
    /// The controller.
    pub profile: Profile,
    /// The panel, if it is known.
    pub geometry: Option<Geometry>,
    /// The character set.
    pub rom: &'static Rom,
    /// How far a measured time can be off; `None` without times.
    pub resolution: Option<Time>,
    /// The times come from edges, not from a log of bytes.
    pub waveform: bool,
    /// How the signals reach it.
    pub path: Path,
    /// The backpack never acknowledges.
    pub unanswered: bool,
    /// The screen is that of a typical module, which ignores a strobe while it is busy.
    pub ignores_early_strobes: bool,
    /// The capture may begin at any moment, unlike a simulation.
    pub may_begin_late: bool,
}

impl Bench {
    /// The speed of a typical module, if that is the one whose screen is drawn.
    pub fn speed(&self) -> Option<Speed> {
        Some(Speed::typical(self.profile, self.resolution.filter(|_| self.ignores_early_strobes)?))
    }
}

impl Speed {
    /// Of a typical module with this controller, in a capture with this resolution.
    pub fn typical(profile: Profile, resolution: Time) -> Self {
        let profile = at(chip_makers(profile), Profile::TYPICAL_OSCILLATOR);
        Self { profile, resolution, is_assumed: true }
    }
}

/// The sheets of the dialects give no range for the oscillator.
fn at(profile: Profile, oscillator: Hertz) -> Profile {
    if profile.dialect.is_some() { profile } else { profile.at(oscillator) }
}

#[derive(Clone, Debug)]
pub(super) struct Context {
    pub bench: Bench,
    /// The execution times of a typical module and of the slowest.
    pub typical: Profile,
    pub slowest: Profile,
    pub width: Width,
}

impl Context {
    /// For a module whose oscillator is `typical`, and no less than `slowest`.
    pub fn new(bench: Bench, width: Width, typical: Hertz, slowest: Hertz) -> Self {
        let profile = bench.profile;
        Self {
            bench,
            typical: at(chip_makers(profile), typical),
            slowest: at(profile, slowest),
            width,
        }
    }

    /// The fastest module that the datasheets allow.
    pub fn fastest(&self) -> Profile {
        at(self.typical, Hertz::from_khz(350))
    }

    pub fn expander(&self) -> Option<Expander> {
        if let Path::Backpack(chip, _) = self.bench.path { Some(chip) } else { None }
    }

    /// Whether the module's lines are not seen, but follow from bytes.
    pub fn is_behind_port(&self) -> bool {
        self.bench.path != Path::Direct
    }

    pub fn dialect(&self) -> Option<&'static Dialect> {
        self.bench.profile.dialect
    }

    /// What answers on the I2C bus, in a word, and its address.
    pub fn i2c_device(&self) -> (&'static str, u8) {
        match self.bench.path {
            Path::NativeI2c(address) => ("controller", address),
            Path::Backpack(_, address) => ("backpack", address),
            _ => ("backpack", 0),
        }
    }

    /// The fastest clock that the device is rated for.
    pub fn i2c_rating(&self) -> Hertz {
        Hertz::from_khz(match self.bench.path {
            Path::Backpack(Expander::Pcf8574, _) => 100,
            Path::NativeI2c(_) => 400,
            _ => 1_700,
        })
    }
}

/// Sitronix gives the ST7066U the execution times of Hitachi's original. The longer ones of its
/// profiles come from module sheets, and missing those is no error.
fn chip_makers(mut profile: Profile) -> Profile {
    let sitronix = [Profile::ST7066U, Profile::ST7066U_3V];
    if sitronix.map(|listed| listed.at(profile.oscillator)).contains(&profile) {
        let Profile { clear, instruction, data, .. } = Profile::HD44780U.at(profile.oscillator);
        (profile.clear, profile.instruction, profile.data) = (clear, instruction, data);
    }
    profile
}
