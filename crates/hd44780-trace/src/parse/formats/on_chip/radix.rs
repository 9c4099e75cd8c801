//! The value of a probe, in each radix that an analyzer writes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Radix {
    Binary,
    Octal,
    /// Unsigned, or in two's complement after a minus sign.
    Decimal,
    Hex,
    /// Vivado writes only the lowest byte, and nothing for one that is not printable.
    Ascii,
    /// No value can be read, as in sign and magnitude or in fixed point.
    Other,
}

/// The bits of a value in words of 64, from the least significant.
pub(super) type Words = Vec<u64>;

/// Whether a cell is `X` throughout, as where the analyzer has no sample.
pub(super) fn is_undefined(cell: &[u8]) -> bool {
    !cell.is_empty() && cell.iter().all(|byte| byte.eq_ignore_ascii_case(&b'x'))
}

/// Multiplies a value by `factor` and adds to it. Returns what does not fit into its words.
fn multiply_add(words: &mut [u64], factor: u32, addend: u32) -> u64 {
    words.iter_mut().fold(addend.into(), |carry, word| {
        let sum = u128::from(*word) * u128::from(factor) + u128::from(carry);
        *word = sum as u64;
        (sum >> 64) as u64
    })
}

impl Radix {
    /// From Vivado's `HEX` or `Radix - UNSIGNED`, or from SignalTap's `binary` or `signed dec`.
    pub fn named(cell: &str) -> Self {
        let name = cell.rsplit('-').next().unwrap_or(cell).trim().to_lowercase();
        match name.trim_end_matches("imal").trim_end_matches("dec").trim_end() {
            "binary" => Self::Binary,
            "octal" => Self::Octal,
            "unsigned" | "signed" => Self::Decimal,
            "hex" | "hexa" => Self::Hex,
            "ascii" => Self::Ascii,
            _ => Self::Other,
        }
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Binary => "binary",
            Self::Octal => "octal",
            Self::Decimal => "decimal",
            Self::Hex => "hex",
            Self::Ascii => "ASCII",
            Self::Other => "a radix that can be read",
        }
    }

    /// Whether a cell has the length that an analyzer gives it: decimals have no leading zeros, and
    /// the others are padded to the width.
    pub fn has_usual_length(self, cell: &[u8], width: u32) -> bool {
        let bits_in_digit = match self {
            Self::Binary => 1,
            Self::Octal => 3,
            Self::Hex => 4,
            _ => return !matches!(cell, [b'0', _, ..]),
        };
        cell.len() == width.div_ceil(bits_in_digit) as usize
    }

    /// Puts the value of a cell into `words`; `None` if it is no value of this width.
    pub fn read(self, cell: &[u8], width: u32, words: &mut Words) -> Option<()> {
        words.clear();
        words.resize(width as usize / 64 + 1, 0);
        let (base, digits) = match (self, cell) {
            (Self::Binary, _) => (2, cell),
            (Self::Octal, _) => (8, cell),
            (Self::Decimal, _) => (10, cell.strip_prefix(b"-").unwrap_or(cell)),
            (Self::Hex, _) => (16, cell),
            (Self::Ascii, &[character]) if (7..=8).contains(&width) => {
                words[0] = character.into();
                return character.is_ascii().then_some(());
            }
            (Self::Ascii | Self::Other, _) => return None,
        };
        let (last, mask) = (words.len() - 1, (1 << (width % 64)) - 1);
        for &digit in digits {
            let carry = multiply_add(words, base, char::from(digit).to_digit(base)?);
            if carry != 0 || words[last] > mask {
                return None;
            }
        }
        if digits.len() < cell.len() {
            words.iter_mut().for_each(|word| *word = !*word);
            multiply_add(words, 1, 1);
            words[last] &= mask;
            bit(words, width - 1).then_some(())?;
        }
        (!digits.is_empty()).then_some(())
    }
}

pub(super) fn bit(words: &[u64], index: u32) -> bool {
    words[index as usize / 64] >> (index % 64) & 1 != 0
}

#[cfg(test)]
mod tests {
    use super::{Radix::*, *};

    #[test]
    fn values_must_fit_their_width() {
        for (radix, cell, width, expected) in [
            (Hex, "1f", 5, Some(vec![31])),
            (Hex, "20", 5, None),
            (Hex, "", 8, None),
            (Hex, "-1", 8, None),
            (Octal, "377", 8, Some(vec![255])),
            (Binary, "102", 3, None),
            (Decimal, "-128", 8, Some(vec![128])),
            (Decimal, "-129", 8, None),
            (Decimal, "-1", 65, Some(vec![u64::MAX, 1])),
            (Decimal, "18446744073709551618", 65, Some(vec![2, 1])),
            (Decimal, "18446744073709551616", 64, None),
            (Ascii, "A", 16, None),
        ] {
            let mut words = Words::new();
            let read = radix.read(cell.as_bytes(), width, &mut words);
            assert_eq!(read.map(|()| words), expected, "{cell}");
        }
    }
}
