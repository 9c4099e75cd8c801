use crate::{Access, Register, Transfer, Width};

/// The bus side of a controller: its width, and in 4-bit mode the nibble phase.
///
/// The controller only counts strobes. After a lost one, only a Function Set resynchronises it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interface {
    width: Width,
    first_half: Option<Transfer>,
}

/// A whole byte, put together from strobes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Framed {
    /// The byte, with RS and RW of its last strobe.
    pub transfer: Transfer,
    /// RS or RW differed between the two nibbles. The datasheet does not say what happens then, but
    /// it is evidence that the host and the controller are out of sync.
    pub torn: bool,
}

impl Interface {
    /// An interface at the start of a byte. A controller powers on with [`Width::Eight`].
    pub const fn new(width: Width) -> Self {
        Self { width, first_half: None }
    }

    /// The width that the last Function Set selected.
    pub const fn width(&self) -> Width {
        self.width
    }

    /// Whether the next strobe carries a low nibble.
    pub const fn is_mid_byte(&self) -> bool {
        self.first_half.is_some()
    }

    /// Latches the levels from just before a falling edge of E. In 4-bit mode only DB7 to DB4 count.
    #[inline]
    pub fn strobe(&mut self, levels: Transfer) -> Option<Framed> {
        let framed = match (self.width, self.first_half.take()) {
            (Width::Eight, _) => Framed { transfer: levels, torn: false },
            (Width::Four, None) => {
                self.first_half = Some(levels);
                return None;
            }
            (Width::Four, Some(first)) => Framed {
                transfer: Transfer { byte: first.byte & 0xF0 | levels.byte >> 4, ..levels },
                torn: (first.register, first.access) != (levels.register, levels.access),
            },
        };
        if let Transfer { register: Register::Instruction, access: Access::Write, byte } =
            framed.transfer
        {
            match byte >> 4 {
                2 => self.width = Width::Four,
                3 => self.width = Width::Eight,
                _ => {}
            }
        }
        Some(framed)
    }

    /// The levels on DB7 to DB0 during the next strobe of a read that returns `byte`.
    pub const fn output(&self, byte: u8) -> u8 {
        match (self.width, self.is_mid_byte()) {
            (Width::Eight, _) => byte,
            (Width::Four, false) => byte & 0xF0,
            (Width::Four, true) => byte << 4,
        }
    }
}
