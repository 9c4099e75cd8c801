//! Which modules are affected by a strobe that comes too early, and how.

use hd44780_proto::Hertz;

/// What goes wrong on a module's screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Damage {
    /// Only the cursor is wrong.
    Cursor,
    /// Characters or settings are missing.
    Loss,
    /// The module has fallen out of step with the firmware.
    Garbage,
}

/// The modules whose screens differ from what the firmware has sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Harm {
    pub typical: Option<Damage>,
    /// Modules whose oscillator is below this frequency.
    pub slow: Option<(Hertz, Damage)>,
    /// Modules whose oscillator is above this frequency.
    pub fast: Option<(Hertz, Damage)>,
    /// Modules that accept a strobe while they are busy.
    pub accepting: Option<Damage>,
    /// Modules that have not just been cleared by power-on.
    pub uncleared: bool,
    /// A typical module ignores the strobe, with or without harm.
    pub is_ignored: bool,
}

impl Harm {
    /// The union of both sets of modules.
    pub fn and(self, other: Self) -> Self {
        Self {
            typical: self.typical.max(other.typical),
            slow: self.slow.max(other.slow),
            fast: self.fast.into_iter().chain(other.fast).min(),
            accepting: self.accepting.max(other.accepting),
            uncleared: self.uncleared || other.uncleared,
            is_ignored: self.is_ignored || other.is_ignored,
        }
    }

    /// The damage to a typical module if there is any, or else the worst damage to another.
    pub fn damage(&self) -> Option<Damage> {
        let by_speed = [self.slow, self.fast].map(|own| Some(own?.1));
        let uncleared = self.uncleared.then_some(Damage::Loss);
        self.typical.or(by_speed.into_iter().chain([self.accepting, uncleared]).flatten().max())
    }
}
