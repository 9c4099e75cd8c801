//! How surprising each byte is on the bus of a working character LCD.
//!
//! A cost is the negative binary logarithm of a probability. The probabilities are rough: they follow
//! what drivers do and how text looks, and were adjusted on the traces and programs that
//! docs/figures.md counts. They only have to give correct traffic a lower cost than the same traffic with
//! lines swapped or nibbles shifted.

mod cost;
mod habits;
mod instructions;
mod repeats;
mod score;
mod text;

pub use cost::Bits;
pub use repeats::{Repeats, drop_repeated_pair};
pub use score::{Beat, Scorer, Step, Unpaired, joined, walk};

use habits::Habits;
use hd44780_proto::{Access, Register, Time, Transfer, Work};
use instructions::After;
use text::Text;

/// The class of the gap before a byte, which is evidence about the previous byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    /// There are no times, or the driver is so slow that every gap is long enough for Clear.
    Unknown,
    /// Too short for any instruction.
    None,
    /// Too short for Clear or Home.
    Short,
    /// Long enough for Clear or Home, and longer than this driver's other gaps.
    Long,
}

impl Gap {
    /// Clear takes 1.52 ms, but some drivers wait only 1 ms.
    const CLEAR: Time = Time(1_000_000);
    /// Any other instruction takes 37 µs, and even the fastest drivers wait this long.
    const INSTRUCTION: Time = Time(10_000);

    /// Estimates the gap between bytes from the gaps between strobes, half of which may be within a byte.
    pub fn usual_gap(gaps: impl Iterator<Item = Time>) -> Time {
        let mut gaps: Vec<_> = gaps.collect();
        gaps.sort_unstable();
        gaps.get(gaps.len() * 5 / 8).copied().unwrap_or_default()
    }

    /// Classifies a gap on a bus whose bytes are usually `usual` apart.
    fn of(gap: Time, usual: Time) -> Self {
        match gap {
            Time(..=0) => Self::Unknown,
            _ if gap < Self::INSTRUCTION => Self::None,
            _ if gap < Self::CLEAR => Self::Short,
            _ if gap - usual >= Self::CLEAR => Self::Long,
            _ => Self::Unknown,
        }
    }
}

/// What is known of CGRAM, which decides how likely its codes are in text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Glyphs {
    #[default]
    Unknown,
    /// Initialisation was seen, and no custom character has been defined since.
    Undefined,
    Defined,
}

/// The context that the cost of the next byte depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Traffic {
    /// RS and RW of the last byte other than a status read.
    last: Option<(Register, Access)>,
    after: After,
    cleared: bool,
    text: Text,
    habits: Habits,
    in_cgram: bool,
    glyphs: Glyphs,
    /// What the last status read returned.
    status: u8,
    /// Whether there were status reads after the last other byte, and whether there were before it.
    polled: [bool; 2],
    /// The firmware has continued although the busy flag was set.
    impatient: bool,
    /// The last character came after a pause, as from a keyboard.
    typing: bool,
}

impl Traffic {
    /// The cost of a single strobe on a 4-bit bus in 8-bit mode, as during initialisation.
    pub fn lone_nibble(&mut self, levels: Transfer) -> Bits {
        self.last = Some((levels.register, levels.access));
        self.after = if levels.byte >> 4 == 2 { After::FourBit } else { After::FunctionSet };
        match (levels.register, levels.access, levels.byte >> 4) {
            (Register::Instruction, Access::Write, 3) => 1.0,
            (Register::Instruction, Access::Write, 2) => 2.0,
            (Register::Instruction, Access::Write, 0) => 4.5,
            (Register::Data, Access::Write, _) => 12.0,
            _ => 7.0,
        }
    }

