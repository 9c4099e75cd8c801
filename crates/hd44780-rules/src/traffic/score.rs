//! Scores how much a sequence of strobes looks like a display's traffic.
//!
//! A [`Scorer`] gives the cost of each byte and of each unpaired nibble. [`walk`] applies the costs to
//! one way of pairing the strobes. The diagnosis follows many pairings at once, with the same costs.

use super::{Bits, Gap, Repeats, Traffic};
use crate::{Start, model::spare::Switch};
use hd44780_proto::{Access, Register, Time, Transfer, Width};
use std::ops::Range;

/// The cost of a byte in 4-bit mode although eight data lines are wired.
const HALF_USED: Bits = 16.0;
/// The cost of starting a string that is not text, such as a RAM test.
const BINARY: Bits = 10.0;

/// The time before a strobe.
#[derive(Clone, Copy, Debug)]
pub struct Beat {
    /// The time since the previous strobe; zero if it is not known.
    pub gap: Time,
    /// The class of that gap, as evidence about the previous byte.
    pub pause: Gap,
}

impl Beat {
    /// The beat of a strobe whose timing is not known.
    pub const UNTIMED: Self = Self { gap: Time(0), pause: Gap::Unknown };

    /// Returns the beats of strobes that have these gaps before them.
    pub fn all(gaps: impl Iterator<Item = Time> + Clone) -> Vec<Self> {
        let usual = Gap::usual_gap(gaps.clone());
        gaps.map(|gap| Self { gap, pause: Gap::of(gap, usual) }).collect()
    }
}

/// Why a nibble has no partner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unpaired {
    /// A strobe was lost or gained.
    Slip,
    /// The capture begins within the byte, or a reset interrupts the byte.
    CutOff,
    /// The capture ends within the byte, although the bus is idle most of the time.
    CaptureEnds,
    /// The byte continues beyond the sample of strobes being scored.
    SampleEnds,
    /// The nibble is left over from initialisation, and a module ignores it.
    Spare,
}

impl Unpaired {
    /// What the nibble costs.
    pub fn cost(self) -> Bits {
        match self {
            Self::Slip => 18.0,
            Self::CaptureEnds => 9.0,
            Self::CutOff => 6.0,
            Self::SampleEnds | Self::Spare => 3.5,
        }
    }
}

/// The cost of a pairing, from its gaps: drivers wait longer between bytes than within one.
fn pairing_cost(before: Time, within: Time) -> Bits {
    let clearly_less = |a: Time, b: Time| a.0 > 0 && a.0 < b.0 - b.0 / 32;
    if clearly_less(within, before) {
        -0.6
    } else if clearly_less(before, within) {
        1.2
    } else {
        0.0
    }
}

/// The state of a bus, as far as the cost of its next strobes depends on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scorer {
    traffic: Traffic,
    wiring: Width,
    mode: Width,
    switch: Switch,
    /// The current string is not text.
    is_binary: bool,
}

impl Scorer {
    /// Creates a scorer for a controller in `mode` with `wiring` data lines.
    pub fn new(wiring: Width, mode: Width) -> Self {
        Self { traffic: Traffic::default(), wiring, mode, switch: Switch::Past, is_binary: false }
    }

    /// What one strobe costs if RS and the data lines are random.
    pub fn random(wiring: Width) -> Bits {
        if wiring == Width::Four { 5.0 } else { 9.0 }
    }

    /// How many strobes the next byte has.
    pub fn strobes(&self) -> usize {
        if self.mode == Width::Four { 2 } else { 1 }
    }

    /// The fields in which scorers most often differ. Comparing these first is much faster than `==`.
    pub fn fingerprint(&self) -> u16 {
        u16::from_le_bytes([self.traffic.text.last.unwrap_or(0), self.traffic.habits.counter])
    }

    /// Whether the next strobe is a lone nibble, as during initialisation.
    pub fn takes_lone_nibble(&self) -> bool {
        (self.wiring, self.mode) == (Width::Four, Width::Eight)
    }

    /// Whether the current string is not text.
    pub fn is_binary(&self) -> bool {
        self.is_binary
    }

    /// Whether the firmware has continued although the busy flag was set.
    pub fn is_impatient(&self) -> bool {
        self.traffic.impatient
    }

