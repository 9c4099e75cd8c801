//! Putting an accent on a letter.

/// Adds a combining mark above or below `letter`, which is the bitmap of `base`.
pub(super) fn put(mark: char, base: char, mut letter: [u8; 8]) -> Option<[u8; 8]> {
    let (above, below) = match mark {
        '\u{300}' => ([0b01000, 0b00100], 0),
        '\u{301}' => ([0b00010, 0b00100], 0),
        '\u{302}' => ([0b00100, 0b01010], 0),
        '\u{303}' => ([0b01101, 0b10010], 0),
        '\u{304}' => ([0b01110, 0b00000], 0),
        '\u{306}' => ([0b10001, 0b01110], 0),
        '\u{307}' => ([0b00100, 0b00000], 0),
        '\u{308}' => ([0b01010, 0b00000], 0),
        '\u{30A}' => ([0b01110, 0b01010], 0),
        '\u{30B}' => ([0b01001, 0b10010], 0),
        '\u{30C}' => ([0b01010, 0b00100], 0),
        '\u{326}' => ([0, 0], 0b00100),
        '\u{327}' => ([0, 0], 0b01100),
        '\u{328}' => ([0, 0], 0b00011),
        _ => return None,
    };
    if below != 0 {
        letter[7] |= below;
        return Some(letter);
    }
    match letter {
        _ if matches!(base, 'i' | 'j' | 'і') => {}
        [0, 0, ..] => {}
        [0, .., 0] => letter.rotate_right(1),
        // At five rows these capitals would look like their lower-case forms, so they keep six rows
        // and extend one row below the baseline.
        _ if "COSZГИКΟ".contains(base) => {
            squeeze(&mut letter, 1);
            letter.rotate_right(1);
        }
        _ => squeeze(&mut letter, 2),
    }
    letter[..2].copy_from_slice(&above);
    Some(letter)
}

/// Shortens a seven-row letter by `rows`, freeing the top rows. It drops the least distinctive rows.
fn squeeze(letter: &mut [u8; 8], rows: usize) {
    let repeats = letter[..7].windows(2).any(|pair| pair[0] == pair[1]);
    for top in 0..rows {
        let change = |&row: &usize| (letter[row & 7] ^ letter[(row + 1) & 7]).count_ones();
        // A letter made of diagonals, such as Z or K, keeps its shape if it loses both ends.
        let spare = match repeats {
            true => (top..6).rev().min_by_key(change).unwrap_or(top),
            false => 1 + 4 * top,
        };
        letter[..=spare & 7].rotate_right(1);
    }
}