    /// The cost of a whole byte.
    #[inline]
    pub fn byte(&mut self, transfer: Transfer, pause: Gap) -> Bits {
        let Transfer { register, access, byte } = transfer;
        if (register, access) == (Register::Instruction, Access::Read) {
            return self.status(byte);
        }
        let context = self.kind(register, access) + self.wait(register, pause);
        self.impatient |= self.polled[0] && self.status >= 0x80;
        (self.last, self.polled) = (Some((register, access)), [false, self.polled[0]]);
        self.cleared = transfer.work() == Some(Work::ClearOrHome);
        context + if register == Register::Data { self.data(byte) } else { self.instruction(byte) }
    }

    /// The cost of a data byte for which all values are equally likely.
    pub fn binary(&mut self, access: Access) -> Bits {
        let kind = self.kind(Register::Data, access);
        self.byte(Transfer { access, ..Transfer::data(0) }, Gap::Unknown);
        self.text = Text::default();
        kind + 8.0
    }

    /// The cost of a read whose value the capture does not show.
    pub fn unseen_read(&mut self, register: Register) -> Bits {
        if register == Register::Instruction {
            (self.status, self.cleared) = (0, false);
            return self.poll();
        }
        let kind = self.kind(register, Access::Read);
        self.last = Some((register, Access::Read));
        kind
    }

    /// Returns to initialisation after its spare nibble. The unintended Home did not end it.
    pub fn resume_start_up(&mut self) {
        (self.after, self.cleared) = (After::FunctionSet, false);
    }

    /// The cost of the next byte being a status read.
    fn poll(&mut self) -> Bits {
        match (std::mem::replace(&mut self.polled[0], true), self.polled[1]) {
            (true, _) => 1.0,
            (false, true) => 0.7,
            (false, false) => 5.0,
        }
    }

    fn status(&mut self, byte: u8) -> Bits {
        let (before, again) = (std::mem::replace(&mut self.status, byte), self.polled[0]);
        let moved = self.habits.distance(byte);
        self.habits.learn(byte);
        // Between two polls only the end of the busy time can change anything.
        let value = match again {
            true if byte == before => 0.5,
            true if (0..=1).contains(&moved) && before >= 0x80 && byte < 0x80 => 2.0,
            true => 12.0,
            false if moved == 0 => 1.5,
            // The counter lags behind a write, or decrements.
            false if (-2..0).contains(&moved) => 4.0,
            false => 10.0,
        };
        self.poll() + value
    }

    /// The cost of the next byte having these levels of RS and RW.
    fn kind(&self, register: Register, access: Access) -> Bits {
        let polling = match self.polled {
            // Firmware that polls normally waits for the flag to clear.
            [true, _] if self.status >= 0x80 && !self.impatient => 5.0,
            [true, _] => 1.0,
            [false, true] => 1.5,
            [false, false] => 0.0,
        };
        if let (Some((_, Access::Write)), Access::Write, Some(habit)) =
            (self.last, access, self.habits.next_register())
        {
            return polling + habit[usize::from(register == Register::Data)];
        }
        let levels = match (self.last, register, access) {
            (Some((_, Access::Read)), _, Access::Read) => 0.6,
            // A read needs an address first, and so does a write after it.
            (Some((Register::Data, _)), _, Access::Read) => 12.0,
            (_, _, Access::Read) => 7.0,
            (Some((_, Access::Read)), Register::Data, _) => 6.0,
            (Some((Register::Data, Access::Write)), Register::Data, _) => 0.17,
            (Some((Register::Data, Access::Write)), ..) => 3.3,
            (Some(_), register, _) => self.after.cost_of_register(register),
            (None, ..) => 1.0,
        };
        polling + levels
    }

    /// The cost of a gap. Drivers that do not poll wait after Clear and Home, and seldom within a string.
    fn wait(&mut self, register: Register, pause: Gap) -> Bits {
        let in_text = self.last.is_some_and(|last| last.0 == Register::Data);
        let typed = in_text && register == Register::Data && pause == Gap::Long;
        let typing = std::mem::replace(&mut self.typing, typed);
        match pause {
            _ if self.polled[0] => 0.0,
            Gap::None if self.last == Some((Register::Instruction, Access::Write)) => 5.0,
            Gap::Long if self.cleared => -2.0,
            Gap::Short if self.cleared => 2.5,
            Gap::Long if typed && !typing => 2.5,
            Gap::Long if in_text => -1.0,
            _ => 0.0,
        }
    }

