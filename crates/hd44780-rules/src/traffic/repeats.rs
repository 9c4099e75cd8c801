use hd44780_proto::{Register, Transfer};

/// A row of dashes, or a screen that is drawn again and again, is one piece of evidence and not
/// hundreds. Otherwise a map that turns it into likelier bytes would outweigh a whole start-up.
#[derive(Clone, Debug)]
pub struct Repeats([u16; 1024]);

impl Default for Repeats {
    fn default() -> Self {
        Self([0; 1024])
    }
}

impl Repeats {
    /// How much this occurrence of a byte counts. All of them together count less than twice.
    #[inline]
    pub fn weight(&mut self, Transfer { register, access, byte }: Transfer) -> f32 {
        let count =
            &mut self.0[usize::from(byte) | (register as usize) << 8 | (access as usize) << 9];
        *count = count.saturating_add(1);
        // Start-up repeats Function Set on purpose.
        let on_purpose = if register == Register::Instruction && byte >> 5 == 1 { 3 } else { 0 };
        f32::from(count.saturating_sub(on_purpose).max(1)).powi(-2)
    }
}
