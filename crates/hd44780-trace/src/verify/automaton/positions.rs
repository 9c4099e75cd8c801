//! Sets of positions in a script, as bits.

/// The numbers of words, and the positions in each.
pub(super) type Positions = Vec<(usize, u64)>;

/// Sorts the words, and joins those with one number.
pub(super) fn normalise(positions: &mut Positions) {
    positions.sort_unstable_by_key(|word| word.0);
    positions.dedup_by(|later, kept| {
        kept.1 |= if later.0 == kept.0 { later.1 } else { 0 };
        later.0 == kept.0
    });
}
