//! Passes a capture's stream through the stages that one reading needs.

use crate::{
    BusKind,
    capture::Change,
    pins::port_mask,
    reading::{Neighbours, Reading},
    stage::{
        Event, ExpanderDecoder, I2cDecoder, I2cEvent, I2cKind, NativeDecoder, Port, RgbDecoder,
        SpiDecoder, StrobeDecoder,
    },
};
use hd44780_proto::{Colour, Line, Time, Wiring};

/// A stand-in for the time between two bytes of a log that has no times.
const UNTIMED_STEP: Time = Time(1_000_000);

/// Enough for an expander's set-up, start-up and a screen.
const SPI_OPENING: usize = 20_000;

pub(crate) struct Router {
    reading: Reading,
    i2c: Option<I2cDecoder>,
    expander: Option<ExpanderDecoder>,
    native: Option<NativeDecoder>,
    pub spi: Option<SpiDecoder>,
    /// The first bytes for an MCP23S17, as if it were on I2C.
    pub spi_bytes: Vec<I2cEvent>,
    strobes: StrobeDecoder,
    pub rgb: RgbDecoder,
    is_rgb_shield: bool,
    /// Of a backlight that has one, as far as it has been routed.
    pub colour: Option<Colour>,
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

/// The pins of a port that go to E.
fn enables(reading: &Reading) -> u16 {
    port_mask(reading.map, &[Line::E, Line::E2])
}

fn expander(reading: &Reading) -> Option<ExpanderDecoder> {
    let BusKind::I2c(chip) = reading.bus else { return None };
    Some(ExpanderDecoder::new(chip, enables(reading)))
}

fn spi(reading: &Reading) -> Option<SpiDecoder> {
    let BusKind::Spi(chip) = reading.bus else { return None };
    let address = reading.device.map_or(0, |device| device.address);
    Some(SpiDecoder::new(chip, reading.spi_lines?, address, enables(reading)))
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
            native: (reading.bus == BusKind::NativeI2c).then(NativeDecoder::default),
            spi: spi(&reading),
            spi_bytes: Vec::new(),
            strobes: StrobeDecoder::new(reading.map),
            rgb: RgbDecoder::default(),
            is_rgb_shield: reading.map == Wiring::RGB_SHIELD.into(),
            colour: None,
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
        if let Some(spi) = &mut self.spi {
            for &change in changes {
                if let Some(port) = spi.push(change) {
                    self.strobes.push_port(change.time, port, |event| events.push(event));
                }
                let byte = spi
                    .take_byte()
                    .zip(self.reading.device)
                    .filter(|_| self.spi_bytes.len() < SPI_OPENING);
                self.spi_bytes
                    .extend(byte.map(|(kind, device)| I2cEvent::logged(change.time, device, kind)));
            }
            return;
        }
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
        if let Some(lines) = self.reading.spi_lines {
            self.steady(&[change], events);
            // They matter once they have had a level.
            let lost = [(lines.clock, "SCK"), (lines.select, "chip select")]
                .into_iter()
                .find(|line| (undefined & !before) >> line.0 & 1 != 0);
            let lost = lost.filter(|_| change.time > self.begin);
            return events.extend(lost.map(|(_, name)| Event::undefined(change.time, name)));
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

    /// Whether a change of directly probed lines would end a strobe or switch the backlight, or one
    /// of SPI would reach the port.
    pub fn ends_strobe(&self, change: Change) -> bool {
        self.spi
            .as_ref()
            .map_or(self.reading.is_parallel() && self.strobes.would_act(change), |spi| {
                spi.clone().push(change).is_some()
            })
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
            self.spi.iter_mut().for_each(SpiDecoder::reset);
            self.expander_reset = true;
        }
        events.push(Event::PowerOn(time));
    }

    #[inline]
    pub fn byte(&mut self, mut event: I2cEvent, events: &mut Vec<Event>) {
        if Some(event.device) != self.reading.device
            && !matches!(event.kind, I2cKind::Glitch { .. })
        {
            if let Some(colour) = self.native.as_ref().and_then(|_| self.rgb.push(&event)) {
                let on = colour != Colour::OFF;
                let was_on = self.colour.replace(colour).map(|before| before != Colour::OFF);
                events.extend(
                    (was_on != Some(on)).then_some(Event::Backlight { time: event.time, on }),
                );
            }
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
            let port = if self.is_rgb_shield { self.with_colours_as_one(port) } else { port };
            self.strobes.push_port(event.time, port, |event| events.push(event));
        }
        events.extend(
            self.native
                .as_mut()
                .and_then(|native| native.push(event.time, event.kind))
                .map(Event::Strobe),
        );
    }

    /// The shield's map has only blue for its backlight, which is lit while any colour is.
    fn with_colours_as_one(&mut self, port: Port) -> Port {
        let Port::Driven(pins) = port else { return port };
        let lit = Wiring::RGB_SHIELD_PINS.map(|pin| pins >> pin & 1 == 0);
        self.colour = Some(Colour(lit.map(|is_lit| 0xFF * u8::from(is_lit))));
        Port::Driven(pins & !(u16::from(lit.contains(&true)) << Wiring::RGB_SHIELD_PINS[2]))
    }
}
