//! Finds the unpaired nibble in a run with an odd number of strobes, and decides whether one was lost or
//! added.
//!
//! Nibbles before it pair up from the start of the run, and nibbles after it pair up from the end.
//! A lost strobe leaves a gap in the timing and half of a likely byte. An extra strobe is squeezed
//! between two others, and repeats the levels that were on the lines.

use crate::{
    check::fault::Slip,
    traffic::{Beat, Bits, Gap, Scorer, joined},
};
use hd44780_proto::{Time, Transfer, Width};

/// How much cheaper a slip must be than the explanation that the capture or firmware stopped here.
const STOPPED: Bits = 8.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Nibble {
    pub levels: Transfer,
    pub time: Time,
    pub pulse: Option<Time>,
}

/// An odd number of strobes with the same RS and RW.
pub(super) struct Run<'a> {
    pub before: &'a [Nibble],
    pub nibbles: &'a [Nibble],
    /// The strobe that ended the run.
    pub next: Option<Nibble>,
    /// The capture ends so soon that it may have cut off the last byte.
    pub at_end: bool,
}

/// The usual time from one byte to the next (`period`), and the idle part of that time (`gap`).
#[derive(Clone, Copy)]
struct Pace {
    period: Time,
    gap: Time,
}

impl Pace {
    fn bytes_in(self, time: Time) -> f32 {
        time.0 as f32 / self.period.0.max(1) as f32
    }
}

fn median(times: impl Iterator<Item = Time>) -> Option<Time> {
    let mut times: Vec<_> = times.collect();
    times.sort();
    times.get(times.len().saturating_sub(1) / 2).copied()
}

const UNTIMED: [Beat; 2] = [Beat::UNTIMED; 2];

impl Run<'_> {
    /// The strobe at an index of the run, or just outside it.
    fn at(&self, index: isize) -> Option<Nibble> {
        match usize::try_from(index) {
            Ok(index) if index == self.nibbles.len() => self.next,
            Ok(index) => self.nibbles.get(index).copied(),
            Err(_) => self.before.get(self.before.len().checked_add_signed(index)?).copied(),
        }
    }

    fn between(&self, from: isize, to: isize) -> Option<Time> {
        Some(self.at(to)?.time - self.at(from)?.time)
    }

    /// The cost of the byte whose high nibble is at `first`.
    fn byte(&self, first: usize, scorer: &mut Scorer) -> Bits {
        let beats = [first, first + 1].map(|index| {
            let gap = self.between(index as isize - 1, index as isize);
            Beat { gap: gap.unwrap_or_default(), ..Beat::UNTIMED }
        });
        scorer.byte(joined(self.nibbles[first].levels, self.nibbles[first + 1].levels), &beats)
    }

    /// A scorer that has been primed with the traffic before the run.
    fn context(&self) -> Scorer {
        let mut scorer = Scorer::new(Width::Four, Width::Four);
        for pair in self.before.rchunks_exact(2).rev() {
            scorer.byte(joined(pair[0].levels, pair[1].levels), &UNTIMED);
        }
        scorer
    }

    /// The likelier cause of an unpaired nibble at this index, and its cost including the next byte.
    fn explain(&self, orphan: usize, scorer: Scorer, pace: Option<Pace>) -> (Slip, Bits) {
        let (own, at) = (self.nibbles[orphan].levels, orphan as isize);
        let next = |mut scorer: Scorer| {
            if orphan + 1 < self.nibbles.len() { self.byte(orphan + 1, &mut scorer) } else { 0.0 }
        };
        let completions = (0..16).flat_map(|missing: u8| {
            let missing = Transfer { byte: missing << 4, ..own };
            [joined(own, missing), joined(missing, own)]
        });
        let likelihood = |transfer| {
            let mut scorer = scorer;
            (-(scorer.byte(transfer, &UNTIMED) + next(scorer))).exp2() / 2.0
        };
        let lost = -completions.map(likelihood).sum::<f32>().log2();

        let repeats = [at - 1, at + 1]
            .into_iter()
            .any(|other| self.at(other).is_some_and(|other| other.levels == own));
        let value = match own.byte >> 4 {
            _ if repeats => 1.0,
            0 => 3.0,
            _ => 9.0,
        };
        // If a nibble was lost, the time around the orphan is one byte period plus the usual gap.
        let hole = self
            .between(at - 1, at + 1)
            .zip(pace)
            .map(|(span, pace)| pace.bytes_in(span - pace.gap));
        let (as_lost, as_extra) = match hole {
            Some(..0.3) => (7.0, 0.0),
            Some(0.3..0.75) => (4.0, 0.0),
            Some(0.75..1.3) => (0.0, 6.0),
            _ => (2.0, 2.0),
        };
        let (lost, extra) = (lost + as_lost, value + as_extra + next(scorer));
        if extra < lost { (Slip::Extra, extra) } else { (Slip::Lost, lost) }
    }

    /// The index of the nibble that has no partner, and why.
    pub fn locate(&self) -> (usize, Slip) {
        let all = || self.before.iter().chain(self.nibbles);
        let usual = median(all().filter_map(|nibble| nibble.pulse));
        let is_runt = |nibble: &Nibble| {
            nibble.pulse.zip(usual).is_some_and(|(own, usual)| own.0 < usual.0 / 3)
        };
        if let Some(index) = self.nibbles.iter().position(is_runt) {
            return (index, Slip::Extra);
        }
        // Strobes that are two apart are one byte period apart, however they are paired.
        let period = median(all().zip(all().skip(2)).map(|(first, third)| third.time - first.time));
        let gap =
            Gap::usual_gap(all().zip(all().skip(1)).map(|(first, next)| next.time - first.time));
        let pace = period.map(|period| Pace { period, gap });

        let (last, mut scorer) = (self.nibbles.len() - 1, self.context());
        let mut from_back = scorer;
        let shifted: Vec<Bits> =
            (1..last).step_by(2).map(|first| self.byte(first, &mut from_back)).collect();
        let (mut front, mut back) = (0.0, shifted.iter().sum::<Bits>());
        let mut best = (last, Slip::Cut, Bits::INFINITY);
        for orphan in (0..=last).step_by(2) {
            back -= shifted.get(orphan / 2).unwrap_or(&0.0);
            let (slip, cost) = self.explain(orphan, scorer, pace);
            let stopped = orphan == last && (self.at_end || self.start_up_follows());
            let total = front + back + cost - if stopped { STOPPED } else { 0.0 };
            if total < best.2 {
                best = (orphan, slip, total);
            }
            if orphan < last {
                front += self.byte(orphan, &mut scorer);
            }
        }
        match best {
            (orphan, slip, _) if orphan == last && self.is_cut(slip) => (last, Slip::Cut),
            (orphan, slip, _) => (orphan, slip),
        }
    }

    /// Whether the firmware may have stopped or been interrupted after the last nibble.
    fn is_cut(&self, slip: Slip) -> bool {
        self.at_end || self.start_up_follows() || (slip == Slip::Lost && self.next.is_some())
    }

    fn start_up_follows(&self) -> bool {
        self.next.is_some_and(|next| {
            [0x20, 0x30]
                .map(Transfer::instruction)
                .contains(&joined(next.levels, Transfer::data(0)))
        })
    }
}
