//! One kind of module, where it parts from what the firmware has sent.

use super::{Speed, chips::Chips, sent::Sent};
use crate::decode::{Executed, Strobe};
use hd44780_proto::Instruction;

/// A module that ignores early strobes at some speed, or else one that accepts them all. It has
/// controllers of its own only while they differ from those of [`Sent`].
#[derive(Clone, Debug)]
pub(crate) struct Variant {
    pub speed: Option<Speed>,
    pub own: Option<Box<Chips>>,
    /// Whether it has ignored the last strobe, and the one before.
    ignored: [[bool; 2]; 2],
}

impl Variant {
    pub fn new(speed: Option<Speed>) -> Self {
        Self { speed, own: None, ignored: Default::default() }
    }

    pub fn chips<'a>(&'a self, sent: &'a Sent) -> &'a Chips {
        self.own.as_deref().unwrap_or(&sent.chips)
    }

    /// Takes a strobe before `sent` does, and returns whether it is ignored.
    #[inline]
    pub fn strobe(&mut self, strobe: &Strobe, sent: &Sent) -> bool {
        let workload = self.chips(sent).workload(strobe.controller);
        let is_ignored = self.speed.as_ref().is_some_and(|speed| workload.ignores(strobe, speed));
        if self.own.is_none() && (is_ignored || sent.spare_before(strobe).is_some()) {
            self.own = Some(Box::new(sent.chips.clone()));
        }
        if let Some(own) = self.own.as_mut().filter(|_| !is_ignored) {
            own.strobe(*strobe);
        }
        let recent = &mut self.ignored[strobe.controller.index()];
        *recent = [is_ignored, recent[0]];
        is_ignored
    }

    /// For a caller that gives it no strobes while they are all in time.
    pub fn forget_ignored(&mut self) {
        self.ignored = Default::default();
    }

    /// How many strobes it has ignored of the byte that [`Sent`] has just given.
    #[inline]
    pub fn ignored_of(&self, executed: &Executed) -> u8 {
        let [last, before] = self.ignored[executed.controller.index()].map(u8::from);
        match executed.is_spare {
            true => before,
            false => last + if executed.is_paired { before } else { 0 },
        }
    }

    /// Takes the byte that `sent` has just given. Returns whether that is a Clear in start-up which
    /// it has ignored, and for which it has only power-on to make up.
    #[inline]
    pub fn follow(&mut self, executed: &Executed, sent: &Sent) -> bool {
        let missed = self.ignored_of(executed) > 0 && executed.sent() == Instruction::Clear;
        let Some(own) = &mut self.own else { return false };
        let rests_on_power_on = missed && own.assume_cleared(executed.controller);
        self.own.take_if(|own| own.is_like(&sent.chips));
        rests_on_power_on
    }
}
