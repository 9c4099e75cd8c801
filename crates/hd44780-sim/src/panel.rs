//! A module as seen at its connector.

use crate::{Builder, builder::Attachment, fault::Countdown};
use hd44780_proto::{
    ControllerId, Geometry, Line, Nanos, PinMap, Profile, Register, Time, Transfer, Width,
};
use hd44780_rules::{
    Change, Start,
    check::Checker,
    decode::{Device, Event, I2cEvent, I2cKind, Strobe, StrobeDecoder},
    model::{Module, Speed},
};
use hd44780_text::Rom;

pub(crate) const fn bit(line: Line) -> u16 {
    1 << line as u16
}

const DATA_SHIFT: u16 = Line::D0 as u16;
const ENABLES: u16 = bit(Line::E) | bit(Line::E2);
/// What a read returns when the datasheet leaves the result undefined.
const UNDEFINED_READ: u8 = 0x55;

/// The lines that the host drives low and high, as masks of [`bit`]s.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Drive {
    pub low: u16,
    pub high: u16,
}

impl Drive {
    pub fn light(&mut self, on: bool) {
        let mask = bit(Line::Backlight);
        (self.low, self.high) = (self.low & !mask, self.high & !mask | if on { mask } else { 0 });
    }
}

pub(crate) struct Panel {
    pub geometry: Geometry,
    /// The ROM, if the builder overrode the one that the controller implies.
    stated_rom: Option<&'static Rom>,
    pub module: Module,
    pub checker: Checker,
    pub profile: Profile,
    map: PinMap,
    strobes: StrobeDecoder,
    pub host: Drive,
    /// The levels at the module.
    pub levels: u16,
    /// When E rose for the current read, and whether bus contention has been reported for it.
    reading: Option<(Time, bool)>,
    pub powered: bool,
    pub stuck: Drive,
    pub swapped: Option<(Line, Line)>,
    pub lost_strobe: Countdown,
    /// The E lines whose current pulse is being dropped, and the E lines that the host holds high.
    losing: (u16, u16),
}

impl Panel {
    pub fn new(builder: &Builder, host: Drive) -> Self {
        let profile =
            builder.oscillator.map_or(builder.profile, |oscillator| builder.profile.at(oscillator));
        let (geometry, lines) = (profile.arrange(builder.geometry), builder.geometry.lines());
        let module = match builder.attachment {
            Attachment::Pins(width) => Module::new(width, lines, Start::EightBit),
            Attachment::NativeI2c(_) => Module::serial(lines),
            _ => Module::new(Width::Four, lines, Start::EightBit),
        }
        .with_controller(&profile);
        // It is not known what a controller does with bytes on its built-in I2C interface while busy.
        let speed = (!module.is_serial()).then(|| Speed::known(profile));
        let module = module.with_speed(speed);
        let connected = Line::ALL
            .iter()
            .filter(|line| module.wiring() == Width::Eight || !Line::DATA[..4].contains(line));
        let map = connected.fold(PinMap::new(), |map, &line| map.with(line, line as u8));
        Self {
            geometry,
            stated_rom: builder.rom,
            checker: Checker::exact(&module, profile, geometry)
                .with_rom(builder.rom.unwrap_or(Rom::of(&profile))),
            module,
            profile,
            map,
            strobes: StrobeDecoder::new(map),
            host,
            levels: 0,
            reading: None,
            powered: false,
            stuck: Drive::default(),
            swapped: None,
            lost_strobe: Countdown::default(),
            losing: (0, 0),
        }
    }

    pub fn power_on(&mut self, now: Time) {
        (self.powered, self.strobes, self.reading) = (true, StrobeDecoder::new(self.map), None);
        self.take(Event::PowerOn(now));
        self.update(now);
    }

