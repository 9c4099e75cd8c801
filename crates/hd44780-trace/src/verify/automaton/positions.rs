//! Sets of positions in a script, as bits.

/// A sparse bit set: pairs of a word's index and its bits.
pub(super) type Positions = Vec<(usize, u64)>;

/// Sorts the words by index, and merges those with the same index.
pub(super) fn normalise(positions: &mut Positions) {
    positions.sort_unstable_by_key(|word| word.0);
    positions.dedup_by(|later, kept| {
        kept.1 |= if later.0 == kept.0 { later.1 } else { 0 };
        later.0 == kept.0
    });
}
