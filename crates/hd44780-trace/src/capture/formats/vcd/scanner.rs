//! The times and values of a VCD. This loop is hand-written: the benchmarks spend their time here.

use super::identifiers::Identifiers;
use crate::{
    capture::{ReadError, lines::Lines, number},
    printable::quoted,
};
use wide::u8x16;

/// One digit of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Digit {
    Low,
    High,
    /// `z`: the level is whatever the module's pull-ups make it.
    Floating,
    /// `x`, `U` and the like.
    Undefined,
}

impl Digit {
    /// A bit of a value, counted from the least significant. A leading `x` or `z` extends to the
    /// left. `None` for what is no digit.
    #[inline]
    pub fn of(digits: &[u8], bit: u32) -> Option<Self> {
        let place = digits.len().checked_sub(bit as usize + 1);
        Some(match digits.get(place.unwrap_or(0))? {
            b'0' | b'l' | b'L' => Self::Low,
            b'1' | b'h' | b'H' if place.is_none() => Self::Low,
            b'1' | b'h' | b'H' => Self::High,
            b'z' | b'Z' => Self::Floating,
            b'x' | b'X' | b'u' | b'U' | b'w' | b'W' | b'-' => Self::Undefined,
            _ => return None,
        })
    }
}

pub(super) trait Listener {
    /// Time moves on. `false` if it is out of range.
    fn advance(&mut self, ticks: u64) -> bool;

    /// A signal gets these digits. `false` if they are no value.
    fn set(&mut self, signal: u32, digits: &[u8]) -> bool;
}

enum Expect {
    Anything,
    /// The identifier for a value that ended the block before.
    IdentifierOf(Vec<u8>),
    EndOfComment,
}

/// The word at `start`, which white space or a control character ends.
#[inline]
fn word_at(text: &[u8], start: usize) -> &[u8] {
    let rest = text.get(start..).unwrap_or_default();
    let mut length = 0;
    while let Some(&bytes) = rest[length..].first_chunk() {
        let bytes = u8x16::from_array(bytes);
        match bytes.min(u8x16::splat(b' ')).simd_eq(bytes).to_bitmask() {
            0 => length += 16,
            ends => return &rest[..length + ends.trailing_zeros() as usize],
        }
    }
    &rest[..length + rest[length..].iter().take_while(|&&byte| byte > b' ').count()]
}

#[cold]
fn malformed(word: &[u8]) -> String {
    format!("{} is not a time or a value change", quoted(word))
}

pub(super) struct Scanner {
    expect: Expect,
    ticks: u64,
}

impl Scanner {
    pub fn new() -> Self {
        Self { expect: Expect::Anything, ticks: 0 }
    }

    /// `rest` begins with the `#` of `word`, and lets its digits be read eight at a time.
    #[inline]
    fn time(
        &mut self,
        word: &[u8],
        rest: &[u8],
        listener: &mut impl Listener,
    ) -> Result<(), String> {
        let ticks = match number::leading_digits(&rest[1..]) {
            (ticks, length @ 1..) if length + 1 == word.len() => Some(ticks),
            _ => str::from_utf8(&word[1..]).ok().and_then(|digits| digits.parse().ok()),
        };
        let (ticks, before) = (ticks.ok_or_else(|| malformed(word))?, self.ticks);
        if ticks < before {
            return Err(format!(
                "time runs backwards, from #{before} to #{ticks}; is the file cut short?"
            ));
        }
        if ticks > before && !listener.advance(ticks) {
            return Err(format!("#{ticks} is beyond the limit of 36 years"));
        }
        self.ticks = ticks;
        Ok(())
    }

    /// Takes whole words. The error has the offset of the bad one.
    fn block(
        &mut self,
        text: &[u8],
        identifiers: &Identifiers,
        listener: &mut impl Listener,
    ) -> Result<(), (usize, String)> {
        let mut at = 0;
        while at < text.len() {
            let (word, start) = (word_at(text, at), at);
            at += word.len() + 1;
            if text.get(at - 1).is_some_and(|end| !end.is_ascii_whitespace()) {
                return Err((start, malformed(&text[start..at])));
            }
            let held;
            let (digits, code) = match (&mut self.expect, word) {
                (_, []) => continue,
                (Expect::Anything, [b'0' | b'1', code @ ..]) => (&word[..1], code),
                (Expect::Anything, [b'#', ..]) => {
                    self.time(word, &text[start..], listener).map_err(|cause| (start, cause))?;
                    continue;
                }
                (
                    Expect::Anything,
                    [kind @ (b'b' | b'B' | b'r' | b'R' | b's' | b'S'), digits @ ..],
                ) => {
                    let digits = if kind | 0x20 == b'b' { digits } else { b"x" };
                    let code = word_at(text, at);
                    if code.is_empty()
                        || !text.get(at + code.len()).is_some_and(u8::is_ascii_whitespace)
                    {
                        self.expect = Expect::IdentifierOf(digits.to_vec());
                        continue;
                    }
                    at += code.len() + 1;
                    (digits, code)
                }
                (Expect::IdentifierOf(digits), _) => {
                    (held, self.expect) = (std::mem::take(digits), Expect::Anything);
                    (held.as_slice(), word)
                }
                (Expect::EndOfComment, _) | (_, b"$comment" | b"$attrbegin") => {
                    self.expect =
                        if word == b"$end" { Expect::Anything } else { Expect::EndOfComment };
                    continue;
                }
                (_, b"$dumpvars" | b"$dumpall" | b"$dumpon" | b"$dumpoff" | b"$end") => continue,
                (_, [_, code @ ..]) if Digit::of(&word[..1], 0).is_some() => (&word[..1], code),
                _ => return Err((start, malformed(word))),
            };
            let Some(signal) = identifiers.signal(code) else {
                let cause = format!(
                    "the identifier {} was not declared; is the file cut short?",
                    quoted(code)
                );
                return Err((start, cause));
            };
            if !listener.set(signal, digits) {
                return Err((start, malformed(word)));
            }
        }
        Ok(())
    }

    /// Takes as much as is at hand, and returns its length, which is zero only at the end.
    pub fn scan(
        &mut self,
        lines: &mut Lines,
        identifiers: &Identifiers,
        listener: &mut impl Listener,
    ) -> Result<usize, ReadError> {
        let text = lines.words(u8::is_ascii_whitespace)?;
        let length = text.len();
        self.block(text, identifiers, listener).map_err(|(at, cause)| lines.error_at(at, cause))?;
        if length == 0 && !matches!(self.expect, Expect::Anything) {
            return Err(lines.error_at(0, "the file is cut short"));
        }
        lines.skip(length);
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn vectors_find_the_end_that_a_plain_loop_finds() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..2_000 {
            let least = random.u8(..40);
            let text: Vec<u8> = (0..random.usize(..70)).map(|_| random.u8(least..)).collect();
            let plain = text.split(|&byte| byte <= b' ').next().unwrap();
            assert_eq!(super::word_at(&text, 0), plain);
        }
    }
}
