//! Passes a capture's stream through the stages that one reading needs.

use crate::{
    BusKind,
    capture::Change,
    reading::{Neighbours, Reading},
    stage::{Event, ExpanderDecoder, I2cDecoder, I2cEvent, I2cKind, StrobeDecoder},
};
use hd44780_proto::{Line, Time};

/// A stand-in for the time between two bytes of a log that has no times.
const UNTIMED_STEP: Time = Time(1_000_000);

pub(crate) struct Router {
    reading: Reading,
    i2c: Option<I2cDecoder>,
    expander: Option<ExpanderDecoder>,
    strobes: StrobeDecoder,
    /// The channel of the supply, as a mask, and its last level.
    power: u64,
    powered: Option<bool>,
    /// A stated power-on that has yet to come.
    power_on: Option<Time>,
    /// When the capture begins; a log does not say, and is taken to at zero.
    begin: Time,
    /// The capture shows the backpack getting power.
    pub expander_reset: bool,
    timed: bool,
    last_byte: Time,
    undefined: u64,
    pub neighbours: Neighbours,
}

fn expander(reading: &Reading) -> Option<ExpanderDecoder> {
    let BusKind::I2c(chip) = reading.bus else { return None };
    let enables = [Line::E, Line::E2]
        .into_iter()
        .filter_map(|line| 1u16.checked_shl(reading.map.pin(line)?.into()));
    Some(ExpanderDecoder::new(chip, enables.fold(0, |mask, pin| mask | pin)))
}

impl Router {
    pub fn new(
        reading: Reading,
        power: Option<u8>,
        power_on: Option<Time>,
        begin: Time,
        timed: bool,
    ) -> Self {
        Self {
            reading,
            i2c: reading.i2c_lines.map(|(scl, sda)| I2cDecoder::new(scl, sda)),
            expander: expander(&reading),
            strobes: StrobeDecoder::new(reading.map),
            power: power.map_or(0, |channel| 1 << channel),
            powered: None,
            power_on,
            begin,
            expander_reset: false,
            timed,
            last_byte: Time(i64::MIN),
            undefined: 0,
            neighbours: Neighbours::default(),
        }
    }

    /// Takes changes during which the supply is steady, or all of them if it is not probed.
    fn steady(&mut self, changes: &[Change], events: &mut Vec<Event>) {
        let Some(mut i2c) = self.i2c.take() else {
            return changes
                .iter()
                .for_each(|&change| self.strobes.push(change, |event| events.push(event)));
        };
        changes.iter().for_each(|&change| i2c.push(change, |event| self.byte(event, events)));
        self.i2c = Some(i2c);
    }

    pub fn changes(&mut self, changes: &[Change], events: &mut Vec<Event>) {
        if self.power == 0 && self.power_on.is_none() {
            return self.steady(changes, events);
        }
        for &change in changes {
            if self.follow_power(change, events) {
                self.steady(&[change], events);
            }
        }
    }

    /// Takes a change from a simulator, which has left the channels in `undefined` without a level.
    pub fn partly(&mut self, change: Change, undefined: u64, events: &mut Vec<Event>) {
        let before = std::mem::replace(&mut self.undefined, undefined);
        if !self.follow_power(change, events) {
            return;
        }
        let Some((scl, sda)) = self.reading.i2c_lines else {
            return self.strobes.push_partly(change, undefined, |event| events.push(event));
        };
        self.steady(&[change], events);
        // SDA matters only while SCL is high, and neither does before the backpack is first called.
        let has = |mask: u64, channel: u8| mask >> channel & 1 != 0;
        let signal = match has(undefined, scl) {
            true => (!has(before, scl)).then_some("SCL"),
            false => (has(undefined, sda) && has(change.levels, scl)).then_some("SDA"),
        };
        let in_use = self.last_byte != Time(i64::MIN);
        events.extend(signal.filter(|_| in_use).map(|name| Event::undefined(change.time, name)));
    }

    /// Whether a change of directly probed lines would end a strobe, or switch the backlight.
    pub fn ends_strobe(&self, change: Change) -> bool {
        self.reading.device.is_none() && self.strobes.would_act(change)
    }

    /// Whether the last change had undefined channels.
    pub fn has_undefined(&self) -> bool {
        self.undefined != 0
    }

    /// Returns whether the module has power.
    fn follow_power(&mut self, change: Change, events: &mut Vec<Event>) -> bool {
        self.stated_power_on(change.time, events);
        let powered = change.levels & self.power == self.power;
        if self.powered.replace(powered) == Some(false) && powered {
            self.strobes = StrobeDecoder::new(self.reading.map);
            self.power_up(change.time, events);
        }
        powered
    }

    fn stated_power_on(&mut self, now: Time, events: &mut Vec<Event>) {
        if let Some(time) = self.power_on.take_if(|time| *time <= now) {
            self.power_up(time, events);
        }
    }

    /// A backpack has the module's supply. If that came before the capture, so may its set-up have.
    fn power_up(&mut self, time: Time, events: &mut Vec<Event>) {
        if time >= self.begin {
            self.expander = self.expander.as_ref().map(ExpanderDecoder::reset);
            self.expander_reset = true;
        }
        events.push(Event::PowerOn(time));
    }

    #[inline]
    pub fn byte(&mut self, mut event: I2cEvent, events: &mut Vec<Event>) {
        if Some(event.device) != self.reading.device
            && !matches!(event.kind, I2cKind::Glitch { .. })
        {
            return self.neighbours.push(event);
        }
        // Two port values must never share a time, or they would seem to be one.
        let (least, first) =
            if self.timed { (Time(1), Time(i64::MIN)) } else { (UNTIMED_STEP, Time(0)) };
        event.time = event.time.max(self.last_byte + least).max(first);
        self.last_byte = event.time;
        self.stated_power_on(event.time, events);
        events.push(Event::I2c(event));
        if let Some(port) = self.expander.as_mut().and_then(|expander| expander.push(event.kind)) {
            self.strobes.push_port(event.time, port, |event| events.push(event));
        }
    }
}
