//! One controller's most recently requested settings, which the driver restores after an error.

use hd44780_proto::{DdramAddress, Direction, DisplayControl, EntryMode, Instruction, Layout};

#[derive(Clone, Copy, Debug)]
#[repr(align(4))]
pub struct Settings {
    pub entry: EntryMode,
    pub control: DisplayControl,
    /// The DDRAM address, which is remembered while the address counter is in CGRAM.
    pub cursor: DdramAddress,
    pub in_cgram: bool,
    /// How many cells the display has shifted left, modulo the size of DDRAM.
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

    pub fn apply(&mut self, instruction: Instruction, layout: Layout) {
        match instruction {
            Instruction::Clear | Instruction::Home => {
                (self.cursor, self.in_cgram, self.shift) = (DdramAddress::ZERO, false, 0);
                if matches!(instruction, Instruction::Clear) {
                    self.entry.direction = Direction::Right;
                }
            }
            Instruction::EntryMode(mode) => self.entry = mode,
            Instruction::DisplayControl(control) => self.control = control,
            Instruction::MoveCursor(direction) => self.move_cursor(direction, layout),
            Instruction::ShiftDisplay(direction) => {
                self.shift = layout.shifted(self.shift, direction == Direction::Left)
            }
            Instruction::SetCgramAddress(_) => self.in_cgram = true,
            Instruction::SetDdramAddress(address) => {
                (self.cursor, self.in_cgram) = (address, false)
            }
            Instruction::WriteData(_) => {
                if self.entry.shift && !self.in_cgram {
                    self.shift =
                        layout.shifted(self.shift, self.entry.direction == Direction::Right);
                }
                self.move_cursor(self.entry.direction, layout);
            }
            Instruction::ReadData => self.move_cursor(self.entry.direction, layout),
            Instruction::Nop | Instruction::FunctionSet(_) | Instruction::ReadStatus => {}
        }
    }

    fn move_cursor(&mut self, direction: Direction, layout: Layout) {
        if !self.in_cgram {
            self.cursor = layout.step(self.cursor, direction);
        }
    }
}
