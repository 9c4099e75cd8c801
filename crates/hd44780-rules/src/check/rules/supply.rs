//! Finds a screen left blank by a setting that an HD44780 lacks, such as the voltage follower.

use crate::{
    check::{Severity, context::Context, fault::ContentFault, ledger::Ledger},
    decode::Executed,
};
use hd44780_proto::{Instruction, Time, dialect::Blank, model::Controller};

#[derive(Clone, Debug, Default)]
pub(in crate::check) struct Supply {
    /// When text was first written.
    text: Option<Time>,
    /// Text has been written while no setting kept the screen blank.
    was_shown: bool,
    graphics: Option<Time>,
    /// The capture shows the follower off, so it would also show the booster being set.
    has_seen_follower: bool,
}

impl Supply {
    #[inline]
    pub fn executed(&mut self, executed: &Executed, controller: &Controller) {
        let blank = controller.extras().blank;
        if controller.dialect().is_none() {
            return;
        }
        if matches!(executed.instruction(), Instruction::WriteData(_)) {
            self.text.get_or_insert(executed.time);
        }
        self.was_shown |= self.text.is_some() && matches!(blank, None | Some(Blank::Booster));
        self.has_seen_follower |= blank == Some(Blank::Follower);
        self.graphics = self.graphics.or((blank == Some(Blank::Graphics)).then_some(executed.time));
    }

    pub fn finish(&self, controller: &Controller, context: &Context, ledger: &mut Ledger) {
        self.graphics
            .into_iter()
            .for_each(|time| ledger.add(ContentFault::Graphics, Severity::Note, time));
        let (Some(time), extras) = (self.text, controller.extras()) else { return };
        let severity = if self.was_shown { Severity::Note } else { Severity::Error };
        match extras.blank {
            Some(Blank::Follower) => ledger.add(ContentFault::FollowerOff, severity, time),
            Some(Blank::Power) => ledger.add(ContentFault::OledOff, severity, time),
            _ => {}
        }
        // Without the booster, only a supply of 5 V is enough.
        match (extras.booster, context.bench.profile.tuning.is_low_voltage) {
            _ if !self.has_seen_follower => {}
            (None | Some(false), true) => {
                ledger.add(ContentFault::BoosterOff, Severity::Error, time)
            }
            (None, false) => ledger.add(ContentFault::BoosterOff, Severity::Warning, time),
            _ => {}
        }
    }
}
