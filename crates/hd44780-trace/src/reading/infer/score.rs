//! How well a pin map explains the levels at the falls of one channel.
//!
//! The score is the number of bits saved by describing the mapped lines as LCD traffic, against
//! describing each as an unrelated signal that keeps or flips its level at its own rate. A line
//! that never moves saves nothing, and noise costs more than it saves.

use super::{
    falls::{Falls, Sample},
    mask,
};
use crate::Start;
use hd44780_proto::{Access, Line, PinMap, Register, Time, Transfer, Width, model::Interface};
use hd44780_rules::traffic::{Bits, Pause, Repeats, Traffic, pairing_cost};
use std::{collections::BTreeSet, ops::Range};

/// The most that one level counts for in a stretch. Otherwise a signal that merely changes its
/// habits would look like evidence.
const SURPRISE: Bits = 2.5;
/// Writes closer than this are beyond any module.
const FASTEST_WRITES: Time = Time(5_000);
/// RS or RW changes within a byte.
const TORN: Bits = 14.0;
/// A byte in 4-bit mode although eight lines are wired.
const HALF_USED: Bits = 16.0;
/// Half a byte where the capture begins, where the samples end, and where the capture does.
const HALF_AT_START: Bits = 6.0;
const HALF_AT_LIMIT: Bits = 3.5;
const HALF_AT_END: Bits = 9.0;
/// Stray strobes and a backpack's self-test come before start-up, but not more than this.
const START_UP_WITHIN: usize = 32;

/// The strobes of one byte, or of what fails to be one.
struct Step {
    strobes: Range<usize>,
    cost: Bits,
    transfer: Option<Transfer>,
}

/// The samples as bytes, from one start.
pub(super) struct Walk {
    start: Start,
    steps: Vec<Step>,
    /// The bits saved, with repeats discounted; it ranks readings.
    pub total: Bits,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::reading) struct Score {
    pub start: Start,
    /// See [`Walk::total`].
    pub total: Bits,
    /// The same with every repeat counted.
    pub full: Bits,
    /// Over the best stretch; it tells whether there is an LCD, whatever else went wrong.
    pub best: Bits,
    /// Saved for each strobe against lines that are all random.
    pub fit: Bits,
    /// Bytes written that differ from each other and between their nibbles.
    pub variety: usize,
    /// The letters and digits among them.
    pub letters: usize,
    /// It has Clear, Home or the address of a row among them.
    pub positions: bool,
    /// Most writes leave a module time to execute them.
    pub paced: bool,
    /// The pulses of E are about as long as each other.
    pub even: bool,
    /// In three of four strobes the other lines hold still as E falls, or else from before it rises.
    pub clean: bool,
    /// It begins with the 3, 3, 3, 2 of a 4-bit start-up.
    pub wakes: bool,
    /// It has Function Set, display control, Clear and entry mode.
    pub settings: bool,
    /// Equal for readings that give the same bytes.
    pub digest: u64,
}

/// One map on the falls of its E.
pub(super) struct Mapped<'a> {
    falls: &'a Falls,
    map: PinMap,
    latched: Vec<Transfer>,
    /// What the mapped lines cost at each sample as unrelated signals.
    unrelated: Vec<&'a [Bits]>,
}

impl<'a> Mapped<'a> {
    pub fn new(falls: &'a Falls, map: PinMap) -> Self {
        let mask = |line| map.pin(line).and_then(|pin| 1u64.checked_shl(pin.into())).unwrap_or(0);
        let (rs, rw, data) = (mask(Line::Rs), mask(Line::Rw), Line::DATA.map(mask));
        let latch = |&Sample { levels, .. }| Transfer {
            register: if levels & rs != 0 { Register::Data } else { Register::Instruction },
            access: if levels & rw != 0 { Access::Read } else { Access::Write },
            byte: (0..8).fold(0, |byte, bit| byte | u8::from(levels & data[bit] != 0) << bit),
        };
        let explained = map.connected().filter(|&(line, _)| match line {
            Line::E | Line::E2 | Line::Backlight => false,
            // A low RW says the same as none, so it must not earn anything.
            Line::Rw => falls.ever_high() & rw != 0,
            _ => true,
        });
        let unrelated =
            explained.filter_map(|(_, pin)| Some(&falls.unrelated.get(usize::from(pin))?[..]));
        Self {
            falls,
            map,
            latched: falls.samples.iter().map(latch).collect(),
            unrelated: unrelated.collect(),
        }
    }

    fn unrelated(&self, strobes: &Range<usize>) -> impl Iterator<Item = Bits> {
        self.unrelated.iter().flat_map(|costs| &costs[strobes.clone()]).copied()
    }

    /// The walk from the likeliest of `starts`.
    pub fn best_walk(&self, starts: &[Start]) -> Walk {
        // Eight lines carry whole bytes, unless the user says otherwise.
        let starts = if self.map.width() == Width::Eight && starts.len() > 1 {
            &[Start::EightBit]
        } else {
            starts
        };
        let walks = starts.iter().map(|&start| self.walk(start));
        walks
            .reduce(|best, next| if next.total > best.total { next } else { best })
            .unwrap_or_else(|| self.walk(Start::EightBit))
    }

