//! The changes of the signals that have channels.

use super::{
    identifiers::Identifiers,
    scanner::{Digit, Listener, Scanner},
};
use crate::capture::{
    Batch, Change, Flow, ReadError, Reader, dump::Channels, lines::Lines, number::MAX_TIME,
};
use hd44780_proto::Time;
use std::ops::Range;

/// Nanoseconds in a unit of time, as a fraction.
pub(super) type Scale = (u64, u64);

struct Levels {
    /// The channels of each signal, and the bit of its signal that each channel is.
    channels: Vec<Range<u8>>,
    bits: Vec<u32>,
    pulled_up: u64,
    driven: u64,
    scale: Scale,
    last_tick: u64,
    ticks: u64,
    /// The levels, and the channels that are undefined; `None` until the first value.
    now: Option<(u64, u64)>,
    reported: Option<(u64, u64)>,
    batch: Batch,
}

impl Levels {
    #[inline]
    fn time(&self) -> Time {
        let nanos = match self.scale {
            (nanos, 1) => u128::from(self.ticks * nanos),
            (nanos, per) => {
                (u128::from(self.ticks) * u128::from(nanos) + u128::from(per / 2)) / u128::from(per)
            }
        };
        Time(nanos as i64)
    }

    #[inline]
    fn report(&mut self) {
        if let Some((levels, undefined)) = self.now.filter(|_| self.now != self.reported) {
            self.batch.push(Change { time: self.time(), levels }, undefined);
            self.reported = self.now;
        }
    }
}

impl Listener for Levels {
    #[inline]
    fn advance(&mut self, ticks: u64) -> bool {
        self.report();
        self.ticks = if ticks <= self.last_tick { ticks } else { return false };
        true
    }

    #[inline]
    fn set(&mut self, signal: u32, digits: &[u8]) -> bool {
        let (levels, undefined) = self.now.get_or_insert_default();
        for channel in self.channels[signal as usize].clone() {
            let mask = 1 << channel;
            let Some(digit) = Digit::of(digits, self.bits[usize::from(channel)]) else {
                return false;
            };
            let digit = if digit == Digit::Floating && self.driven & mask != 0 {
                Digit::Undefined
            } else {
                digit
            };
            let level = match digit {
                Digit::Low => 0,
                Digit::High => mask,
                Digit::Floating => self.pulled_up & mask,
                // The last level stays, so that no edge is invented.
                Digit::Undefined => *levels & mask,
            };
            *levels = *levels & !mask | level;
            *undefined = *undefined & !mask | (mask * u64::from(digit == Digit::Undefined));
        }
        true
    }
}

pub(super) struct Body {
    lines: Lines,
    identifiers: Identifiers,
    scanner: Scanner,
    levels: Levels,
}

impl Body {
    pub fn new(lines: Lines, identifiers: Identifiers, chosen: &Channels, scale: Scale) -> Self {
        // The channels are in the order of their signals.
        let mut channels = vec![0..0; identifiers.count()];
        for (channel, &(signal, _)) in (0..).zip(&chosen.sources) {
            let own = &mut channels[signal as usize];
            *own = if own.end == 0 { channel } else { own.start }..channel + 1;
        }
        let last_tick = (MAX_TIME - 1) as u128 * u128::from(scale.1) / u128::from(scale.0);
        let levels = Levels {
            channels,
            bits: chosen.sources.iter().map(|source| source.1).collect(),
            pulled_up: chosen.pulled_up,
            driven: chosen.driven,
            scale,
            last_tick: last_tick.try_into().unwrap_or(u64::MAX),
            ticks: 0,
            now: None,
            reported: None,
            batch: Batch::default(),
        };
        Self { lines, identifiers, scanner: Scanner::new(), levels }
    }

    fn fill(&mut self) -> Result<Flow, ReadError> {
        while !self.levels.batch.is_full() {
            if self.scanner.scan(&mut self.lines, &self.identifiers, &mut self.levels)? == 0 {
                return Ok(Flow::Done);
            }
        }
        Ok(Flow::More)
    }
}

impl Reader for Body {
    fn read(&mut self, batch: &mut Batch) -> Result<Flow, ReadError> {
        std::mem::swap(batch, &mut self.levels.batch);
        let flow = self.fill();
        if flow != Ok(Flow::More) {
            self.levels.report();
            self.levels.batch.until = Some(self.levels.time());
        }
        std::mem::swap(batch, &mut self.levels.batch);
        flow
    }
}
