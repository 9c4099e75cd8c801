//! A controller's timing and instruction set. The values for each controller are in `controllers/`.

use crate::{
    Font, Geometry, Hertz, Nanos, Tuning, Width, Work,
    dialect::{Dialect, Order, Program, Task, Waits},
};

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

    /// Returns the `nth` strobe of the dialect's sequence for `task`, or the number of strobes if
    /// `nth` is past the end. Without a dialect there are no strobes.
    #[doc(hidden)]
    pub fn order(
        &self,
        geometry: Geometry,
        font: Font,
        width: Width,
        task: Task,
        nth: u8,
    ) -> Result<Order, u8> {
        let Some(dialect) = self.dialect else { return Err(0) };
        let Self { clear, instruction, data, tuning, leading_zeros, .. } = *self;
        let mut program = Program {
            waits: Waits { wake: Self::KEPT_WAKE_WAITS, clear, instruction, data },
            tuning,
            leading_zeros,
            geometry,
            width,
            has_tall_font: dialect.has_tall_font && matches!(font, Font::Dots5x10),
            has_more_rows: dialect.has_line_for_each_row(geometry),
            wanted: nth,
            count: 0,
            found: None,
        };
        (dialect.program)(&mut program, task);
        program.found.ok_or(program.count)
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
