//! A module at its connector.

use crate::{Builder, fault::Countdown};
use hd44780_proto::{
    ControllerId, Geometry, Line, PinMap, Profile, Register, Time, Width, model::Busy,
};
use hd44780_rules::{
    Change, Start,
    check::Checker,
    stage::{Event, Module, StrobeDecoder},
};
use hd44780_text::Rom;

pub(crate) const fn bit(line: Line) -> u16 {
    1 << line as u16
}

const DATA_SHIFT: u16 = Line::D0 as u16;
const ENABLES: u16 = bit(Line::E) | bit(Line::E2);
/// What a read returns where the datasheet promises nothing.
const JUNK: u8 = 0x55;

/// What the host does to the lines, as masks of [`bit`]s.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Drive {
    pub low: u16,
    pub high: u16,
}

pub(crate) struct Panel {
    pub geometry: Geometry,
    pub rom: &'static Rom,
    pub module: Module,
    pub checker: Checker,
    profile: Profile,
    map: PinMap,
    strobes: StrobeDecoder,
    busy: [Option<Busy>; 2],
    pub host: Drive,
    /// The levels at the module.
    pub levels: u16,
    /// When E rose for the read that is under way, and whether the host was caught driving.
    reading: Option<(Time, bool)>,
    pub powered: bool,
    pub stuck: Drive,
    pub swapped: Option<(Line, Line)>,
    pub lost_strobe: Countdown,
    /// The E lines whose present pulse is being lost, and those that the host holds high.
    losing: (u16, u16),
}

impl Panel {
    pub fn new(builder: &Builder, host: Drive) -> Self {
        let profile =
            builder.oscillator.map_or(builder.profile, |oscillator| builder.profile.at(oscillator));
        let connected = Line::ALL
            .iter()
            .filter(|line| builder.width == Width::Eight || !Line::DATA[..4].contains(line));
        let map = connected.fold(PinMap::new(), |map, &line| map.with(line, line as u8));
        let module = Module::new(builder.width, builder.geometry.lines(), Start::EightBit);
        Self {
            geometry: builder.geometry,
            rom: builder.rom,
            checker: Checker::exact(&module, profile, builder.geometry).with_rom(builder.rom),
            module,
            profile,
            map,
            strobes: StrobeDecoder::new(map),
            busy: [None; 2],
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
        self.busy = [Some(Busy { work: hd44780_proto::Work::Reset, since: now }); 2];
        self.take(Event::PowerOn(now));
        self.update(now);
    }

    fn take(&mut self, event: Event) {
        let executed = self.module.apply(&event);
        self.checker.observe(&event, &self.module);
        if let Some(executed) = executed {
            self.checker.observe(&Event::Executed(executed), &self.module);
            let busy = &mut self.busy[executed.controller.index()];
            *busy =
                executed.transfer.work().map(|work| Busy { work, since: executed.time }).or(*busy);
        }
    }

    /// From one end of the wires to the other, either way.
    fn crossed(&self, levels: u16) -> u16 {
        let differ = |&(a, b): &(Line, Line)| (levels & bit(a) == 0) != (levels & bit(b) == 0);
        self.swapped.filter(differ).map_or(levels, |(a, b)| levels ^ bit(a) ^ bit(b))
    }

    /// The byte that a controller offers for a read.
    fn offered(&self, id: ControllerId, register: Register, now: Time) -> u8 {
        let controller = &self.module.controllers()[id.index()];
        match register {
            Register::Data => {
                controller.pointed().filter(|_| controller.is_prefetched()).unwrap_or(JUNK)
            }
            Register::Instruction => {
                let busy =
                    self.busy[id.index()].is_some_and(|busy| now < busy.until(&self.profile));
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
                let (_, caught) = self.reading.get_or_insert((now, false));
                // Pulling low what the module holds low too is no conflict.
                if (high | low & output) & driven != 0 && !std::mem::replace(caught, true) {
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

    /// The levels as the host finds them.
    pub fn sample(&mut self, now: Time) -> u16 {
        self.update(now);
        self.reading.into_iter().for_each(|(rise, _)| self.checker.sampled(rise, now));
        self.crossed(self.levels)
    }
}