    /// Processes a byte, with a beat for each of its strobes, and returns its cost.
    #[inline]
    pub fn byte(&mut self, transfer: Transfer, beats: &[Beat]) -> Bits {
        let is_lone = beats.len() == 1 && self.wiring == Width::Four;
        let cost = match is_lone {
            true => self.traffic.lone_nibble(transfer),
            false => self.traffic.byte(transfer, beats[0].pause) + self.framing(beats),
        };
        if (transfer.register, transfer.access) == (Register::Instruction, Access::Write) {
            match transfer.byte >> 4 {
                2 => self.mode = Width::Four,
                3 => self.mode = Width::Eight,
                _ => {}
            }
        }
        (self.switch, self.is_binary) = (self.switch.then(transfer, is_lone), false);
        cost
    }

    /// Like [`Self::byte`], for a byte of binary data, in which all values are equally likely.
    pub fn binary(&mut self, access: Access, beats: &[Beat]) -> Bits {
        let beginning = if std::mem::replace(&mut self.is_binary, true) { 0.0 } else { BINARY };
        self.switch = Switch::Past;
        beginning + self.traffic.binary(access) + self.framing(beats)
    }

    /// Like [`Self::byte`], for a read whose value the capture does not show.
    pub fn unseen_read(&mut self, register: Register) -> Bits {
        (self.switch, self.is_binary) = (Switch::Past, false);
        self.traffic.unseen_read(register)
    }

    /// Skips the first of these strobes if it is a [spare](Unpaired::Spare) nibble, and says whether it did.
    #[inline]
    pub fn skip_spare(&mut self, beats: &[Beat]) -> bool {
        let is_spare =
            matches!(beats, [own, next, ..] if self.switch.is_followed_by_spare(own.gap, next.gap));
        if is_spare {
            self.switch = Switch::Past;
            self.traffic.resume_start_up();
        }
        is_spare
    }

    #[inline]
    fn framing(&self, beats: &[Beat]) -> Bits {
        match (beats, self.wiring) {
            ([first, second], Width::Four) => pairing_cost(first.gap, second.gap),
            ([_, _], Width::Eight) => HALF_USED,
            _ => 0.0,
        }
    }
}

/// Joins the nibbles of two strobes into a byte.
#[inline]
pub fn joined(high: Transfer, low: Transfer) -> Transfer {
    Transfer { byte: high.byte & 0xF0 | low.byte >> 4, ..high }
}

/// A byte, or a nibble without a partner.
#[derive(Clone, Debug)]
pub struct Step {
    /// The indices of its strobes.
    pub strobes: Range<usize>,
    /// The byte; `None` for an unpaired nibble.
    pub transfer: Option<Transfer>,
    /// The cost of the step.
    pub cost: Bits,
    /// The weight of the step, which is small for a [repeat](Repeats).
    pub weight: f32,
}

impl Step {
    /// How many bits cheaper the step is than random levels would be, after weighting.
    pub fn saved(&self, wiring: Width) -> Bits {
        self.weight * (self.strobes.len() as Bits * Scorer::random(wiring) - self.cost)
    }
}

/// Pairs the `levels` of strobes as a controller does from `start`, and returns each step with its
/// cost. A new byte begins wherever RS or RW changes, so that one slip does not spoil all that
/// follows. `end` is the reason to assume if the last nibble is unpaired.
pub fn walk<'a>(
    (levels, beats): (&'a [Transfer], &'a [Beat]),
    wiring: Width,
    start: Start,
    end: Unpaired,
) -> impl Iterator<Item = Step> + 'a {
    let mut scorer = Scorer::new(wiring, start.interface().width());
    let (mut repeats, mut index) = (Repeats::default(), 0);
    std::iter::from_fn(move || {
        let (first, kind) = (*levels.get(index)?, |own: Transfer| (own.register, own.access));
        let byte = match levels.get(index + 1) {
            _ if index == 0 && start == Start::MidByte => Err(Unpaired::CutOff),
            _ if scorer.strobes() == 1 => Ok(first),
            _ if scorer.skip_spare(&beats[index..]) => Err(Unpaired::Spare),
            Some(&second) if kind(second) == kind(first) => Ok(joined(first, second)),
            Some(_) => Err(Unpaired::Slip),
            None => Err(end),
        };
        let strobes = index..index + if byte.is_ok() { scorer.strobes() } else { 1 };
        index = strobes.end;
        let (cost, weight) = match byte {
            Ok(byte) => (scorer.byte(byte, &beats[strobes.clone()]), repeats.weight(byte)),
            Err(reason) => (reason.cost(), 1.0),
        };
        Some(Step { strobes, transfer: byte.ok(), cost, weight })
    })
}
