//! Finding a backpack and its wiring.

use super::{I2c, bisync};
use crate::{Address, Error, backpack::Port};
use hd44780_proto::{Board, Expander, Line, Nanos, Wiring};

/// Scans the backpack addresses, `0x20-0x27` and `0x38-0x3F`, and returns those that acknowledge.
///
/// Sensors use these addresses too, so the scan only reads one byte from each. A read can hang an
/// AiP31068, so `0x3E` gets an empty write instead, and is not found if the HAL cannot send one.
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

/// Detects which known wiring a PCF8574 board has; `None` if none matches or RW is not connected.
///
/// This writes to the device, so be sure that it is a backpack, and initialise the module
/// afterwards. The backlight's polarity cannot be detected, so the more common board is returned.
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

/// Tests a wiring by reading the status. RW stays high, so nothing is written to the module. The module
/// drives the data lines only while the real E is high, and one of the two status nibbles has a zero bit.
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
