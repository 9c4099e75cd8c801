use crate::{Profile, Time, Work};

/// The last operation that made a controller busy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Busy {
    /// The kind of operation.
    pub work: Work,
    /// When it started: the falling edge of E, or power-on.
    pub since: Time,
}

impl Busy {
    /// When the busy flag clears on a controller with this timing.
    pub fn until(self, profile: &Profile) -> Time {
        self.since + profile.busy_time(self.work).into()
    }
}
