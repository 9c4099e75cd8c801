//! One controller's settings as they were last asked for, which recovery restores.

use hd44780_proto::{DdramAddress, Direction, DisplayControl, EntryMode, Instruction, Lines};

#[derive(Clone, Copy, Debug)]
#[repr(align(4))]
pub struct Settings {
    pub entry: EntryMode,
    pub control: DisplayControl,
    /// It is kept while the address counter is in CGRAM.
    pub cursor: DdramAddress,
    pub in_cgram: bool,
    /// Cells that the picture has moved left, modulo the size of DDRAM.
    pub shift: u8,
}

impl Settings {
    pub const INITIAL: Self = Self {
        entry: EntryMode::NORMAL,
        control: DisplayControl::ON,
        cursor: DdramAddress::ZERO,
        in_cgram: false,
        shift: 0,
    };

    pub fn writes_normally(&self) -> bool {
        self.entry == EntryMode::NORMAL
    }

    pub fn shows_cursor(&self) -> bool {
        self.control.cursor || self.control.blink
    }

    pub fn apply(&mut self, instruction: Instruction, lines: Lines) {
        match instruction {
            Instruction::Clear | Instruction::Home => {
                (self.cursor, self.in_cgram, self.shift) = (DdramAddress::ZERO, false, 0);
                if matches!(instruction, Instruction::Clear) {
                    self.entry.direction = Direction::Right;
                }
            }
            Instruction::EntryMode(mode) => self.entry = mode,
            Instruction::DisplayControl(control) => self.control = control,
            Instruction::MoveCursor(direction) => self.move_cursor(direction, lines),
            Instruction::ShiftDisplay(direction) => self.shift_left(direction == Direction::Left),
            Instruction::SetCgramAddress(_) => self.in_cgram = true,
            Instruction::SetDdramAddress(address) => {
                (self.cursor, self.in_cgram) = (address, false)
            }
            Instruction::WriteData(_) => {
                if self.entry.shift && !self.in_cgram {
                    self.shift_left(self.entry.direction == Direction::Right);
                }
                self.move_cursor(self.entry.direction, lines);
            }
            Instruction::ReadData => self.move_cursor(self.entry.direction, lines),
            Instruction::Nop | Instruction::FunctionSet(_) | Instruction::ReadStatus => {}
        }
    }

    fn move_cursor(&mut self, direction: Direction, lines: Lines) {
        if !self.in_cgram {
            self.cursor = self.cursor.step(direction, lines);
        }
    }

    fn shift_left(&mut self, left: bool) {
        // Small processors have no division.
        let shift = self.shift + if left { 1 } else { DdramAddress::CELLS - 1 };
        self.shift = shift.checked_sub(DdramAddress::CELLS).unwrap_or(shift);
    }
}
