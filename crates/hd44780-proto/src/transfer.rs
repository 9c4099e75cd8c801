//! Bytes as they cross the bus.

use crate::Work;

/// The level of RS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Register {
    /// Low: writes are instructions, and reads return the status.
    Instruction,
    /// High: DDRAM or CGRAM.
    Data,
}

/// The level of RW.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Access {
    /// Low: the host drives the data lines.
    Write,
    /// High: the controller drives them while E is high.
    Read,
}

/// RS, RW and DB7 to DB0. Unlike an [`Instruction`](crate::Instruction), it keeps don't-care bits
/// and the value that a read returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Transfer {
    /// RS.
    pub register: Register,
    /// RW.
    pub access: Access,
    /// DB7 to DB0.
    pub byte: u8,
}

impl Transfer {
    /// A write to the instruction register.
    pub const fn instruction(byte: u8) -> Self {
        Self { register: Register::Instruction, access: Access::Write, byte }
    }

    /// A write to the data register.
    pub const fn data(byte: u8) -> Self {
        Self { register: Register::Data, access: Access::Write, byte }
    }

    /// A read that returned `byte`.
    pub const fn read(register: Register, byte: u8) -> Self {
        Self { register, access: Access::Read, byte }
    }

    /// The bits of the byte that the controller ignores.
    pub const fn dont_care_mask(self) -> u8 {
        match (self.register, self.access, self.byte) {
            (Register::Instruction, Access::Write, 0x02..=0x03) => 0b01,
            (Register::Instruction, Access::Write, 0x10..=0x3F) => 0b11,
            _ => 0,
        }
    }

    /// What keeps the controller busy afterwards; `None` for a status read.
    pub const fn work(self) -> Option<Work> {
        match (self.register, self.access, self.byte) {
            (Register::Data, ..) => Some(Work::Data),
            (_, Access::Read, _) => None,
            (_, _, 0x01..=0x03) => Some(Work::ClearOrHome),
            _ => Some(Work::Instruction),
        }
    }
}

/// What a status read returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Status {
    /// The busy flag.
    pub busy: bool,
    /// The address counter, in whichever RAM was addressed last.
    pub address: u8,
}

impl From<u8> for Status {
    fn from(byte: u8) -> Self {
        Self { busy: byte & 0x80 != 0, address: byte & 0x7F }
    }
}
