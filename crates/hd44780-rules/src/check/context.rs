//! What the rules need to know beside the events.

use hd44780_proto::{Expander, Geometry, Hertz, Profile, Time, Width};
use hd44780_text::Rom;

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
    /// The backpack's chip and address.
    pub backpack: Option<(Expander, u8)>,
    /// The backpack never acknowledges.
    pub unanswered: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Context {
    pub bench: Bench,
    /// Breaking this profile's execution times is an error, and the other's a warning.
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
            typical: chip_makers(profile).at(typical),
            slowest: profile.at(slowest),
            width,
        }
    }

    pub fn expander(&self) -> Option<Expander> {
        self.bench.backpack.map(|backpack| backpack.0)
    }

    /// The fastest clock that the expander is rated for.
    pub fn i2c_rating(&self) -> Hertz {
        Hertz::from_khz(if self.expander() == Some(Expander::Pcf8574) { 100 } else { 1_700 })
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
