//! The parts of a session that depend on the controller's extended instruction set.

use super::{Link, Named, Session, Startup, Step};
use hd44780_proto::{
    ControllerId, Instruction, Layout, Profile, Transfer, Width,
    dialect::{Order, Tables, Task},
};

impl Session {
    // When this is inlined, a constant profile without a dialect links none of the dialect code.
    #[inline(always)]
    pub const fn set_profile(&mut self, profile: Profile) {
        self.geometry = profile.arrange(self.geometry);
        let (layout, startup): (_, Option<Startup>) = match profile.dialect {
            Some(dialect) => (dialect.layout_for(self.geometry), Some(Self::dialect_step)),
            None if profile.leading_zeros > 0 => {
                (Layout::of(self.geometry.lines()), Some(Self::step_after_zeros))
            }
            None => (Layout::of(self.geometry.lines()), None),
        };
        (self.layout, self.panel_layout, self.own_startup) = (layout, layout, startup);
        self.named = Some(Named { profile, tables: Tables::PLAIN });
    }

    /// Changes the settings that initialisation sends, if a profile was selected.
    pub fn tune(&mut self, change: impl FnOnce(&mut Profile)) {
        if let Some(named) = &mut self.named {
            change(&mut named.profile);
        }
    }

    /// Makes the next transfer reinitialise first. The power-on wait is skipped unless it was
    /// already due.
    pub fn start_again(&mut self) {
        self.running |= self.link == Link::InStep;
        self.link = Link::Lost;
    }

    /// Returns the `nth` strobe of a task, or the number of strobes if `nth` is past the end.
    pub fn order(&self, task: Task, nth: u8, width: Width) -> Result<Order, u8> {
        self.profile().order(self.geometry, self.font, width, task, nth)
    }

    fn dialect_step(&mut self, controller: ControllerId, nth: u8, width: Width) -> Option<Step> {
        self.leave_tables();
        self.layout = self.panel_layout;
        match self.order(Task::Start, nth, width) {
            Ok(order) => Some(Step::Wake(order)),
            // The dialect's sequence ended with a Function Set, so skip that configuration step.
            Err(count) => {
                self.configuration(controller, nth - count + 1, width).map(Step::Configure)
            }
        }
    }

    fn step_after_zeros(
        &mut self,
        controller: ControllerId,
        nth: u8,
        width: Width,
    ) -> Option<Step> {
        let Profile { leading_zeros, clear, .. } = *self.profile();
        match nth.checked_sub(if width == Width::Four { leading_zeros } else { 0 }) {
            Some(nth) => self.plain_step(controller, nth, width),
            None => Some(Step::Wake(Order { levels: Transfer::instruction(0x00), wait: clear })),
        }
    }

    /// Records that initialisation or a task has left the HD44780's instruction table selected.
    pub fn leave_tables(&mut self) {
        if let Some(named) = &mut self.named {
            named.tables = Tables::PLAIN;
        }
    }

    /// The standard instruction that has the same effect on the cursor and settings as a raw write.
    pub fn interpret(&mut self, transfer: Transfer) -> Instruction {
        match &mut self.named {
            Some(Named { profile: Profile { dialect: Some(dialect), .. }, tables }) => {
                tables.follow(dialect, transfer)
            }
            _ => transfer.decode(),
        }
    }
}
