use crate::Error;
use embedded_hal::i2c::I2c;
use hd44780_bus::Address;
use hd44780_proto::{Expander, Wiring};

/// Detects the expander chip at an address and, for a PCF8574 with RW connected, its wiring.
///
/// **This writes to the device**, which could upset a sensor. Initialise the display afterwards.
pub fn probe_backpack(
    i2c: &mut impl I2c<Error: 'static>,
    address: Address,
) -> Result<(Expander, Option<Wiring>), Error> {
    let at = address.get();
    let mut read = |register: u8| {
        let mut byte = [0];
        i2c.write(at, &[register])
            .and_then(|()| i2c.read(at, &mut byte))
            .map(|()| byte[0])
            .map_err(Error::wrap)
    };
    // A PCF8574 takes a byte as its port value, so it reads back all zeros after 0x00 and some ones
    // after 0xFF. An MCP230xx takes the byte as a register number, and has no register 0xFF.
    let (ones, zeros) = (read(0xFF)?, read(0x00)?);
    if !Expander::Mcp23008.answers_at(at) || (ones != 0 && zeros == 0) {
        let wiring =
            hd44780_bus::probe_wiring(i2c, address).map_err(|error| error.map(Error::wrap))?;
        return Ok((Expander::Pcf8574, wiring));
    }
    // An MCP23017 has a writable interrupt reference register at 0x13 in bank mode 1, or at 0x07 in
    // bank mode 0. An MCP23008 has no register 0x13, and its register 0x07 is read-only.
    let mut holds = |register: u8| {
        let (mut before, mut after) = ([0], [0]);
        i2c.write_read(at, &[register], &mut before)?;
        i2c.write(at, &[register, !before[0]])?;
        i2c.write_read(at, &[register], &mut after)?;
        i2c.write(at, &[register, before[0]]).map(|()| after[0] == !before[0])
    };
    let wide = holds(0x07).map_err(Error::wrap)? || holds(0x13).map_err(Error::wrap)?;
    Ok((if wide { Expander::Mcp23017 } else { Expander::Mcp23008 }, None))
}
