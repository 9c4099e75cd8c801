//! A limit on the time that one call may take.

use crate::Nanos;

/// The time that a call may still spend on the bus. The first step always fits, so that a budget
/// which is too small makes slow progress and not none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Budget {
    left: Nanos,
    elapsed: Nanos,
    untouched: bool,
}

impl Budget {
    /// For a call of up to `limit`, which comes at least `elapsed` after the last one returned.
    pub const fn new(limit: Nanos, elapsed: Nanos) -> Self {
        Self { left: limit, elapsed, untouched: true }
    }

    /// The time that is left.
    pub const fn left(&self) -> Nanos {
        self.left
    }

    /// Whether nothing has been spent yet.
    pub const fn is_untouched(&self) -> bool {
        self.untouched
    }

    /// The time since the last call, and zero from then on: it counts toward one wait only.
    pub const fn take_elapsed(&mut self) -> Nanos {
        core::mem::replace(&mut self.elapsed, Nanos::ZERO)
    }

    /// Pays for a step, and returns whether it fits.
    pub const fn spend(&mut self, time: Nanos) -> bool {
        let fits = self.untouched || time.0 <= self.left.0;
        if fits {
            (self.left, self.untouched) = (self.left.minus(time), false);
        }
        fits
    }
}
