//! The part of the instruction set that a screen needs.

use crate::{CgramAddress, DdramAddress, DisplayControl, EntryMode, Instruction};

/// One of the instructions needed to draw a screen. None of them reads or changes the bus mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Paint {
    /// [`Instruction::Home`].
    Home,
    /// Selects [`EntryMode::NORMAL`].
    NormalEntry,
    /// [`Instruction::DisplayControl`].
    Control(DisplayControl),
    /// [`Instruction::SetCgramAddress`].
    GlyphRow(CgramAddress),
    /// [`Instruction::SetDdramAddress`].
    Cell(DdramAddress),
    /// [`Instruction::WriteData`].
    Data(u8),
}

impl From<Paint> for Instruction {
    fn from(paint: Paint) -> Self {
        match paint {
            Paint::Home => Self::Home,
            Paint::NormalEntry => Self::EntryMode(EntryMode::NORMAL),
            Paint::Control(control) => Self::DisplayControl(control),
            Paint::GlyphRow(address) => Self::SetCgramAddress(address),
            Paint::Cell(address) => Self::SetDdramAddress(address),
            Paint::Data(byte) => Self::WriteData(byte),
        }
    }
}
