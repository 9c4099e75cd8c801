//! Tracks which instruction table is selected.

use super::{
    extras::Extras,
    family::Dialect,
    word::{Word, WordKind},
};
use crate::{Font, FunctionSet, Instruction, Transfer};

/// The part of [`Extras`] that decides what the next byte means. A driver tracks only this part.
#[derive(Clone, Copy, Debug)]
pub struct Tables {
    icon_address: Option<u8>,
    table: u8,
    pending: Option<&'static Word>,
}

impl Tables {
    /// The HD44780's instruction table is selected.
    pub const PLAIN: Self = Self { icon_address: None, table: 0, pending: None };

    /// Tracks a write, and returns the HD44780 instruction that has the same effect on the standard
    /// state (cursor, entry mode and so on).
    pub fn follow(&mut self, dialect: &Dialect, transfer: Transfer) -> Instruction {
        let Self { icon_address, table, pending } = *self;
        let mut extras = Extras { icon_address, table, pending, ..Extras::UNKNOWN };
        let word = dialect.read(&mut extras, transfer);
        let Extras { icon_address, table, pending, .. } = extras;
        *self = Self { icon_address, table, pending };
        match (word.map(Word::kind), transfer.decode()) {
            (None | Some(WordKind::Function), Instruction::FunctionSet(set))
                if !dialect.has_tall_font =>
            {
                Instruction::FunctionSet(FunctionSet { font: Font::Dots5x8, ..set })
            }
            (None | Some(WordKind::Function), instruction) => instruction,
            _ => Instruction::Nop,
        }
    }
}