    pub fn walk(&self, start: Start) -> Walk {
        let (samples, wiring) = (&self.falls.samples, self.map.width());
        let (mut interface, mut traffic) = (start.between_bytes().interface(), Traffic::default());
        let (mut steps, mut repeats, mut total) =
            (Vec::<Step>::with_capacity(samples.len()), Repeats::default(), 0.0);
        let mut charge = |last: usize, cost: Bits, transfer: Option<Transfer>| {
            let strobes = steps.last().map_or(0, |step| step.strobes.end)..last + 1;
            let saved = self.unrelated(&strobes).sum::<Bits>() - cost;
            total += saved * transfer.map_or(1.0, |transfer| repeats.weight(transfer));
            steps.push(Step { strobes, cost, transfer });
        };
        for (index, &levels) in self.latched.iter().enumerate() {
            if index == 0 && start == Start::MidByte {
                charge(0, HALF_AT_START, None);
                continue;
            }
            let width = interface.width();
            let Some(framed) = interface.strobe(levels) else { continue };
            let cost = match (wiring, width) {
                _ if framed.torn => {
                    // Start the next byte here, so that one slip does not spoil all that follows.
                    interface = Interface::new(Width::Four);
                    interface.strobe(levels);
                    charge(index, TORN, None);
                    continue;
                }
                (Width::Four, Width::Eight) => traffic.lone_nibble(levels),
                (Width::Four, Width::Four) if index > 1 => {
                    let [first, second] = [&samples[index - 1], &samples[index]];
                    traffic.byte(framed.transfer, first.pause) + pairing_cost(first.gap, second.gap)
                }
                (Width::Four, Width::Four) => traffic.byte(framed.transfer, Pause::Unknown),
                (Width::Eight, Width::Four) => {
                    traffic.byte(framed.transfer, Pause::Unknown) + HALF_USED
                }
                (Width::Eight, Width::Eight) => traffic.byte(framed.transfer, samples[index].pause),
            };
            charge(index, cost, Some(framed.transfer));
        }
        if let Some(last) = samples.len().checked_sub(1).filter(|_| interface.is_mid_byte()) {
            charge(last, if self.falls.complete { HALF_AT_END } else { HALF_AT_LIMIT }, None);
        }
        Walk { start, steps, total }
    }

    fn wakes(&self) -> bool {
        // Drivers that send whole bytes put zeros in between.
        let nibbles = self
            .latched
            .iter()
            .take(START_UP_WITHIN)
            .filter(|&&levels| levels != Transfer::instruction(0));
        nibbles
            .copied()
            .collect::<Vec<_>>()
            .windows(4)
            .any(|four| four == [0x30, 0x30, 0x30, 0x20].map(Transfer::instruction))
    }

    pub fn score(&self, Walk { start, steps, total }: Walk) -> Score {
        let samples = &self.falls.samples;
        let (mut stretch, mut best, mut digest) = (0f32, 0f32, 0u64);
        let (mut seen, mut paced) = (BTreeSet::new(), 0i32);
        for Step { strobes, cost, transfer } in &steps {
            let unrelated: Bits = self.unrelated(strobes).map(|bits| bits.min(SURPRISE)).sum();
            stretch = (stretch + unrelated - cost).max(0.0);
            best = best.max(stretch);
            let Some(Transfer { register, access, byte }) = *transfer else { continue };
            digest = digest.wrapping_mul(1_000_003)
                ^ u64::from(byte)
                ^ (register as u64) << 8
                ^ (access as u64) << 9;
            if access == Access::Write {
                seen.extend(
                    (byte >> 4 != byte & 0xF).then_some((register == Register::Data, byte)),
                );
                let took =
                    samples[strobes.clone()].iter().fold(Time(0), |sum, sample| sum + sample.gap);
                paced += if took < FASTEST_WRITES { -1 } else { 1 };
            }
        }
        let cost: Bits = steps.iter().map(|step| step.cost).sum();
        let random = if self.map.width() == Width::Four { 5.0 } else { 9.0 };
        let sent = |(first, last)| seen.range((false, first)..=(false, last)).next().is_some();
        let lines = mask(&self.map.without(Line::E).without(Line::E2).without(Line::Backlight));
        let clean = samples
            .iter()
            .filter(|sample| sample.at_fall & lines == 0 || sample.while_high & lines == 0);
        Score {
            start,
            total,
            full: self.unrelated(&(0..samples.len())).sum::<Bits>() - cost,
            best,
            fit: random - cost / samples.len().max(1) as f32,
            variety: seen.len(),
            letters: seen
                .iter()
                .filter(|(data, byte)| *data && byte.is_ascii_alphanumeric())
                .count(),
            positions: [(0x01, 0x02), (0x80, 0xA7), (0xC0, 0xE7)].into_iter().any(sent),
            paced: paced > 0,
            even: self.falls.pulse.is_some(),
            clean: clean.count() * 4 >= samples.len() * 3,
            wakes: self.wakes(),
            settings: [(0x01, 0x01), (0x04, 0x07), (0x08, 0x0F), (0x20, 0x3F)]
                .into_iter()
                .all(sent),
            digest,
        }
    }
}
