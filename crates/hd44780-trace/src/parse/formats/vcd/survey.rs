//! Scans a design's waveforms in advance, just far enough to choose its channels.

use super::{
    header::Header,
    scanner::{Digit, Listener, Scanner},
};
use crate::parse::{
    ReadError, ReadOptions,
    design::{ChannelChooser, Channels, Histories, Value},
    lines::Lines,
};

/// The choice is tried after this many bytes, and again each time the count has doubled.
const FIRST_TRY: usize = 2 << 20;

fn value(digits: &[u8]) -> Value {
    let length = digits.len().min(64) as u32;
    let mut value = Value::default();
    for bit in 0..length {
        let digit = Digit::of(digits, bit);
        value.high |= u64::from(digit == Some(Digit::High)) << bit;
        value.undefined |= u64::from(!matches!(digit, Some(Digit::Low | Digit::High))) << bit;
    }
    if Digit::of(digits, length) != Some(Digit::Low) {
        value.undefined |= u64::MAX.checked_shl(length).unwrap_or(0);
    }
    value
}

struct Survey {
    histories: Histories,
    ticks: u64,
}

impl Listener for Survey {
    #[inline]
    fn advance(&mut self, ticks: u64) -> bool {
        self.ticks = ticks;
        true
    }

    #[inline(always)]
    fn set(&mut self, signal: u32, digits: &[u8]) -> bool {
        self.histories.record(signal, self.ticks, || value(digits));
        true
    }
}

/// Scans on from the end of the header. Damage just ends the scan, because the reader will report it.
pub(super) fn channels(
    header: &Header,
    lines: &mut Lines,
    options: &ReadOptions,
    chooser: &dyn ChannelChooser,
) -> Result<Channels, ReadError> {
    let Header { design, identifiers, .. } = header;
    let mut survey = Survey { histories: Histories::new(design, identifiers.count()), ticks: 0 };
    let (mut scanner, mut read, mut next_try) = (Scanner::new(), 0, FIRST_TRY);
    loop {
        if let Some(channels) = chooser.choose_if_certain(design, &survey.histories, options)? {
            return Ok(channels);
        }
        while read < next_try {
            match scanner.scan(lines, identifiers, &mut survey) {
                Ok(length @ 1..) => read += length,
                _ => return chooser.choose(design, &survey.histories, options),
            }
        }
        next_try *= 2;
    }
}
