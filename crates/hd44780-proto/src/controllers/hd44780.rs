//! The HD44780, and the compatible controllers that differ from it only in timing.

use crate::{Nanos, Profile, Tuning};

impl Profile {
    /// Hitachi's original at 4.5 to 5.5 V. Its datasheet gives no time for Clear, so Home's is used.
    pub const HD44780U: Self = Self {
        name: "hd44780u",
        cycle: Nanos(500),
        write_pulse: Nanos(230),
        read_pulse: Nanos(230),
        address_setup: Nanos(40),
        address_hold: Nanos(10),
        data_setup: Nanos(80),
        data_hold: Nanos(10),
        read_delay: Nanos(160),
        power_on: Nanos::from_millis(15),
        clear: Nanos::from_micros(1_520),
        instruction: Nanos::from_micros(37),
        data: Nanos::from_micros(37),
        oscillator: Self::TYPICAL_OSCILLATOR,
        leading_zeros: 0,
        tuning: Tuning { contrast: None, font_table: 0, is_low_voltage: false, has_icons: false },
        dialect: None,
    };

    /// Hitachi's original at 2.7 to 4.5 V.
    pub const HD44780U_3V: Self = Self {
        name: "hd44780u-3v",
        cycle: Nanos(1_000),
        write_pulse: Nanos(450),
        read_pulse: Nanos(450),
        address_setup: Nanos(60),
        address_hold: Nanos(20),
        data_setup: Nanos(195),
        read_delay: Nanos(360),
        power_on: Nanos::from_millis(40),
        ..Self::HD44780U
    };

    /// Samsung S6A0069, as in the GDM2004D and DSP-1165. Those modules' datasheets give no power-on
    /// wait, so this uses the one that drivers quote from Samsung's datasheet.
    pub const S6A0069: Self = Self {
        name: "s6a0069",
        read_delay: Nanos(120),
        power_on: Nanos::from_millis(30),
        clear: Nanos::from_micros(1_530),
        instruction: Nanos::from_micros(39),
        data: Nanos::from_micros(43),
        ..Self::HD44780U
    };

    /// Sunplus SPLC780D, as in the J2004A.
    pub const SPLC780D: Self = Self {
        name: "splc780d",
        read_delay: Nanos(120),
        instruction: Nanos::from_micros(38),
        data: Nanos::from_micros(38),
        ..Self::HD44780U
    };

    /// Sitronix ST7066U at 5 V, as in the GDM1602K. The execution times are that module's, a little
    /// longer than the chip's own 37 µs and 1.52 ms. The power-on wait is the one that drivers
    /// quote from Sitronix's datasheet.
    pub const ST7066U: Self = Self {
        name: "st7066u",
        cycle: Nanos(1_200),
        write_pulse: Nanos(140),
        read_pulse: Nanos(140),
        address_setup: Nanos(0),
        data_setup: Nanos(40),
        read_delay: Nanos(100),
        power_on: Nanos::from_millis(40),
        ..Self::S6A0069
    };

    /// Sitronix ST7066U at 3.3 V, as in the C204C.
    pub const ST7066U_3V: Self = Self {
        name: "st7066u-3v",
        write_pulse: Nanos(460),
        read_pulse: Nanos(480),
        data_setup: Nanos(80),
        read_delay: Nanos(320),
        ..Self::ST7066U
    };

    /// Samsung KS0070B, as in the EDM1602. That module's datasheet gives no execution times, so
    /// these are the slowest of the other controllers'.
    pub const KS0070B: Self = Self {
        name: "ks0070b",
        cycle: Nanos(1_000),
        write_pulse: Nanos(450),
        read_pulse: Nanos(450),
        address_setup: Nanos(140),
        data_setup: Nanos(195),
        read_delay: Nanos(320),
        ..Self::S6A0069
    };

    const STRICTEST: Self = Self {
        name: "any",
        address_setup: Self::KS0070B.address_setup,
        address_hold: Self::HD44780U_3V.address_hold,
        data_setup: Self::KS0070B.data_setup,
        read_delay: Self::HD44780U_3V.read_delay,
        ..Self::ST7066U_3V
    };

    /// Slow enough for every listed controller that has no [dialect](Self::dialect), at the slowest
    /// oscillator.
    pub const ANY: Self = Self::STRICTEST.at(Self::SLOWEST_OSCILLATOR);
}

impl Default for Profile {
    fn default() -> Self {
        Self::ANY
    }
}
