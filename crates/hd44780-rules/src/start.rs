use hd44780_proto::{Transfer, Width, model::Interface};
use std::{fmt, str::FromStr};

/// The controller's bus mode at the start of a capture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// In 8-bit mode, as after power-on: `8-bit`.
    EightBit,
    /// In 4-bit mode, between two bytes: `4-bit`.
    FourBit,
    /// In 4-bit mode, between the nibbles of a byte: `mid-byte`.
    MidByte,
}

impl Start {
    #[doc(hidden)]
    pub const ALL: [Self; 3] = [Self::EightBit, Self::FourBit, Self::MidByte];

    #[doc(hidden)]
    pub fn between_bytes(self) -> Self {
        if self == Self::MidByte { Self::FourBit } else { self }
    }

    #[doc(hidden)]
    pub fn interface(self) -> Interface {
        let mut interface =
            Interface::new(if self == Self::EightBit { Width::Eight } else { Width::Four });
        if self == Self::MidByte {
            interface.strobe(Transfer::data(0));
        }
        interface
    }
}

impl fmt::Display for Start {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["8-bit", "4-bit", "mid-byte"][*self as usize])
    }
}

impl FromStr for Start {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::ALL
            .into_iter()
            .find(|start| start.to_string() == text)
            .ok_or_else(|| "expected 8-bit, 4-bit or mid-byte".into())
    }
}
