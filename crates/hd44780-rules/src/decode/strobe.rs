use super::{
    Enable, Event, Fall, Hold, Port, Readback, Strobe,
    lines::{ADDRESS, DATA, DATA_SHIFT, ENABLES, bit},
};
use crate::Change;
use hd44780_proto::{Access, ControllerId, Line, PinMap, Register, Time, Transfer};

/// Decodes strobes and their timing from the levels of a module's lines.
#[derive(Clone, Debug)]
pub struct StrobeDecoder {
    map: PinMap,
    /// Look-up tables from channels to lines: one for each byte of channels in use, with its shift.
    tables: Vec<(u32, [u16; 256])>,
    connected: u16,
    backlight_off: u16,
    levels: Option<u16>,
    enables: [Enable; 2],
    address_changed: Option<Time>,
    data_changed: Option<Time>,
    /// The falling edge of E since which RS and RW (first) and the data lines (second) are unchanged.
    held_since: [Option<Time>; 2],
    /// What the host read from the expander while E was high.
    sampled: Option<u16>,
    undefined: u16,
}

impl StrobeDecoder {
    /// `map` gives the channel or port bit of each line.
    pub fn new(map: PinMap) -> Self {
        let lines_of = |levels: u64| {
            let high = map
                .connected()
                .filter(|&(_, pin)| levels.checked_shr(pin.into()).unwrap_or(0) & 1 != 0);
            high.fold(0, |lines, (line, _)| lines | bit(line))
        };
        let used = (0..64).step_by(8).filter(|shift| lines_of(0xFF << shift) != 0);
        Self {
            map,
            tables: used
                .map(|shift| {
                    (shift, std::array::from_fn(|value| lines_of((value as u64) << shift)))
                })
                .collect(),
            connected: lines_of(u64::MAX),
            backlight_off: if map.backlight_active_low() { bit(Line::Backlight) } else { 0 },
            levels: None,
            enables: ENABLES.map(|mask| Enable::new(mask.into())),
            address_changed: None,
            data_changed: None,
            held_since: [None; 2],
            sampled: None,
            undefined: 0,
        }
    }

    /// Resets the decoder, as after the supply has been off.
    #[doc(hidden)]
    pub fn forget_levels(&mut self) {
        *self = Self::new(self.map);
    }

    fn lines(&self, channels: u64) -> u16 {
        self.tables
            .iter()
            .fold(0, |lines, (shift, table)| lines | table[usize::from((channels >> shift) as u8)])
    }

    /// Whether a change of directly probed lines would lower an E or switch the backlight.
    #[doc(hidden)]
    pub fn would_act(&self, change: Change) -> bool {
        let acting = |before: u16| before & (ENABLES[0] | ENABLES[1]) | bit(Line::Backlight);
        self.levels.is_some_and(|before| (before ^ self.lines(change.levels)) & acting(before) != 0)
    }

    /// Processes a change of directly probed lines.
    #[inline]
    pub fn push(&mut self, change: Change, emit: impl FnMut(Event)) {
        self.change(change.time, self.lines(change.levels), false, emit);
    }

    /// Like [`Self::push`], for a simulator that has left the channels in `undefined` without a
    /// level. An undefined E keeps its last level, so that no false strobe appears.
    #[doc(hidden)]
    pub fn push_partly(&mut self, change: Change, undefined: u64, mut emit: impl FnMut(Event)) {
        let (undefined, has_begun) = (self.lines(undefined), self.levels.is_some());
        let levels = self.lines(change.levels) & !(undefined & (ADDRESS | DATA));
        self.change(change.time, levels, false, &mut emit);
        let lost = undefined & !std::mem::replace(&mut self.undefined, undefined);
        for (enable, signal) in ENABLES.into_iter().zip(["E", "E2"]) {
            if has_begun && lost & enable != 0 {
                emit(Event::Undefined { time: change.time, signal });
            }
        }
    }

    /// Processes a write or a read of an expander's port.
    #[inline]
    pub fn push_port(&mut self, time: Time, port: Port, emit: impl FnMut(Event)) {
        match port {
            Port::Driven(pins) => self.change(time, self.lines(pins.into()), true, emit),
            Port::Read(pins) => self.sampled = Some(self.lines(pins.into())),
        }
    }

    fn change(&mut self, time: Time, levels: u16, expander: bool, mut emit: impl FnMut(Event)) {
        let before = self.levels.replace(levels);
        if before == Some(levels) {
            return;
        }
        emit(Event::Lines { time, levels });
        let changed =
            before.map_or(self.connected & bit(Line::Backlight), |before| before ^ levels);
        for controller in
            ControllerId::ALL.into_iter().filter(|id| changed & ENABLES[id.index()] != 0)
        {
            let change = Change { time, levels: levels.into() };
            match self.enables[controller.index()].push((levels ^ changed).into(), change) {
                Some(fall) => emit(Event::Strobe(self.strobe(fall, controller, expander))),
                None => self.sampled = None,
            }
        }
        for (data, lines) in
            [(false, ADDRESS), (true, DATA)].into_iter().filter(|group| changed & group.1 != 0)
        {
            *(if data { &mut self.data_changed } else { &mut self.address_changed }) = Some(time);
            if let Some(fall) = self.held_since[usize::from(lines == DATA)].take() {
                emit(Event::Hold(Hold { time, data, held: time - fall }));
            }
        }
        if changed & bit(Line::Backlight) != 0 {
            emit(Event::Backlight {
                time,
                on: levels & bit(Line::Backlight) != self.backlight_off,
            });
        }
    }

    fn strobe(&mut self, fall: Fall, controller: ControllerId, expander: bool) -> Strobe {
        let (Fall { time, rises: [rise, earlier_rise], .. }, before) = (fall, fall.latched as u16);
        let access = if before & bit(Line::Rw) != 0 { Access::Read } else { Access::Write };
        let register =
            if before & bit(Line::Rs) != 0 { Register::Data } else { Register::Instruction };
        let (readback, data) = match self.sampled {
            _ if access == Access::Write || !expander => (Readback::Seen, before),
            _ if !before & self.connected & DATA != 0 => (Readback::Blocked, before),
            Some(sampled) => (Readback::Seen, sampled),
            None => (Readback::Skipped, before),
        };
        self.held_since = [Some(time), (access == Access::Write).then_some(time)];
        let between = |from: Option<Time>, to: Option<Time>| Some(to? - from?);
        Strobe {
            time,
            controller,
            levels: Transfer { register, access, byte: (data >> DATA_SHIFT) as u8 },
            readback,
            pulse: fall.pulse(),
            cycle: between(earlier_rise, rise),
            address_setup: between(self.address_changed, rise),
            data_setup: between(self.data_changed, Some(time)),
            undefined: self.undefined & (ADDRESS | DATA),
            at_edges: [fall.at_rise as u16, fall.at_fall as u16],
        }
    }
}
