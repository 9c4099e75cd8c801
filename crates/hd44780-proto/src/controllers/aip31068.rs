//! The AiP31068: the HD44780's instruction set with a built-in I2C interface. The figures are from
//! the datasheets of the JHD1214 and JHD1313 modules.

use crate::{
    Profile,
    dialect::{Dialect, LIKE_HD44780},
};

const DIALECT: Dialect =
    Dialect { name: "aip31068", has_wake_up: false, i2c_addresses: &[0x3E], ..LIKE_HD44780 };

impl Profile {
    /// AiP31068, as in the Grove, DFRobot Gravity and Waveshare 1602 modules.
    pub const AIP31068: Self = Self::S6A0069.with_dialect(&DIALECT);
}
