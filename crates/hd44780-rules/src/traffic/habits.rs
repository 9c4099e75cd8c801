//! What a firmware has just done, it is likely to do again: an address before every character, say,
//! or a cursor move after each.

use super::Bits;

/// Strings up to this long are a habit. Longer ones end anywhere.
const SHORT: u8 = 3;
/// An address this near the counter is worked out from it.
const NEAR: i8 = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Habits {
    /// The address counter, taken to increment.
    counter: u8,
    /// How far the last address was from it, if that was near.
    jump: Option<i8>,
    /// The length of the present string and of the one before.
    string: [u8; 2],
    /// The instructions since the last string, and those before it.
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

    /// A status read shows the counter.
    pub fn learn(&mut self, address: u8) {
        self.counter = address & 0x7F;
    }

    pub fn data(&mut self) {
        self.learn(self.counter + 1);
        self.string[0] = (self.string[0] + 1).min(SHORT + 1);
        if self.instructions[0] > 0 {
            self.instructions = [0, self.instructions[0]];
        }
    }

    /// Takes an instruction whose cost would be `usual`, and gives its cost.
    pub fn instruction(&mut self, byte: u8, usual: Bits) -> Bits {
        self.instructions[0] = (self.instructions[0] + 1).min(SHORT + 1);
        if self.string[0] > 0 {
            self.string = [0, self.string[0]];
        }
        let jump = Some(self.distance(byte)).filter(|_| byte >= 0x80 && self.is_near(byte));
        let cost = match (jump, self.jump) {
            (Some(own), Some(before)) if own == before => usual.min(1.0),
            (Some(_), _) => usual.min(6.5),
            // The next glyph.
            _ if byte == 0x40 | self.counter && byte.is_multiple_of(8) => usual.min(4.0),
            _ => usual,
        };
        match byte {
            0x01..=0x03 => self.learn(0),
            0x10..=0x13 => self.learn(self.counter.wrapping_sub(1)),
            0x14..=0x17 => self.learn(self.counter + 1),
            0x40..=0x7F => self.learn(byte & 0x3F),
            0x80.. => {
                self.learn(byte);
                self.jump = jump;
            }
            _ => {}
        }
        cost
    }
}
