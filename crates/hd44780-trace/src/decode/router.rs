//! Passes a capture to the decoder for its bus, except while the module's supply is off.

use super::{
    Observations, Reading,
    bus::{self, Bus},
};
use crate::{
    parse::{Batch, Change},
    stage::Event,
};
use hd44780_proto::Time;
use std::ops::Range;

pub(crate) struct Router {
    bus: Box<dyn Bus>,
    /// The channel of the supply as a mask, or 0 if it is not probed.
    supply: u64,
    was_powered: Option<bool>,
    /// The power-on time from the options, until the capture reaches it.
    power_on: Option<Time>,
    /// When the capture begins. A log does not say, and is taken to begin at zero.
    begin: Time,
    /// The capture shows the backpack getting power.
    pub has_reset_expander: bool,
    /// The channels that were undefined at the last change.
    undefined: u64,
}

impl Router {
    pub fn new(
        reading: &Reading,
        supply: Option<u8>,
        power_on: Option<Time>,
        begin: Time,
        is_timed: bool,
    ) -> Self {
        Self {
            bus: bus::new(reading, begin, is_timed),
            supply: supply.map_or(0, |channel| 1 << channel),
            was_powered: None,
            power_on,
            begin,
            has_reset_expander: false,
            undefined: 0,
        }
    }

    /// Decodes a part of a batch.
    pub fn route(&mut self, batch: &Batch, part: Range<usize>, events: &mut Vec<Event>) {
        if !batch.i2c.is_empty() {
            for &byte in &batch.i2c[part] {
                self.follow_stated_power_on(byte.time, events);
                self.bus.logged_byte(byte, events);
            }
        } else if batch.has_undefined_from(part.start) || self.undefined != 0 {
            for at in part {
                let before = std::mem::replace(&mut self.undefined, batch.undefined(at));
                if self.follow_supply(batch.changes[at], events) {
                    self.bus.undefined_change(batch.changes[at], before, self.undefined, events);
                }
            }
        } else {
            self.changes(&batch.changes[part], events);
        }
    }

    /// Decodes changes in which every channel has a level.
    pub fn changes(&mut self, changes: &[Change], events: &mut Vec<Event>) {
        if self.supply == 0 && self.power_on.is_none() {
            return self.bus.changes(changes, events);
        }
        for &change in changes {
            if self.follow_supply(change, events) {
                self.bus.changes(&[change], events);
            }
        }
    }

    /// Whether this change would complete a strobe or switch the backlight.
    pub fn would_act(&self, change: Change) -> bool {
        self.bus.would_act(change)
    }

    pub fn observations(&self) -> Observations<'_> {
        self.bus.observations()
    }

    /// Returns whether the module has power.
    fn follow_supply(&mut self, change: Change, events: &mut Vec<Event>) -> bool {
        self.follow_stated_power_on(change.time, events);
        let is_powered = change.levels & self.supply == self.supply;
        if self.was_powered.replace(is_powered) == Some(false) && is_powered {
            self.bus.forget_levels();
            self.power_up(change.time, events);
        }
        is_powered
    }

    fn follow_stated_power_on(&mut self, now: Time, events: &mut Vec<Event>) {
        if let Some(time) = self.power_on.take_if(|time| *time <= now) {
            self.power_up(time, events);
        }
    }

    /// A backpack shares the module's supply. If power came on before the capture began, the
    /// backpack may already have been configured, so it is not reset.
    fn power_up(&mut self, time: Time, events: &mut Vec<Event>) {
        if time >= self.begin {
            self.bus.reset_expander();
            self.has_reset_expander = true;
        }
        events.push(Event::PowerOn(time));
    }
}
