//! Raw samples: recognises them, and finds the few that differ from the one before.

use super::ReadOptions;
use crate::printable::is_binary;
use wide::u8x16;

/// Bytes that are compared at once, and how many such blocks are compared before any is looked into.
const BLOCK: usize = 64;
const RUN: usize = 64;

fn vector(bytes: &[u8; BLOCK], lane: usize) -> u8x16 {
    u8x16::from_array(bytes.as_chunks().0[lane])
}

/// Calls `found` with each offset at which `bytes` differs from itself `unit` bytes earlier.
#[inline]
pub(super) fn differences(bytes: &[u8], unit: usize, mut found: impl FnMut(usize)) {
    let Some(later) = bytes.get(unit..) else { return };
    let blocks = later.as_chunks::<BLOCK>().0;
    let (mut start, mut differing) = (unit, [(0, 0); RUN]);
    for (new, old) in blocks.chunks(RUN).zip(bytes.as_chunks::<BLOCK>().0.chunks(RUN)) {
        // Which blocks have a difference cannot be predicted, so they are collected without a branch.
        let mut count = 0;
        for (new, old) in new.iter().zip(old) {
            let same = |lane| {
                u64::from(vector(new, lane).simd_eq(vector(old, lane)).to_bitmask()) << (16 * lane)
            };
            let different = !(same(0) | same(1) | same(2) | same(3));
            differing[count % RUN] = (start, different);
            (start, count) = (start + BLOCK, count + usize::from(different != 0));
        }
        for &(start, mut different) in &differing[..count] {
            while different != 0 {
                found(start + different.trailing_zeros() as usize);
                different &= different - 1;
            }
        }
    }
    (unit + blocks.len() * BLOCK..bytes.len())
        .filter(|&at| bytes[at] != bytes[at - unit])
        .for_each(found);
}

/// The length of the lines that sigrok-cli puts first when it replays a file.
pub(super) fn preamble(head: &[u8]) -> usize {
    let lines = head.split_inclusive(|&byte| byte == b'\n');
    lines
        .take_while(|line| line.starts_with(b"META ") && line.ends_with(b"\n"))
        .map(<[u8]>::len)
        .sum()
}

/// How many bytes equal the one `distance` before.
pub(super) fn repeats(bytes: &[u8], distance: usize) -> usize {
    bytes.iter().zip(bytes.iter().skip(distance)).filter(|pair| pair.0 == pair.1).count()
}

/// Whether most bytes repeat the sample before, as raw samples do.
fn is_steady(bytes: &[u8]) -> bool {
    repeats(bytes, 1).max(repeats(bytes, 2)) * 10 > bytes.len() * 9
}

/// Whether a file is certainly raw samples, so that no other format need be tried.
pub(super) fn are_certain(head: &[u8], options: &ReadOptions) -> bool {
    let bytes = &head[preamble(head)..];
    let looks_it = options.sample_rate.is_some()
        && is_binary(bytes)
        && is_steady(bytes)
        && !bytes.starts_with(b"<SALEAE>");
    !bytes.is_empty() && (looks_it || !options.raw_channels.is_empty())
}

/// Whether a file in no other format may be raw samples. Levels may happen to be printable.
pub(super) fn are_possible(head: &[u8], options: &ReadOptions) -> bool {
    let bytes = &head[preamble(head)..];
    options.sample_rate.is_some() && (is_binary(bytes) || is_steady(bytes))
}

#[cfg(test)]
mod tests {
    #[test]
    fn vectors_find_what_a_plain_loop_finds() {
        let mut random = fastrand::Rng::with_seed(9);
        for _ in 0..100 {
            let (unit, calm) = (random.usize(1..=8), random.u8(1..));
            let bytes: Vec<u8> =
                (0..random.usize(..9_000)).map(|_| u8::from(random.u8(..calm) == 0)).collect();
            let plain: Vec<_> =
                (unit..bytes.len()).filter(|&at| bytes[at] != bytes[at - unit]).collect();
            let mut fast = Vec::new();
            super::differences(&bytes, unit, |at| fast.push(at));
            assert_eq!(fast, plain);
        }
    }
}
