//! The times of one strobe, where the lines change as fast as they are told to.

use crate::Strobe;
use hd44780_proto::{Access, Nanos, Profile};

/// How long a strobe holds the old lines, then the new RS and RW, and then E high.
pub struct Phases {
    pub low: Nanos,
    pub setup: Nanos,
    pub high: Nanos,
}

impl Phases {
    /// `is_selected` says that RS and RW stay as they are.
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
