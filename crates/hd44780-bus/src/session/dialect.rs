//! What a controller's dialect changes in a session.

use super::{Link, Session, startup::Step};
use hd44780_proto::{
    ControllerId, Instruction, Layout, Profile, Transfer, Width,
    dialect::{Order, Program, Tables, Task},
};

/// Gives the `nth` step of a controller's start-up on a bus of some width.
pub type Startup = fn(&mut Session, ControllerId, u8, Width) -> Option<Step>;

/// The controller that the user has named.
#[derive(Clone, Debug)]
pub struct Named {
    pub profile: Profile,
    tables: Tables,
}

impl Session {
    // Inlined, a constant profile without a dialect leaves none of this in the firmware.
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

    /// Changes what start-up sets, if there is a profile.
    pub fn tune(&mut self, change: impl FnOnce(&mut Profile)) {
        if let Some(named) = &mut self.named {
            change(&mut named.profile);
        }
    }

    /// Makes the next transfer begin with start-up, which waits for power only if it would anyway.
    pub fn start_again(&mut self) {
        self.running |= self.link == Link::InStep;
        self.link = Link::Lost;
    }

    /// The `nth` strobe of a task, or else how many it has.
    pub fn order(&self, task: Task, nth: u8, width: Width) -> Result<Order, u8> {
        Program::new(self.profile(), self.geometry, self.font, width).nth(task, nth)
    }

    fn dialect_step(&mut self, controller: ControllerId, nth: u8, width: Width) -> Option<Step> {
        self.leave_tables();
        self.layout = self.panel_layout;
        match self.order(Task::Start, nth, width) {
            Ok(order) => Some(Step::Wake(order)),
            // It has ended with the Function Set.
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

    /// Notes that a dialect's start-up or task has put the HD44780's table in use.
    pub fn leave_tables(&mut self) {
        if let Some(named) = &mut self.named {
            named.tables = Tables::PLAIN;
        }
    }

    /// What a write from outside does to the cursor and the settings.
    pub fn interpret(&mut self, transfer: Transfer) -> Instruction {
        match &mut self.named {
            Some(Named { profile: Profile { dialect: Some(dialect), .. }, tables }) => {
                tables.follow(dialect, transfer)
            }
            _ => transfer.decode(),
        }
    }
}
