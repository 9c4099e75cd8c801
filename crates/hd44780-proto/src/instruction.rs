//! The instruction set (HD44780U datasheet, table 6).

use crate::{
    Access, CgramAddress, DdramAddress, Direction, Font, Lines, Register, Transfer, Width, Work,
};

/// What happens after each data transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct EntryMode {
    /// Where the cursor moves (I/D).
    pub direction: Direction,
    /// Whether a DDRAM write also shifts the display, so that the cursor seems to stand still (S).
    pub shift: bool,
}

impl EntryMode {
    /// Left to right without shift, as at power-on.
    pub const NORMAL: Self = Self { direction: Direction::Right, shift: false };
}

/// The settings of Display On/Off Control.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct DisplayControl {
    /// Whether the display is on (D).
    pub display: bool,
    /// The underline cursor (C).
    pub cursor: bool,
    /// The blinking block (B).
    pub blink: bool,
}

impl DisplayControl {
    /// Display, cursor and blink all off, as at power-on.
    pub const OFF: Self = Self { display: false, cursor: false, blink: false };
    /// Text without a cursor.
    pub const ON: Self = Self { display: true, ..Self::OFF };
}

/// The settings of Function Set: bus width, line mode and font.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct FunctionSet {
    /// The bus width (DL).
    pub width: Width,
    /// The line mode (N).
    pub lines: Lines,
    /// The font (F).
    pub font: Font,
}

/// Every operation of a controller: the datasheet's eleven instructions, with "cursor or display
/// shift" as two variants, and the one byte that the datasheet leaves undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Instruction {
    /// The byte `0x00`, which does nothing.
    Nop,
    /// Fills DDRAM with spaces, acts as [`Self::Home`] and sets the entry mode to increment.
    Clear,
    /// Sets address 0 and undoes the display shift.
    Home,
    /// Entry mode set.
    EntryMode(EntryMode),
    /// Display on/off control.
    DisplayControl(DisplayControl),
    /// Moves the cursor by one cell.
    MoveCursor(Direction),
    /// Shifts the whole display by one cell.
    ShiftDisplay(Direction),
    /// Function set.
    FunctionSet(FunctionSet),
    /// Points the address counter at a row of a custom character.
    SetCgramAddress(CgramAddress),
    /// Points the address counter at a cell.
    SetDdramAddress(DdramAddress),
    /// Reads the busy flag and the address counter.
    ReadStatus,
    /// Writes to the RAM that the address counter points at.
    WriteData(u8),
    /// Reads from the RAM that the address counter points at.
    ReadData,
}

impl Instruction {
    /// The levels to put on the bus. Don't-care bits are zero, as is the byte of a read.
    // Nearly every caller passes a constant variant, so inlining leaves only that arm in the firmware.
    #[inline(always)]
    pub const fn encode(self) -> Transfer {
        const fn right(direction: Direction) -> u8 {
            matches!(direction, Direction::Right) as u8
        }
        Transfer::instruction(match self {
            Self::Nop => 0x00,
            Self::Clear => 0x01,
            Self::Home => 0x02,
            Self::EntryMode(mode) => 0x04 | right(mode.direction) << 1 | mode.shift as u8,
            Self::DisplayControl(on) => {
                0x08 | (on.display as u8) << 2 | (on.cursor as u8) << 1 | on.blink as u8
            }
            Self::MoveCursor(direction) => 0x10 | right(direction) << 2,
            Self::ShiftDisplay(direction) => 0x18 | right(direction) << 2,
            Self::FunctionSet(set) => {
                0x20 | (matches!(set.width, Width::Eight) as u8) << 4
                    | (matches!(set.lines, Lines::Two) as u8) << 3
                    | (matches!(set.font, Font::Dots5x10) as u8) << 2
            }
            Self::SetCgramAddress(address) => 0x40 | address.0,
            Self::SetDdramAddress(address) => 0x80 | address.0,
            Self::WriteData(byte) => return Transfer::data(byte),
            Self::ReadStatus => return Transfer::read(Register::Instruction, 0),
            Self::ReadData => return Transfer::read(Register::Data, 0),
        })
    }

    /// What keeps the controller busy afterwards; `None` for a status read.
    pub const fn work(self) -> Option<Work> {
        self.encode().work()
    }
}

impl Transfer {
    /// Decodes the transfer. Every byte has a meaning, so this cannot fail.
    pub const fn decode(self) -> Instruction {
        const fn direction(bit: u8) -> Direction {
            if bit != 0 { Direction::Right } else { Direction::Left }
        }
        let byte = self.byte;
        match (self.register, self.access) {
            (Register::Data, Access::Write) => Instruction::WriteData(byte),
            (Register::Data, Access::Read) => Instruction::ReadData,
            (Register::Instruction, Access::Read) => Instruction::ReadStatus,
            (Register::Instruction, Access::Write) => match byte {
                0x00 => Instruction::Nop,
                0x01 => Instruction::Clear,
                0x02..=0x03 => Instruction::Home,
                0x04..=0x07 => Instruction::EntryMode(EntryMode {
                    direction: direction(byte & 2),
                    shift: byte & 1 != 0,
                }),
                0x08..=0x0F => Instruction::DisplayControl(DisplayControl {
                    display: byte & 4 != 0,
                    cursor: byte & 2 != 0,
                    blink: byte & 1 != 0,
                }),
                0x10..=0x17 => Instruction::MoveCursor(direction(byte & 4)),
                0x18..=0x1F => Instruction::ShiftDisplay(direction(byte & 4)),
                0x20..=0x3F => Instruction::FunctionSet(FunctionSet {
                    width: if byte & 0x10 != 0 { Width::Eight } else { Width::Four },
                    lines: if byte & 0x08 != 0 { Lines::Two } else { Lines::One },
                    font: if byte & 0x04 != 0 { Font::Dots5x10 } else { Font::Dots5x8 },
                }),
                0x40..=0x7F => Instruction::SetCgramAddress(CgramAddress(byte & 0x3F)),
                0x80..=0xFF => Instruction::SetDdramAddress(DdramAddress(byte & 0x7F)),
            },
        }
    }
}