    /// The character ROM that is currently selected.
    pub fn rom(&self) -> &'static Rom {
        let font_table = self.module.controllers()[0].extras().font_table;
        self.stated_rom.unwrap_or(Rom::of(&self.profile.with_font_table(font_table)))
    }

    /// Receives a whole byte from the controller's built-in serial interface.
    pub fn take_byte(&mut self, now: Time, transfer: Transfer) {
        self.take(Event::Strobe(Strobe::serial(now, transfer)));
    }

    /// Reports to the rules a read on an I2C interface that does not support reads.
    pub fn refuse_read(&mut self, address: u8, time: Time) {
        let kind = I2cKind::Address { read: true, acked: false };
        self.take(Event::I2c(I2cEvent::logged(time, Device::new(0, address), kind)));
    }

    fn take(&mut self, event: Event) {
        let executed = self.module.apply(&event);
        self.checker.observe(&event, &self.module);
        if let Some(executed) = executed {
            self.checker.observe(&Event::Executed(executed), &self.module);
        }
    }

    /// Applies any swapped wires to `levels`, in either direction.
    fn crossed(&self, levels: u16) -> u16 {
        let differ = |&(a, b): &(Line, Line)| (levels & bit(a) == 0) != (levels & bit(b) == 0);
        self.swapped.filter(differ).map_or(levels, |(a, b)| levels ^ bit(a) ^ bit(b))
    }

    /// How long the first controller is still busy.
    pub fn busy_for(&self, now: Time) -> Nanos {
        let until =
            self.module.busy(ControllerId::First).map_or(now, |busy| busy.until(&self.profile));
        Nanos(u32::try_from((until - now).0).unwrap_or(0))
    }

    /// The byte that a controller outputs for a read.
    pub fn offered(&self, id: ControllerId, register: Register, now: Time) -> u8 {
        let controller = &self.module.controllers()[id.index()];
        match register {
            Register::Data => controller
                .pointed()
                .filter(|_| controller.is_prefetched())
                .unwrap_or(UNDEFINED_READ),
            Register::Instruction => {
                let busy = self.module.busy(id).is_some_and(|busy| now < busy.until(&self.profile));
                u8::from(busy) << 7 | controller.location().map_or(0, |location| location.get())
            }
        }
    }

    /// Works out the levels, and lets the module react.
    pub fn update(&mut self, now: Time) {
        // Everything but E and the backlight has a pull-up.
        let (low, high) = (self.crossed(self.host.low), self.crossed(self.host.high));
        let mut levels =
            (high | !(low | ENABLES | bit(Line::Backlight))) & (bit(Line::Backlight) * 2 - 1);
        let rising = levels & ENABLES & !self.losing.1;
        let lost = if rising != 0 && self.lost_strobe.fires() { rising } else { 0 };
        self.losing = ((self.losing.0 | lost) & levels, levels & ENABLES);
        levels = (levels & !self.losing.0 | self.stuck.high) & !self.stuck.low;

        let selected = self
            .geometry
            .controllers()
            .iter()
            .find(|id| levels & bit([Line::E, Line::E2][id.index()]) != 0);
        match selected.filter(|_| self.powered && levels & bit(Line::Rw) != 0) {
            Some(&id) => {
                let register = if levels & bit(Line::Rs) != 0 {
                    Register::Data
                } else {
                    Register::Instruction
                };
                let interface = self.module.interface(id);
                let wide =
                    interface.width() == Width::Eight && self.module.wiring() == Width::Eight;
                let driven = if wide { 0xFF << DATA_SHIFT } else { 0xF0 << DATA_SHIFT };
                let output =
                    u16::from(interface.output(self.offered(id, register, now))) << DATA_SHIFT;
                let (_, reported) = self.reading.get_or_insert((now, false));
                // There is no contention if the host and the module both drive a line low.
                if (high | low & output) & driven != 0 && !std::mem::replace(reported, true) {
                    self.checker.contention(now);
                }
                levels = (levels & (output | !driven) | self.stuck.high) & !self.stuck.low;
            }
            None => self.reading = None,
        }
        self.levels = levels;
        if self.powered {
            let unused = if self.geometry.controllers().len() == 1 { bit(Line::E2) } else { 0 };
            let mut events = Vec::new();
            self.strobes.push(Change { time: now, levels: (levels & !unused).into() }, |event| {
                events.push(event)
            });
            events.into_iter().for_each(|event| self.take(event));
        }
    }

    /// The levels as the host reads them.
    pub fn sample(&mut self, now: Time) -> u16 {
        self.update(now);
        self.reading.into_iter().for_each(|(rise, _)| self.checker.sampled(rise, now));
        self.crossed(self.levels)
    }
}
