//! The short codes by which a VCD's changes name their signals.

use std::collections::HashMap;

/// Simulators count their codes up from one character, and three are enough for 830,000 signals.
const SHORT: usize = 3;

#[derive(Default)]
pub(super) struct Identifiers {
    /// For each short code, the number of its signal plus one.
    short: Vec<u32>,
    long: HashMap<Box<[u8]>, u32>,
    count: u32,
}

#[inline]
fn place(code: &[u8]) -> Option<usize> {
    let digit = |place: usize, byte: &u8| {
        byte.is_ascii_graphic().then(|| place * 95 + usize::from(byte - b' '))
    };
    if code.len() <= SHORT { code.iter().try_fold(0, digit) } else { None }
}

impl Identifiers {
    /// Signals are numbered in the order of their first declarations.
    pub fn declare(&mut self, code: &[u8]) -> u32 {
        self.signal(code).unwrap_or_else(|| {
            match place(code) {
                Some(place) => {
                    self.short.resize(self.short.len().max(place + 1), 0);
                    self.short[place] = self.count + 1;
                }
                None => _ = self.long.insert(code.into(), self.count),
            }
            self.count += 1;
            self.count - 1
        })
    }

    /// The signal of a code of one character, which is all that a logic analyzer's file has.
    #[inline(always)]
    pub fn single(&self, code: u8) -> Option<u32> {
        self.short
            .get(usize::from(code.wrapping_sub(b' ')))
            .filter(|_| code.is_ascii_graphic())?
            .checked_sub(1)
    }

    #[inline]
    pub fn signal(&self, code: &[u8]) -> Option<u32> {
        match place(code) {
            Some(place) => self.short.get(place)?.checked_sub(1),
            None => self.long.get(code).copied(),
        }
    }

    pub fn count(&self) -> usize {
        self.count as usize
    }
}
