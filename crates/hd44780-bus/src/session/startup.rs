//! Initialisation from any state (HD44780U datasheet, figures 23 and 24).
//!
//! The controller may be in 8-bit mode, in 4-bit mode, or halfway through a byte. Sending the
//! nibble `0x3` three times leaves it in 8-bit mode in each case. Halfway through a byte, the first
//! nibble completes an unknown instruction, possibly Home; the 4.1 ms wait after it covers that.

use super::{Link, Session, Step};
use hd44780_proto::{
    ControllerId, Direction, DisplayControl, Instruction, Lines, Nanos, Profile, Transfer, Width,
    dialect::Order,
};

const FIRST_WAIT: Nanos = Profile::KEPT_WAKE_WAITS[0];
pub const SECOND_WAIT: Nanos = Profile::KEPT_WAKE_WAITS[1];

impl Session {
    /// The `nth` step of a controller's initialisation.
    #[inline(never)]
    pub fn startup_step(
        &mut self,
        controller: ControllerId,
        nth: u8,
        width: Width,
    ) -> Option<Step> {
        match self.own_startup {
            Some(own) => own(self, controller, nth, width),
            None => self.plain_step(controller, nth, width),
        }
    }

    pub(super) fn plain_step(
        &self,
        controller: ControllerId,
        nth: u8,
        width: Width,
    ) -> Option<Step> {
        let profile = self.profile();
        // On an 8-bit bus a running module obeys N here, and would briefly show one line if N were clear.
        let keeps_lines = width == Width::Eight && !self.cold && self.lines() == Lines::Two;
        let (wake, wakes) =
            (if keeps_lines { 0x38 } else { 0x30 }, if width == Width::Four { 4 } else { 3 });
        let (byte, wait) = match nth {
            0 => (wake, profile.clear.max(FIRST_WAIT)),
            1 => (wake, SECOND_WAIT),
            2 => (wake, profile.instruction),
            3 if width == Width::Four => (0x20, profile.instruction),
            _ => return self.configuration(controller, nth - wakes, width).map(Step::Configure),
        };
        Some(Step::Wake(Order { levels: Transfer::instruction(byte), wait }))
    }

    /// The `nth` instruction after the wake-up. A cold start clears the module; a warm start
    /// restores the settings and keeps the screen contents.
    pub(super) fn configuration(
        &self,
        controller: ControllerId,
        nth: u8,
        width: Width,
    ) -> Option<Instruction> {
        let settings = self.of(controller);
        Some(match nth {
            0 => self.function_set(width),
            1 if self.cold => Instruction::DisplayControl(DisplayControl::OFF),
            1 => Instruction::Home,
            2 if self.cold => Instruction::Clear,
            2 => Instruction::SetDdramAddress(settings.cursor),
            3 => Instruction::EntryMode(settings.entry),
            4 => Instruction::DisplayControl(settings.control),
            _ if nth - 5 < settings.shift => Instruction::ShiftDisplay(Direction::Left),
            _ => return None,
        })
    }

    /// Notes that the `nth` step is done.
    pub fn finish_startup_step(&mut self, controller: ControllerId, nth: u8, width: Width) {
        // Initialisation returns the address counter to DDRAM, even after an interrupted CGRAM write.
        self.of_mut(controller).in_cgram = false;
        let next = nth.wrapping_add(1);
        self.link = if self.startup_step(controller, next, width).is_some() {
            Link::Starting(controller, next)
        } else if controller == ControllerId::First && self.geometry.controllers().len() > 1 {
            Link::Starting(ControllerId::Second, 0)
        } else {
            self.cold = false;
            Link::InStep
        };
    }
}
