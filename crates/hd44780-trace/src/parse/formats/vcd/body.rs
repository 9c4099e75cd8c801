//! Reads the level changes of the signals that were selected as channels.

use super::{
    identifiers::Identifiers,
    scanner::{Digit, Listener, Scanner},
};
use crate::parse::{
    Batch, Change, Flow, ReadError, Reader, design::Channels, lines::Lines, number::MAX_TIME,
};
use hd44780_proto::Time;

/// Nanoseconds in a unit of time, as a fraction.
pub(super) type Scale = (u64, u64);

struct Levels {
    /// The channels of each signal, as a mask, and the bit of its signal that each channel is.
    channels: Vec<u64>,
    bits: Vec<u32>,
    /// The channels that are the least significant bit of their signals.
    lowest: u64,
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
    #[inline(always)]
    fn time(&self) -> Time {
        let nanos = match self.scale {
            (nanos, 1) => u128::from(self.ticks * nanos),
            (nanos, per) => {
                (u128::from(self.ticks) * u128::from(nanos) + u128::from(per / 2)) / u128::from(per)
            }
        };
        Time(nanos as i64)
    }

    #[inline(always)]
    fn report(&mut self) {
        if let Some((levels, undefined)) = self.now.filter(|_| self.now != self.reported) {
            self.batch.push(Change { time: self.time(), levels }, undefined);
            self.reported = self.now;
        }
    }

    /// Sets the channels in `own`. Returns `None` if the digits are not a valid value.
    #[inline(never)]
    fn set_each(&mut self, own: u64, digits: &[u8]) -> Option<()> {
        let (levels, undefined) = self.now.get_or_insert_default();
        for channel in own.trailing_zeros()..u64::BITS - own.leading_zeros() {
            let mask = 1 << channel;
            let (level, is_undefined) = match Digit::of(digits, self.bits[channel as usize])? {
                Digit::Low => (0, false),
                Digit::High => (mask, false),
                Digit::Floating if self.driven & mask == 0 => (self.pulled_up & mask, false),
                // The last level stays, so that no edge is invented.
                Digit::Floating | Digit::Undefined => (*levels & mask, true),
            };
            *levels = *levels & !mask | level;
            *undefined = *undefined & !mask | (mask * u64::from(is_undefined));
        }
        Some(())
    }
}

impl Listener for Levels {
    #[inline(always)]
    fn advance(&mut self, ticks: u64) -> bool {
        self.report();
        self.ticks = if ticks <= self.last_tick { ticks } else { return false };
        true
    }

    #[inline(always)]
    fn set(&mut self, signal: u32, digits: &[u8]) -> bool {
        let (levels, undefined) = self.now.get_or_insert_default();
        match (self.channels[signal as usize], digits) {
            (0, _) => true,
            (own, &[digit @ (b'0' | b'1')]) => {
                *levels = *levels & !own | ((own & self.lowest) * u64::from(digit & 1));
                *undefined &= !own;
                true
            }
            (own, _) => self.set_each(own, digits).is_some(),
        }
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
        // The channels of a signal are consecutive.
        let (mut channels, mut lowest) = (vec![0; identifiers.count()], 0);
        for (channel, &(signal, bit)) in chosen.sources.iter().enumerate() {
            channels[signal as usize] |= 1 << channel;
            lowest |= u64::from(bit == 0) << channel;
        }
        let last_tick = (MAX_TIME - 1) as u128 * u128::from(scale.1) / u128::from(scale.0);
        let levels = Levels {
            channels,
            lowest,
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
        let (time, levels) = (self.levels.time(), &mut self.levels);
        match &flow {
            Ok(Flow::More) => {}
            Err(error) if error.is_pause => {
                let defined = levels.now.filter(|now| Some(*now) != levels.reported && now.1 == 0);
                levels.batch.last_so_far = defined.map(|(levels, _)| Change { time, levels });
                levels.batch.until = Some(time);
            }
            _ => {
                levels.report();
                levels.batch.until = Some(time);
            }
        }
        std::mem::swap(batch, &mut self.levels.batch);
        flow
    }
}
