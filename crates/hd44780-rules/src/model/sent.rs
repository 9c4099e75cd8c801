//! The bytes that the firmware has sent, whether or not a module was ready for them.

use super::{Speed, chips::Chips, spare::Switch};
use crate::decode::{Executed, Strobe};
use hd44780_proto::{Access, Time, Transfer, Width};

/// A strobe that came while the controller was busy, and that may belong to no byte.
#[derive(Clone, Copy, Debug)]
struct Early {
    strobe: Strobe,
    /// The time since the previous strobe.
    gap: Time,
    /// Set if the strobe repeats the previous one, and that one ended a byte at the firmware's
    /// usual pace. Holds the gap before that byte and the gap between its nibbles.
    echoes: Option<[Time; 2]>,
}

/// The recent strobes of one controller.
#[derive(Clone, Copy, Debug, Default)]
struct Rhythm {
    switch: Switch,
    last: Option<(Time, Transfer)>,
    /// The time between the nibbles of the last write, and of the write before it.
    within: [Time; 2],
    early: Option<Early>,
    /// The time before the last byte, unless that began while the controller was busy.
    between: Option<Time>,
}

/// Controllers that accept every strobe, except a surplus one that a typical module ignores: the
/// [spare nibble](super::spare) of initialisation, or a repeat of a byte's last strobe. Counting
/// such a strobe would put all later bytes out of step with the firmware.
#[derive(Clone, Debug)]
pub(crate) struct Sent {
    pub chips: Chips,
    rhythms: [Rhythm; 2],
}

impl Sent {
    pub fn new(chips: Chips) -> Self {
        Self { chips, rhythms: Default::default() }
    }

    /// Returns the previous strobe, if the gap before `strobe` shows that it was spare.
    #[inline]
    pub fn spare_before(&self, strobe: &Strobe) -> Option<&Strobe> {
        let rhythm = &self.rhythms[strobe.controller.index()];
        let early = rhythm.early.as_ref()?;
        let after = strobe.time - early.strobe.time;
        // The early strobe could also be the first half of a byte, whose second half follows now.
        let ends_byte = |[between, within]: [Time; 2]| {
            let is_like_between = (after - between).0.abs() < (after - within).0.abs();
            after.0 / 3 > early.gap.0 / 2 && is_like_between
        };
        let is_echo = early.echoes.is_some_and(ends_byte);
        (is_echo || rhythm.switch.is_followed_by_spare(early.gap, after)).then_some(&early.strobe)
    }

    /// Processes a strobe. Returns the byte that it completes, or else the spare nibble before it.
    #[inline]
    pub fn strobe(&mut self, strobe: Strobe, typical: &Speed) -> Option<Executed> {
        let (id, levels) = (strobe.controller, strobe.levels);
        let spare = self.spare_before(&strobe).map(Executed::spare);
        let rhythm = &mut self.rhythms[id.index()];
        if spare.is_some() {
            self.chips.drop_half(id);
            rhythm.switch = Switch::Past;
        }
        let (interface, last) =
            (self.chips.interface(id), rhythm.last.replace((strobe.time, levels)));
        rhythm.early = None;
        if interface.width() == Width::Four && !interface.is_mid_byte() {
            let is_early = self.chips.workload(id).ignores(&strobe, typical);
            let gap = last.filter(|_| !is_early).map(|last| strobe.time - last.0);
            let between = std::mem::replace(&mut rhythm.between, gap);
            let continues = |(_, last): &(Time, Transfer)| {
                is_early && (last.register, last.access) == (levels.register, Access::Write)
            };
            // After a lost strobe, the halves of two bytes pair up with a longer time between them.
            let [own, before] = rhythm.within;
            let pace = between.filter(|_| own.0 / 3 <= before.0 / 2).map(|between| [between, own]);
            rhythm.early = last.filter(continues).map(|(time, last)| Early {
                strobe,
                gap: strobe.time - time,
                echoes: pace.filter(|_| last == levels),
            });
        }
        let Some(executed) = self.chips.strobe(strobe) else { return spare };
        rhythm.switch = rhythm.switch.then(executed.transfer, executed.lone_nibble);
        if executed.transfer.access == Access::Write {
            rhythm.within = [executed.time - executed.began, rhythm.within[0]];
        }
        Some(executed)
    }

    pub fn power_on(&mut self, time: Time) {
        self.chips.power_on(time);
        self.rhythms = Default::default();
    }
}
