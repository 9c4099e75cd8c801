//! Each controller's timing, from its datasheet.

use crate::{Geometry, Hertz, Nanos, dialect::Dialect};

/// Something that keeps a controller busy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Work {
    /// The internal reset after power-on.
    Reset,
    /// Clear or Home.
    ClearOrHome,
    /// Any other instruction.
    Instruction,
    /// A RAM read or write.
    Data,
}

/// The [`Dialect`] settings that a driver sends during initialisation and again after each error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Tuning {
    /// The contrast, up to [`Dialect::most_contrast`]; `None` for a value that suits most modules.
    pub contrast: Option<u8>,
    /// The font table, which must be below [`Dialect::font_tables`].
    pub font_table: u8,
    /// The supply is about 3.3 V and not 5 V.
    pub is_low_voltage: bool,
    /// The icons are switched on.
    pub has_icons: bool,
}

/// A controller's timing and instruction set. Bus timings are minimums unless stated otherwise.
///
/// For a controller that is not listed, copy the closest profile and change its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Profile {
    /// The name that [`Self::named`] takes.
    pub name: &'static str,
    /// The E cycle time, from one rising edge to the next.
    pub cycle: Nanos,
    /// How long E is high in a write.
    pub write_pulse: Nanos,
    /// How long E is high in a read.
    pub read_pulse: Nanos,
    /// How long RS and RW are stable before E rises.
    pub address_setup: Nanos,
    /// How long RS and RW are stable after E falls.
    pub address_hold: Nanos,
    /// How long data is stable before E falls.
    pub data_setup: Nanos,
    /// How long data is stable after E falls.
    pub data_hold: Nanos,
    /// The longest time from E rising until read data is valid.
    pub read_delay: Nanos,
    /// The wait from power-on to the first instruction.
    pub power_on: Nanos,
    /// The execution time of Clear and Home.
    pub clear: Nanos,
    /// The execution time of any other instruction.
    pub instruction: Nanos,
    /// The execution time of a RAM read or write.
    pub data: Nanos,
    /// The oscillator frequency at which the execution times apply.
    pub oscillator: Hertz,
    /// How many zero nibbles a 4-bit interface needs before initialisation.
    pub leading_zeros: u8,
    /// The settings of the extended instruction set.
    pub tuning: Tuning,
    /// How the controller differs from an HD44780; `None` if only its timing does.
    pub dialect: Option<&'static Dialect>,
}

impl Profile {
    /// The oscillator at which the datasheets give execution times.
    pub const TYPICAL_OSCILLATOR: Hertz = Hertz::from_khz(270);
    /// The slowest oscillator that the datasheets allow.
    pub const SLOWEST_OSCILLATOR: Hertz = Hertz::from_khz(190);
    /// The waits after the first and second Function Set of initialisation (figures 23 and 24).
    pub const WAKE_WAITS: [Nanos; 2] = [Nanos::from_micros(4_100), Nanos::from_micros(100)];
    /// [`Self::WAKE_WAITS`] plus the margin that a driver adds. The datasheet says "more than", and
    /// the margin lets a capture show that the wait was long enough.
    pub const KEPT_WAKE_WAITS: [Nanos; 2] = {
        let margin = Nanos::from_micros(50);
        [Self::WAKE_WAITS[0].plus(margin), Self::WAKE_WAITS[1].plus(margin)]
    };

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

    /// Slow enough for every listed controller that has no [`Dialect`], at the slowest oscillator.
    pub const ANY: Self = Self::STRICTEST.at(Self::SLOWEST_OSCILLATOR);

    /// Every profile.
    pub const ALL: &[Self] = &[
        Self::HD44780U,
        Self::HD44780U_3V,
        Self::S6A0069,
        Self::SPLC780D,
        Self::ST7066U,
        Self::ST7066U_3V,
        Self::KS0070B,
        Self::WS0010,
        Self::ANY,
        Self::AIP31068,
        Self::ST7032,
        Self::ST7032_3V,
        Self::ST7036,
        Self::ST7036_3V,
        Self::US2066,
        Self::US2066_3V,
        Self::SSD1311,
        Self::KS0073,
    ];

    /// Looks up a profile by name, ignoring case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|profile| profile.name.eq_ignore_ascii_case(name))
    }

    pub(crate) const fn with_dialect(self, dialect: &'static Dialect) -> Self {
        Self { name: dialect.name(), dialect: Some(dialect), ..self }
    }

    pub(crate) const fn at_low_voltage(self, name: &'static str) -> Self {
        Self { name, tuning: Tuning { is_low_voltage: true, ..self.tuning }, ..self }
    }

    /// Sets the contrast, on controllers that set it in software.
    #[must_use]
    pub const fn with_contrast(self, contrast: u8) -> Self {
        Self { tuning: Tuning { contrast: Some(contrast), ..self.tuning }, ..self }
    }

    /// Selects the font table, on controllers that have several.
    #[must_use]
    pub const fn with_font_table(self, font_table: u8) -> Self {
        Self { tuning: Tuning { font_table, ..self.tuning }, ..self }
    }

    /// The name that `hd44780-text` uses for this controller's ROM, if the profile determines it.
    pub fn rom(&self) -> Option<&'static str> {
        self.dialect?.rom(self.tuning.font_table)
    }

    /// Returns `geometry` with this controller's row addresses. For example, the rows of a 20x4
    /// start at `00`, `20`, `40` and `60` on a US2066.
    pub const fn arrange(&self, geometry: Geometry) -> Geometry {
        match self.dialect {
            Some(dialect) if dialect.has_line_for_each_row(geometry) => {
                geometry.on(dialect.layout_for(geometry))
            }
            _ => geometry,
        }
    }

    /// Scales the execution times to another oscillator frequency. Bus timings do not change.
    #[must_use]
    pub const fn at(self, oscillator: Hertz) -> Self {
        const fn scale(time: Nanos, from: Hertz, to: Hertz) -> Nanos {
            let to = if to.0 == 0 { 1 } else { to.0 as u64 };
            let scaled = (time.0 as u64 * from.0 as u64).div_ceil(to);
            Nanos(if scaled > u32::MAX as u64 { u32::MAX } else { scaled as u32 })
        }
        Self {
            clear: scale(self.clear, self.oscillator, oscillator),
            instruction: scale(self.instruction, self.oscillator, oscillator),
            data: scale(self.data, self.oscillator, oscillator),
            oscillator,
            ..self
        }
    }

    /// How long `work` keeps the busy flag set.
    pub const fn busy_time(&self, work: Work) -> Nanos {
        match work {
            Work::Reset => Nanos::from_millis(10),
            Work::ClearOrHome => self.clear,
            Work::Instruction => self.instruction,
            Work::Data => self.data,
        }
    }
}

impl Default for Profile {
    fn default() -> Self {
        Self::ANY
    }
}
