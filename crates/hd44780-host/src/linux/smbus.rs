//! Buses that have only SMBus calls, as those of most PC mainboards do.

use embedded_hal::i2c::Operation;
use linux_embedded_hal::i2cdev::{
    core::I2CDevice,
    linux::{LinuxI2CDevice, LinuxI2CError},
};

/// The longest write that every USB bridge accepts: one CH341A driver refuses more.
pub(super) const LONGEST_WRITE: usize = 26;
/// The longest write of each SMBus call, from a block down to a single byte. A bus may lack any.
pub(super) const WRITE_LENGTHS: [usize; 4] = [LONGEST_WRITE, 3, 2, 1];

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
