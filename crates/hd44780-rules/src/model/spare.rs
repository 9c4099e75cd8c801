//! Handles an initialisation that sends the switch to 4-bit mode as a whole byte, such as 0x20 or 0x28.
//!
//! The controller is still in 8-bit mode, and takes the high nibble as an instruction of its own. The
//! firmware is then one nibble ahead. Such drivers work because one strobe soon afterwards comes while
//! the controller is busy, and is ignored. That strobe is the spare nibble.

use hd44780_proto::{Profile, Time, Transfer, Work};

/// How long ago a lone nibble switched the interface to four bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Switch {
    /// Two bytes ago or more, or never.
    #[default]
    Past,
    /// The last strobe made the switch.
    Just,
    /// One byte ago, and that byte started this work.
    ByteAgo(Work),
}

impl Switch {
    /// The state after one more byte.
    #[inline]
    pub fn then(self, transfer: Transfer, is_lone_nibble: bool) -> Self {
        let high_nibble = Transfer { byte: transfer.byte & 0xF0, ..transfer };
        match (self, transfer.work()) {
            _ if is_lone_nibble && high_nibble == Transfer::instruction(0x20) => Self::Just,
            (Self::Just, Some(work @ (Work::Instruction | Work::ClearOrHome))) => {
                Self::ByteAgo(work)
            }
            _ => Self::Past,
        }
    }

    /// Whether a strobe with these gaps before and after it is the spare nibble. It must come while
    /// the controller is busy, and be paired with the previous strobe. The gaps show the pairing,
    /// because firmware waits longer between two bytes than between the nibbles of one.
    #[inline]
    pub fn is_followed_by_spare(self, before: Time, after: Time) -> bool {
        let work = match self {
            Self::Past => return false,
            Self::Just => Work::Instruction,
            Self::ByteAgo(work) => work,
        };
        let busy = Time::from(Profile::HD44780U.busy_time(work));
        let ends_byte = match work {
            // Hardly any firmware intends to begin with Home, so equal gaps are enough evidence.
            Work::ClearOrHome => after.0 >= before.0 - before.0 / 16,
            _ => after.0 / 3 > before.0 / 2 && before + after >= busy,
        };
        before > Time(0) && before < busy && ends_byte
    }
}
