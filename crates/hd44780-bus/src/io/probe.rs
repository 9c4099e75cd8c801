//! Finding a backpack and its wiring.

use super::{I2c, bisync};
use crate::{Address, Error, backpack::Port};
use hd44780_proto::{Board, Expander, Line, Nanos, Wiring};

/// The backpack addresses, `0x20-0x27` and `0x38-0x3F`, at which something answers.
///
/// It only reads one byte from each. Sensors use these addresses too. A read can hang an AiP31068, so
/// `0x3E` gets a write of no bytes instead, and is not found where the HAL cannot make one.
#[bisync]
pub async fn scan<I2C: I2c>(
    i2c: &mut I2C,
) -> Result<impl Iterator<Item = Address> + use<I2C>, Error<I2C::Error>> {
    let mut found = [None; 16];
    for (slot, address) in found.iter_mut().zip((0x20..=0x27).chain(0x38..=0x3F)) {
        if address == Address::NATIVE.get() {
            *slot = i2c.write(address, &[]).await.is_ok().then_some(Address::NATIVE);
            continue;
        }
        match i2c.read(address, &mut [0]).await.map_err(Error::i2c) {
            Ok(()) => *slot = Address::new(address),
            Err(Error::NoDevice(_)) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(found.into_iter().flatten())
}

/// Which listed wiring a PCF8574 board has; `None` if none fits, or RW is not connected.
///
/// It writes to the device, so be sure that this is a backpack, and run start-up afterwards.
/// The backlight's polarity cannot be sensed: the more usual board is returned.
#[bisync]
pub async fn probe_wiring<I2C: I2c>(
    i2c: &mut I2C,
    address: Address,
) -> Result<Option<Wiring>, Error<I2C::Error>> {
    for &Board { expander, wiring, .. } in Board::ALL {
        if expander == Expander::Pcf8574
            && wiring.mask(Line::Rw) != 0
            && answers_with(i2c, address.get(), &wiring).await.map_err(Error::i2c)?
        {
            return Ok(Some(wiring));
        }
    }
    Ok(None)
}

/// RW stays high throughout, so nothing is ever written to the module. It drives the data lines
/// exactly while the true E is high, and of two nibbles of its status at least one has a zero.
#[bisync]
async fn answers_with<I2C: I2c>(
    i2c: &mut I2C,
    address: u8,
    wiring: &Wiring,
) -> Result<bool, I2C::Error> {
    let (high, e) = (!wiring.mask(Line::Rs), wiring.mask(Line::E));
    let (mut driven, mut released) = (false, true);
    i2c.write(address, &[0xFF, !e, high & !e]).await?;
    for value in [high, high & !e, high, high & !e] {
        let mut pins = [0];
        i2c.write(address, &[value]).await?;
        i2c.read(address, &mut pins).await?;
        let [pins] = pins;
        let all_high = Port::new(wiring, Nanos::ZERO).gather(pins) == 0xF0;
        if value == high { driven |= !all_high } else { released &= all_high }
    }
    Ok(driven && released)
}
