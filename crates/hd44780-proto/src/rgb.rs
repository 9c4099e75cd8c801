//! The LED drivers for the RGB backlights of modules with a built-in I2C interface.

use crate::Nanos;

/// The brightness of red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Colour(pub [u8; 3]);

impl Colour {
    /// All three LEDs at full brightness.
    pub const WHITE: Self = Self([0xFF; 3]);
    /// All three LEDs off.
    pub const OFF: Self = Self([0; 3]);
}

/// A backlight's LED driver, which is a second device on the module's I2C bus. Each write is a register
/// number and a value. All chips but the PCA9633 are known only from their boards' drivers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct RgbChip {
    /// The name that [`Self::named`] takes.
    pub name: &'static str,
    /// The seven-bit I2C address.
    pub address: u8,
    /// The writes that initialise the chip. Wait [`Self::WAKING`] after the first.
    pub set_up: &'static [[u8; 2]],
    /// The registers of red, green and blue.
    pub colours: [u8; 3],
    /// The write that applies a new colour, if the chip needs one.
    pub update: Option<[u8; 2]>,
}

impl RgbChip {
    /// The longest wake-up time of these chips, which is that of the PCA9633's oscillator.
    pub const WAKING: Nanos = Nanos::from_micros(500);

    /// A PCA9633 at `0x60`: DFRobot's V1.0 and Waveshare's RGB module.
    pub const PCA9633: Self = Self {
        name: "pca9633",
        address: 0x60,
        set_up: &[[0x00, 0x00], [0x08, 0xFF], [0x01, 0x20]],
        colours: [0x04, 0x03, 0x02],
        update: None,
    };
    /// A PCA9632 at `0x62`: the Grove module before V5.
    pub const GROVE: Self = Self { name: "grove", address: 0x62, ..Self::PCA9633 };
    /// The Grove module from V5 on.
    pub const GROVE_V5: Self = Self {
        name: "grove-v5",
        address: 0x30,
        set_up: &[[0x00, 0x07], [0x04, 0x15]],
        colours: [0x06, 0x07, 0x08],
        update: None,
    };
    /// DFRobot's V1.1.
    pub const DFROBOT_V1_1: Self = Self {
        name: "dfrobot-v1.1",
        address: 0x6B,
        set_up: &[[0x2F, 0x00], [0x00, 0x20], [0x01, 0x00], [0x02, 0x01], [0x03, 0x04]],
        colours: [0x06, 0x05, 0x04],
        update: Some([0x07, 0xFF]),
    };
    /// DFRobot's RGB V2.0.
    pub const DFROBOT_V2: Self = Self {
        name: "dfrobot-v2",
        address: 0x2D,
        set_up: &[],
        colours: [0x01, 0x02, 0x03],
        update: None,
    };

    /// Every chip.
    pub const ALL: &[Self] =
        &[Self::PCA9633, Self::GROVE, Self::GROVE_V5, Self::DFROBOT_V1_1, Self::DFROBOT_V2];

    /// Looks up a chip by name, ignoring case.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|chip| chip.name.eq_ignore_ascii_case(name))
    }

    /// Whether the chip has the PCA9633's registers, which are documented in a datasheet.
    #[doc(hidden)]
    pub fn is_pca9633(&self) -> bool {
        self.set_up == Self::PCA9633.set_up
    }
}
