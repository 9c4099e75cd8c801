//! A limit on the time that one call may take.

use crate::Nanos;

/// The time that a call may still spend on the bus. The first step is always allowed, so a budget
/// that is too small still makes slow progress.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Budget {
    left: Nanos,
    elapsed: Nanos,
    untouched: bool,
}

impl Budget {
    /// A budget of `limit`, for a call made at least `elapsed` after the previous one returned.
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

    /// Returns the time since the previous call and resets it to zero, so it shortens only one wait.
    pub const fn take_elapsed(&mut self) -> Nanos {
        core::mem::replace(&mut self.elapsed, Nanos::ZERO)
    }

    /// Deducts `time` if it fits in the budget, and returns whether it did.
    pub const fn spend(&mut self, time: Nanos) -> bool {
        let fits = self.untouched || time.0 <= self.left.0;
        if fits {
            (self.left, self.untouched) = (self.left.minus(time), false);
        }
        fits
    }
}
