//! Predicts that firmware repeats its recent patterns, such as an address before every character or
//! a cursor move after each.

use super::Bits;

/// A string up to this long predicts the length of the next. Longer strings can end anywhere.
const SHORT: u8 = 3;
/// An address this close to the address counter was probably computed from it.
const NEAR: i8 = 2;
/// The cells of a line of DDRAM.
const LINE: u8 = 40;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Habits {
    /// The address counter, assumed to increment.
    pub counter: u8,
    /// How far the last address was from the counter, if it was near.
    jump: Option<i8>,
    /// The counter is in CGRAM.
    in_cgram: bool,
    /// A single CGRAM row has been addressed and written, as in an animation.
    writes_rows: bool,
    /// The lengths of the current string and of the previous one.
    string: [u8; 2],
    /// The number of instructions since the last string, and the number before that string.
    instructions: [u8; 2],
}

impl Habits {
    /// The cost of an instruction and of data as the next write, where a habit predicts it.
    pub fn next_register(&self) -> Option<[Bits; 2]> {
        match (self.string, self.instructions) {
            ([length @ 1..=SHORT, before], _) if length == before => Some([0.6, 1.6]),
            ([0, _], [count @ 1..SHORT, before]) if count < before && before <= SHORT => {
                Some([0.8, 1.2])
            }
            _ => None,
        }
    }

    /// How far an address is from the counter.
    pub fn distance(&self, address: u8) -> i8 {
        (address.wrapping_sub(self.counter) << 1).cast_signed() >> 1
    }

    pub fn is_near(&self, address: u8) -> bool {
        self.distance(address).abs() <= NEAR
    }

    /// Sets the address counter, for example from a status read.
    pub fn learn(&mut self, address: u8) {
        self.counter = address & 0x7F;
    }

    pub fn data(&mut self, byte: u8) {
        let is_first = self.in_cgram && self.string[0] == 0;
        self.writes_rows |= is_first && byte < 0x20 && !self.counter.is_multiple_of(8);
        self.learn(self.counter + 1);
        self.string[0] = (self.string[0] + 1).min(SHORT + 1);
        if self.instructions[0] > 0 {
            self.instructions = [0, self.instructions[0]];
        }
    }

    /// Records an instruction and returns its cost, which is `usual` unless a habit predicts it.
    pub fn instruction(&mut self, byte: u8, usual: Bits) -> Bits {
        self.instructions[0] = (self.instructions[0] + 1).min(SHORT + 1);
        if self.string[0] > 0 {
            self.string = [0, self.string[0]];
        }
        let address = match byte {
            0x40..=0x7F if self.in_cgram => Some(byte & 0x3F),
            0x80.. if byte & 0x3F < LINE => Some(byte),
            _ => None,
        };
        let jump = address.filter(|&own| self.is_near(own)).map(|own| self.distance(own));
        let is_aligned = byte.is_multiple_of(8);
        let cost = match (jump, self.jump) {
            (Some(own), Some(before)) if own == before => usual.min(1.0),
            // The address of the next CGRAM slot.
            _ if byte == 0x40 | self.counter && is_aligned => usual.min(4.0),
            (Some(_), _) => usual.min(6.5),
            _ if byte >> 6 == 1 && self.writes_rows => usual.min(7.5),
            _ => usual,
        };
        match byte {
            0x01..=0x03 => self.learn(0),
            0x10..=0x13 => self.learn(self.counter.wrapping_sub(1)),
            0x14..=0x17 => self.learn(self.counter + 1),
            0x40.. => {
                self.learn(if byte < 0x80 { byte & 0x3F } else { byte });
                self.jump = jump;
            }
            _ => {}
        }
        if matches!(byte, 0x01..=0x03 | 0x40..) {
            self.in_cgram = byte >> 6 == 1;
        }
        cost
    }
}
