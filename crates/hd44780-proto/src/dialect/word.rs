//! Extended instructions, and their names in the text notation.

use crate::{Register, Transfer};
use core::fmt;

/// The kinds of extended instruction that the model and the rules treat differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WordKind {
    /// A Function Set with extra bits. DL and N act as on an HD44780.
    Function,
    /// Any other instruction.
    Setting,
    /// A parameter of the preceding instruction, whatever its value.
    Parameter,
    /// Display data other than text or custom characters, such as icons or graphics.
    Content,
}

/// An instruction that an HD44780 lacks, such as `follower on=1 gain=4`.
///
/// Its fields cover every bit outside the opcode. An unnamed field is written as a bare number.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Word {
    pub(crate) name: &'static str,
    pub(crate) kind: WordKind,
    pub(crate) opcode: Transfer,
    pub(crate) fields: &'static [(&'static str, u8)],
}

impl Word {
    pub(crate) const fn setting(
        name: &'static str,
        opcode: u8,
        fields: &'static [(&'static str, u8)],
    ) -> Self {
        Self { name, kind: WordKind::Setting, opcode: Transfer::instruction(opcode), fields }
    }

    pub(crate) const fn function(
        name: &'static str,
        fields: &'static [(&'static str, u8)],
    ) -> Self {
        Self { kind: WordKind::Function, ..Self::setting(name, 0x20, fields) }
    }

    /// A word that matches any byte written to `register`.
    pub(crate) const fn byte(name: &'static str, kind: WordKind, register: Register) -> Self {
        Self {
            name,
            kind,
            opcode: Transfer { register, ..Transfer::data(0) },
            fields: &[("", 0xFF)],
        }
    }

    /// The instruction's keyword in the text notation.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    #[doc(hidden)]
    pub const fn kind(&self) -> WordKind {
        self.kind
    }

    /// The first of `words` whose opcode matches `byte`.
    pub(crate) fn among(words: &[&'static Self], byte: u8) -> Option<&'static Self> {
        let fixed = |word: &Self| word.fields.iter().fold(0xFF, |mask, field| mask & !field.1);
        words.iter().copied().find(|word| byte & fixed(word) == word.opcode.byte)
    }

    /// Formats the instruction with the field values in `byte`.
    pub fn display(&self, byte: u8) -> impl fmt::Display {
        struct Filled<'a>(&'a Word, u8);
        impl fmt::Display for Filled<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.0.name)?;
                self.0.fields.iter().try_for_each(|&(name, mask)| {
                    match (name, (self.1 & mask) >> mask.trailing_zeros()) {
                        ("", value) => write!(f, " 0x{value:02X}"),
                        ("spare", 0) => Ok(()),
                        (_, value) => write!(f, " {name}={value}"),
                    }
                })
            }
        }
        Filled(self, byte)
    }
}
