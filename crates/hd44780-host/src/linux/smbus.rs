//! Buses that have only SMBus calls, as those of most PC mainboards do.

use crate::Error;
use embedded_hal::i2c::{self, Operation};
use linux_embedded_hal::i2cdev::{
    core::I2CDevice,
    linux::{LinuxI2CDevice, LinuxI2CError},
};

/// The longest write that every USB bridge accepts: one CH341A driver refuses more.
pub(super) const LONGEST_WRITE: usize = 26;
/// The longest write of each SMBus call, from a block down to a single byte. A bus may lack any.
const WRITE_LENGTHS: [usize; 4] = [LONGEST_WRITE, 3, 2, 1];

/// Makes the SMBus call that puts the same bytes on the wires, if there is one.
pub(super) fn transfer(
    device: &mut LinuxI2CDevice,
    operations: &mut [Operation<'_>],
) -> Option<Result<(), LinuxI2CError>> {
    use Operation::{Read, Write};
    Some(match operations {
        [Write([])] => device.smbus_write_quick(false),
        [Write([byte])] => device.smbus_write_byte(*byte),
        [Write([first, second])] => device.smbus_write_byte_data(*first, *second),
        [Write([first, low, high])] => {
            device.smbus_write_word_data(*first, u16::from_le_bytes([*low, *high]))
        }
        [Write([first, block @ ..])] if block.len() <= 32 => {
            device.smbus_write_i2c_block_data(*first, block)
        }
        [Read([byte])] => device.smbus_read_byte().map(|read| *byte = read),
        [Write([register]), Read([byte])] => {
            device.smbus_read_byte_data(*register).map(|read| *byte = read)
        }
        _ => return None,
    })
}

/// An expander's I2C bus that splits a write of port values into pieces that the adapter accepts.
/// The kernel does not report the limit in advance.
pub(super) struct Piecewise {
    i2c: super::I2c,
    /// The bytes that each piece must start with: an MCP230xx's register number.
    prefix: usize,
    longest: usize,
}

impl Piecewise {
    pub fn new(i2c: super::I2c, has_registers: bool) -> Self {
        Self { i2c, prefix: has_registers.into(), longest: WRITE_LENGTHS[0] }
    }
}

impl i2c::ErrorType for Piecewise {
    type Error = Error;
}

impl i2c::I2c for Piecewise {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), Error> {
        let (prefix, mut values) = match operations {
            [Operation::Write(bytes)] if bytes.len() > self.prefix => bytes.split_at(self.prefix),
            _ => return self.i2c.transaction(address, operations),
        };
        while !values.is_empty() {
            let (now, later) = values.split_at(values.len().min(self.longest - self.prefix));
            let piece = [prefix, now].concat();
            match self.i2c.write(address, &piece) {
                // Nothing has been sent, so retry with shorter pieces.
                Err(refusal @ Error::Unsupported(_)) => {
                    let is_shorter =
                        |length: &usize| (self.prefix + 1..piece.len()).contains(length);
                    self.longest = WRITE_LENGTHS.into_iter().find(is_shorter).ok_or(refusal)?;
                }
                other => values = other.map(|()| later)?,
            }
        }
        Ok(())
    }
}