    fn instruction(&mut self, byte: u8) -> Bits {
        match byte {
            0x01..=0x03 | 0x40.. => self.in_cgram = byte >> 6 == 1,
            0x20..=0x3F if self.glyphs == Glyphs::Unknown => self.glyphs = Glyphs::Undefined,
            _ => {}
        }
        if matches!(byte, 0x01..=0x03 | 0x40..0x80) || (byte >= 0x80 && !self.habits.is_near(byte))
        {
            self.text = self.text.interrupted();
        }
        let usual = self.after.cost_of(byte);
        self.after = self.after.then(byte);
        self.habits.instruction(byte, usual)
    }

    fn data(&mut self, byte: u8) -> Bits {
        self.after = After::Other;
        self.habits.data(byte);
        // A row has five dots. Some firmware sets unused bits too, as in 0x20 for an empty row.
        if self.in_cgram && matches!(byte, 0x00..=0x20 | 0xFF) {
            self.glyphs = Glyphs::Defined;
            let usual_row = matches!(byte, 0x00 | 0x04 | 0x0A | 0x0E | 0x11 | 0x1F);
            return if usual_row { 3.3 } else { 6.2 };
        }
        let misplaced = if std::mem::take(&mut self.in_cgram) { 4.0 } else { 0.0 };
        let usual = self.text.next(byte);
        let cost = match (byte, self.glyphs) {
            (..0x08, Glyphs::Defined) => usual.min(6.5),
            (..0x08, Glyphs::Unknown) => usual.min(8.5),
            // A string's terminator and line ends are sent by mistake often enough.
            (0x00 | b'\r' | b'\n', _) => usual,
            // CGRAM survives initialisation, so after one such code others are no surprise.
            (..0x10, Glyphs::Undefined) => {
                self.glyphs = Glyphs::Unknown;
                usual + 4.0
            }
            _ => usual,
        };
        if byte < 0x08 && self.glyphs == Glyphs::Unknown {
            self.glyphs = Glyphs::Defined;
        }
        misplaced + cost
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost(text: &[u8]) -> Bits {
        let mut traffic = Traffic::default();
        text.iter().map(|&byte| traffic.byte(Transfer::data(byte), Gap::Unknown)).sum()
    }

    #[test]
    fn text_is_cheaper_than_the_same_with_a_bit_flipped() {
        for text in ["Select a program", "BATTERY LOW", "2031-04-17 08:15", "Drehzahl erreicht"] {
            for bit in 0..8 {
                let flipped: Vec<u8> = text.bytes().map(|byte| byte ^ 1 << bit).collect();
                assert!(cost(text.as_bytes()) < cost(&flipped), "{text}, bit {bit}");
            }
        }
    }

    #[test]
    fn a_table_of_all_codes_is_cheaper_than_noise() {
        let table: Vec<u8> = (0..=255).collect();
        assert!(cost(&table) < 256.0);
    }

    #[test]
    fn the_costs_of_the_next_byte_are_nearly_a_distribution() {
        let mut traffic = Traffic::default();
        let start_up = [0x38, 0x0C, 0x01].map(Transfer::instruction);
        for before in start_up.into_iter().chain(b"OK 123 go\xB1\xB2".map(Transfer::data)) {
            traffic.byte(before, Gap::Unknown);
            let next =
                (0..=255).flat_map(|byte| [Transfer::data(byte), Transfer::instruction(byte)]);
            let total: f32 = next.map(|next| (-{ traffic }.byte(next, Gap::Unknown)).exp2()).sum();
            assert!((0.85..1.15).contains(&total), "{total} after {before:?}");
        }
    }
}
