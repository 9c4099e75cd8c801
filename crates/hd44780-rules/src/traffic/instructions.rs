//! Which instructions drivers send, and in what order.

use super::{Bits, cost::costs};
use hd44780_proto::Register;
use std::sync::LazyLock;

/// What the last instruction was, which makes some next ones likely.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum After {
    /// The start of the capture, where initialisation may follow.
    #[default]
    Nothing,
    /// The switch to 4-bit mode, which cannot set the number of lines.
    FourBit,
    FunctionSet,
    /// Clear, Home, entry mode or display control, as part of initialisation.
    Setting,
    /// Home, entry mode, display control or a shift, after initialisation.
    Adjustment,
    /// Text, or an instruction that precedes text: an address, or Clear after initialisation.
    Other,
}

static COSTS: LazyLock<[[Bits; 256]; 6]> = LazyLock::new(|| {
    [
        After::Nothing,
        After::FourBit,
        After::FunctionSet,
        After::Setting,
        After::Adjustment,
        After::Other,
    ]
    .map(|after| costs(|byte| weight(byte, after)))
});

impl After {
    /// The state after one more instruction.
    pub fn then(self, byte: u8) -> Self {
        match (byte, self) {
            (0x32, _) => Self::FourBit,
            (0x20..=0x3F, _) => Self::FunctionSet,
            (0x01..=0x0F, Self::Nothing | Self::FourBit | Self::FunctionSet | Self::Setting) => {
                Self::Setting
            }
            (0x01 | 0x40.., _) => Self::Other,
            _ => Self::Adjustment,
        }
    }

    /// The cost of the next write going to this register.
    pub fn cost_of_register(self, register: Register) -> Bits {
        let [instruction, data] = match self {
            Self::Nothing | Self::Adjustment => [1.0, 1.0],
            Self::FourBit | Self::FunctionSet => [0.05, 5.0],
            Self::Setting => [0.45, 2.0],
            Self::Other => [2.5, 0.3],
        };
        if register == Register::Data { data } else { instruction }
    }

    /// The cost of the next instruction being this byte.
    pub fn cost_of(self, byte: u8) -> Bits {
        COSTS[self as usize][usize::from(byte)]
    }
}

fn weight(byte: u8, after: After) -> f32 {
    let anywhere = match byte {
        0x01 | 0x80 | 0xC0 => 80.0,
        0x06 | 0x0C | 0x28 | 0x30 | 0x38 => 40.0,
        0x02 | 0x08 | 0x20 | 0x94 | 0xD4 => 25.0,
        0x0D..=0x0F | 0x10 | 0x14 | 0x18 | 0x1C | 0x90 | 0xD0 => 10.0,
        0x40..=0x7F if byte.is_multiple_of(8) => 6.0,
        0x03..=0x05 | 0x07 | 0x32 | 0x33 => 3.0,
        // The 5x10 font, and the second instruction table of compatible controllers.
        0x00 | 0x24 | 0x29 | 0x2C | 0x34 | 0x39 | 0x3C => 1.0,
        0x80.. if byte & 0x3F < 20 => 5.0,
        0x80.. if byte & 0x3F < 40 => 1.5,
        _ => 0.15,
    };
    let in_start_up = match (after, byte) {
        (After::Nothing, 0x30 | 0x38) => 300.0,
        (After::FourBit, 0x28) => 6_000.0,
        (After::FourBit, 0x20) => 600.0,
        (After::FourBit, 0x24 | 0x29 | 0x2C) => 100.0,
        (After::FunctionSet, 0x28 | 0x30 | 0x38) | (After::Setting, 0x01 | 0x06) => 600.0,
        (After::FunctionSet | After::Setting, 0x08 | 0x0C) => 400.0,
        (After::FunctionSet, 0x01 | 0x06 | 0x20 | 0x0E | 0x0F) | (After::Setting, 0x02 | 0x80) => {
            120.0
        }
        (After::FunctionSet, 0x32) => 40.0,
        _ => 0.0,
    };
    anywhere + in_start_up
}
