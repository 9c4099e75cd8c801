//! The LED driver of an RGB backlight. The PCA9633 model follows its datasheet; for the other chips
//! only the colour registers are known.

use hd44780_proto::{Colour, RgbChip};

const MODE1: usize = 0x00;
const PWM0: u8 = 0x02;
const LEDOUT: usize = 0x08;
const SLEEP: u8 = 0x10;
/// The auto-increment flag in a register number.
const AUTO_INCREMENT: u8 = 0x80;

pub(crate) struct Leds {
    pub chip: RgbChip,
    registers: [u8; 128],
    pointer: u8,
    pub colour: Colour,
}

impl Leds {
    pub fn new(chip: RgbChip) -> Self {
        let mut registers = [0; 128];
        registers[MODE1] = SLEEP;
        Self { chip, registers, pointer: 0, colour: Colour::OFF }
    }

    fn brightness(&self, register: u8) -> u8 {
        let duty = self.registers[usize::from(register & !AUTO_INCREMENT)];
        if !self.chip.is_pca9633() {
            return duty;
        }
        match self.registers[LEDOUT] >> (2 * (register.wrapping_sub(PWM0) & 3)) & 3 {
            0 => 0,
            1 => 0xFF,
            _ if self.registers[MODE1] & SLEEP != 0 => 0,
            _ => duty,
        }
    }

    /// Receives a byte; `first` is true for the first byte after the address.
    pub fn write(&mut self, byte: u8, first: bool) {
        if first {
            return self.pointer = byte;
        }
        let register = self.pointer & !AUTO_INCREMENT;
        self.registers[usize::from(register)] = byte;
        if self.pointer & AUTO_INCREMENT != 0 {
            self.pointer = self.pointer.wrapping_add(1) | AUTO_INCREMENT;
        }
        if self.chip.update.is_none_or(|update| update == [register, byte]) {
            self.colour = Colour(self.chip.colours.map(|register| self.brightness(register)));
        }
    }

    pub fn read(&self) -> u8 {
        self.registers[usize::from(self.pointer & !AUTO_INCREMENT)]
    }
}
