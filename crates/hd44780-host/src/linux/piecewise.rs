//! Splits long I2C writes for adapters that refuse them.

use super::{I2c, smbus::WRITE_LENGTHS};
use crate::Error;
use embedded_hal::i2c::{self, Operation};

/// An expander's I2C bus that splits a write of port values into pieces that the adapter accepts.
/// The kernel does not report the limit in advance.
pub(super) struct Piecewise {
    i2c: I2c,
    /// The bytes that each piece must start with: an MCP230xx's register number.
    prefix: usize,
    longest: usize,
}

impl Piecewise {
    pub fn new(i2c: I2c, has_registers: bool) -> Self {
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
