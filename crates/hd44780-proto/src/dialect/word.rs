//! Extended instructions, and their words in the notation.

use crate::{Register, Transfer};
use core::fmt;

/// What the model and the rules have to know of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WordKind {
    /// A Function Set with further bits. DL and N act as on an HD44780.
    Function,
    /// Any other instruction.
    Setting,
    /// It belongs to the instruction before it, whatever it looks like.
    Parameter,
    /// Something to show that is neither a character nor a glyph.
    Content,
}

/// An instruction that an HD44780 lacks, such as `follower on=1 gain=4`.
///
/// Its fields cover all bits that are not its opcode's. A field without a name is a bare number.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Word {
    pub(crate) name: &'static str,
    pub(crate) kind: WordKind,
    pub(crate) opcode: Transfer,
    pub(crate) fields: &'static [(&'static str, u8)],
}

impl Word {
    pub(super) const fn setting(
        name: &'static str,
        opcode: u8,
        fields: &'static [(&'static str, u8)],
    ) -> Self {
        Self { name, kind: WordKind::Setting, opcode: Transfer::instruction(opcode), fields }
    }

    pub(super) const fn function(
        name: &'static str,
        fields: &'static [(&'static str, u8)],
    ) -> Self {
        Self { kind: WordKind::Function, ..Self::setting(name, 0x20, fields) }
    }

    /// Any byte to a register.
    pub(super) const fn byte(name: &'static str, kind: WordKind, register: Register) -> Self {
        Self {
            name,
            kind,
            opcode: Transfer { register, ..Transfer::data(0) },
            fields: &[("", 0xFF)],
        }
    }

    /// Its first word in the notation.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    #[doc(hidden)]
    pub const fn kind(&self) -> WordKind {
        self.kind
    }

    /// The word with this name, in any case and of any dialect.
    pub fn named(name: &str) -> Option<&'static Self> {
        let mut all = super::Dialect::profiles().flat_map(|(dialect, _)| dialect.words);
        all.find(|word| word.name.eq_ignore_ascii_case(name)).copied()
    }

    /// The first of `words` that a byte is.
    pub(super) fn among(words: &[&'static Self], byte: u8) -> Option<&'static Self> {
        let fixed = |word: &Self| word.fields.iter().fold(0xFF, |mask, field| mask & !field.1);
        words.iter().copied().find(|word| byte & fixed(word) == word.opcode.byte)
    }

    /// Prints it with the fields of this byte.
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
