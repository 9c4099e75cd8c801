//! Stops repeated traffic from counting as more and more evidence.

use hd44780_proto::{Register, Transfer};

/// Polls and idle buses repeat one pair of strobes, and would fill any sample. Drops the last pair of
/// `strobes` if it is `alike` to the three pairs before it. Dropping whole pairs keeps the nibble phase.
#[inline]
pub fn drop_repeated_pair<T>(strobes: &mut Vec<T>, alike: impl Fn(&T, &T) -> bool) -> bool {
    let repeats = |last: &[T; 8]| (2..8).all(|index| alike(&last[index], &last[index - 2]));
    let is_repeat = strobes.last_chunk().is_some_and(repeats);
    if is_repeat {
        strobes.truncate(strobes.len() - 2);
    }
    is_repeat
}

/// Counts a row of dashes, or a screen that is redrawn many times, as one piece of evidence. Otherwise
/// a wrong pin map that turns the repeats into likelier bytes would outweigh a whole initialisation.
#[derive(Clone, Debug)]
pub struct Repeats([u16; 1024]);

impl Default for Repeats {
    fn default() -> Self {
        Self([0; 1024])
    }
}

impl Repeats {
    /// The weight of this occurrence of a byte: 1, 1/4, 1/9 and so on, which sum to less than 2.
    #[inline]
    pub fn weight(&mut self, Transfer { register, access, byte }: Transfer) -> f32 {
        let count =
            &mut self.0[usize::from(byte) | (register as usize) << 8 | (access as usize) << 9];
        *count = count.saturating_add(1);
        // Initialisation repeats Function Set on purpose.
        let on_purpose = if register == Register::Instruction && byte >> 5 == 1 { 3 } else { 0 };
        f32::from(count.saturating_sub(on_purpose).max(1)).powi(-2)
    }
}
