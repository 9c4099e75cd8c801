//! The timing of one strobe, for transports whose pins change without bus delay.

use crate::Strobe;
use hd44780_proto::{Access, Nanos, Profile};

/// How long to hold the previous levels (`low`), the new RS and RW (`setup`), and E high (`high`).
pub struct Phases {
    pub low: Nanos,
    pub setup: Nanos,
    pub high: Nanos,
}

impl Phases {
    /// `is_selected` means that RS and RW already have the right levels.
    #[inline]
    pub fn new(strobe: Strobe, access: Access, is_selected: bool, profile: &Profile) -> Self {
        let shortest = profile.write_pulse.max(profile.data_setup);
        let (high, owed) = match access {
            Access::Write => (shortest, strobe.after.minus(shortest)),
            Access::Read => {
                (profile.read_pulse.max(profile.read_delay).max(shortest), strobe.after)
            }
        };
        let setup = if is_selected { Nanos::ZERO } else { profile.address_setup };
        let low = owed.max(profile.cycle.minus(shortest)).minus(setup);
        Self { low: low.max(profile.address_hold).max(profile.data_hold), setup, high }
    }
}
