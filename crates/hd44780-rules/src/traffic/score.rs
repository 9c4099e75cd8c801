//! The one measure of how much strobes look like a display's traffic.
//!
//! A [`Scorer`] gives the cost of each byte and of each nibble without a partner. [`walk`] adds those
//! up along one way to pair the strobes. The diagnosis follows many ways at once, with the same costs.

use super::{Bits, Gap, Repeats, Traffic};
use crate::{Start, model::spare::Switch};
use hd44780_proto::{Access, Register, Time, Transfer, Width};
use std::ops::Range;

/// A byte in 4-bit mode although eight lines are wired.
const HALF_USED: Bits = 16.0;
/// A string that is no text, such as a test of the RAM.
const BINARY: Bits = 10.0;

/// The time before a strobe.
#[derive(Clone, Copy, Debug)]
pub struct Beat {
    /// Since the strobe before; zero if that is not known.
    pub gap: Time,
    /// What that says about the byte before.
    pub pause: Gap,
}

impl Beat {
    /// For a strobe whose time says nothing.
    pub const UNTIMED: Self = Self { gap: Time(0), pause: Gap::Unknown };

    /// For strobes with these gaps before them.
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
    /// The capture begins within the byte, or a reset breaks in.
    CutOff,
    /// The capture ends within the byte, although the bus rests most of the time.
    CaptureEnds,
    /// The byte goes on beyond the strobes that are looked at.
    SampleEnds,
    /// Start-up has left it over, and a module ignores it.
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

/// Whether the gap within a byte speaks for the pairing: drivers wait longer between bytes.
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
    /// The present string is no text.
    is_binary: bool,
}

impl Scorer {
    /// For a controller in `mode` with `wiring` data lines.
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

    /// Whether the next strobe is all that the controller gets of a byte, as during start-up.
    pub fn takes_lone_nibble(&self) -> bool {
        (self.wiring, self.mode) == (Width::Four, Width::Eight)
    }

    /// Whether the present string is no text.
    pub fn is_binary(&self) -> bool {
        self.is_binary
    }

    /// Whether the firmware has gone on although the busy flag was set.
    pub fn is_impatient(&self) -> bool {
        self.traffic.impatient
    }

    /// Takes a byte with a beat for each of its strobes, and gives its cost.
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

    /// The same for a byte of a string that is no text, in which any code is as likely as any other.
    pub fn binary(&mut self, access: Access, beats: &[Beat]) -> Bits {
        let beginning = if std::mem::replace(&mut self.is_binary, true) { 0.0 } else { BINARY };
        self.switch = Switch::Past;
        beginning + self.traffic.binary(access) + self.framing(beats)
    }

    /// The same for a read whose value the capture does not show.
    pub fn unseen_read(&mut self, register: Register) -> Bits {
        (self.switch, self.is_binary) = (Switch::Past, false);
        self.traffic.unseen_read(register)
    }

    /// Takes the first of these strobes, if it is a [spare](Unpaired::Spare) nibble.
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

/// The byte of two strobes.
#[inline]
pub fn joined(high: Transfer, low: Transfer) -> Transfer {
    Transfer { byte: high.byte & 0xF0 | low.byte >> 4, ..high }
}

/// A byte, or a nibble without a partner.
#[derive(Clone, Debug)]
pub struct Step {
    /// The indices of its strobes.
    pub strobes: Range<usize>,
    /// The byte.
    pub transfer: Option<Transfer>,
    /// What it costs.
    pub cost: Bits,
    /// How much it counts, which is little for a [repeat](Repeats).
    pub weight: f32,
}

impl Step {
    /// The bits that it saves against random lines.
    pub fn saved(&self, wiring: Width) -> Bits {
        self.weight * (self.strobes.len() as Bits * Scorer::random(wiring) - self.cost)
    }
}

/// Pairs the `levels` of strobes as a controller does from `start`, and gives what each step costs.
/// Where RS or RW changes, a new byte begins, so that one slip does not spoil all that follows. `end`
/// is the reason for a last nibble without a partner.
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
