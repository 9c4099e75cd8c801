//! Start-up from any state (HD44780U datasheet, figures 23 and 24).
//!
//! The controller may be in 8-bit mode, in 4-bit mode, or halfway through a byte. Three nibbles 3
//! leave it in 8-bit mode from each of these. After half a byte the first one completes an unknown
//! instruction, possibly Home, which the 4.1 ms that follow it cover.

use super::{Link, Session};
use hd44780_proto::{
    ControllerId, Direction, DisplayControl, Instruction, Lines, Nanos, Profile, Width,
};

const FIRST_WAIT: Nanos = Profile::KEPT_WAKE_WAITS[0];
pub const SECOND_WAIT: Nanos = Profile::KEPT_WAKE_WAITS[1];

pub enum Step {
    /// A single strobe and the time that it takes. The busy flag is not valid.
    Wake(u8, Nanos),
    Configure(Instruction),
}

impl Session {
    /// The `nth` step of a controller's start-up.
    #[inline(never)]
    pub fn startup_step(&self, controller: ControllerId, nth: u8, width: Width) -> Option<Step> {
        let profile = self.profile();
        let (zeros, wakes) = if width == Width::Four { (profile.leading_zeros, 4) } else { (0, 3) };
        Some(match nth.checked_sub(zeros) {
            None => Step::Wake(0x00, profile.clear),
            Some(0) => Step::Wake(0x30, profile.clear.max(FIRST_WAIT)),
            Some(1) => Step::Wake(0x30, SECOND_WAIT),
            Some(2) => Step::Wake(0x30, profile.instruction),
            Some(3) if width == Width::Four => Step::Wake(0x20, profile.instruction),
            Some(nth) => Step::Configure(self.configuration(controller, nth - wakes, width)?),
        })
    }

    /// D0 to D3 of a wake-up strobe. On eight lines a running module heeds N there, and without it
    /// would show only one line meanwhile.
    pub fn low_wake_bits(&self, width: Width) -> u8 {
        if width == Width::Eight && !self.cold && self.lines == Lines::Two { 0x08 } else { 0x00 }
    }

    /// The `nth` instruction after the wake-up. A cold start clears the module; a warm one puts
    /// back the settings and leaves the glass alone.
    fn configuration(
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
        // A glyph that was cut off does not leave the address counter in CGRAM.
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
