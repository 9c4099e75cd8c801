//! Whether a controller is busy when a strobe comes.

use crate::decode::{Executed, Strobe};
use hd44780_proto::{
    Access, Profile, Register, Time, Transfer, Work, dialect::Dialect, model::Busy,
};

/// The execution times of a module that ignores strobes while it is busy.
#[derive(Clone, Copy, Debug)]
pub struct Speed {
    pub(crate) profile: Profile,
    /// The largest error of a measured time. A strobe counts as early only if it certainly is.
    pub(crate) resolution: Time,
    /// The profile is an assumption, so a busy flag that reads as set overrides it.
    pub(crate) is_assumed: bool,
}

impl Speed {
    /// The exactly known speed of a simulated module.
    pub fn known(profile: Profile) -> Self {
        Self { profile, resolution: Time(0), is_assumed: false }
    }
}

/// The last work that a controller was given, and what its busy flag has shown since.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Workload {
    pub busy: Option<Busy>,
    /// No datasheet says how long that work takes.
    pub is_untimed: bool,
    /// When the busy flag was last read, if it was set.
    pub flagged: Option<Time>,
}

impl Workload {
    pub fn power_on(since: Time, dialect: Option<&Dialect>) -> Self {
        let is_untimed = dialect.is_some_and(|dialect| !dialect.has_power_on_wait());
        Self { busy: Some(Busy { work: Work::Reset, since }), is_untimed, flagged: None }
    }

    /// Records a byte that the controller has executed.
    #[inline]
    pub fn take(&mut self, executed: &Executed, dialect: Option<&Dialect>) {
        // An extended instruction or its parameter is not a Clear, whatever its value.
        let byte = if executed.is_foreign() { 0xFF } else { executed.transfer.byte };
        let transfer = Transfer { byte, ..executed.transfer };
        match (transfer.work(), byte) {
            (Some(work), _) => {
                let is_untimed = dialect.is_some_and(|dialect| !dialect.is_timed(transfer));
                *self = Self {
                    busy: Some(Busy { work, since: executed.time }),
                    is_untimed,
                    flagged: None,
                };
            }
            (None, _) if executed.known & 0x80 == 0 => self.flagged = None,
            (None, ..0x80) => (self.busy, self.flagged) = (None, None),
            // 0xFF comes from the pull-ups: no controller has its address counter at 0x7F.
            (None, 0xFF) => {}
            (None, _) => self.flagged = Some(executed.began).filter(|_| !executed.torn),
        }
    }

    /// Whether a module of this speed ignores the strobe. A status read is never ignored.
    #[inline]
    pub fn ignores(&self, strobe: &Strobe, speed: &Speed) -> bool {
        if (strobe.levels.register, strobe.levels.access) == (Register::Instruction, Access::Read) {
            return false;
        }
        let is_before = |end: Time| strobe.time < end && strobe.time + speed.resolution <= end;
        let end = self.busy.filter(|_| !self.is_untimed).map(|busy| busy.until(&speed.profile));
        // A module that is busy for longer than assumed is given one more instruction's time.
        let overdue =
            self.flagged.filter(|&read| speed.is_assumed && end.is_none_or(|end| end < read));
        overdue.map(|read| read + speed.profile.instruction.into()).or(end).is_some_and(is_before)
    }
}
