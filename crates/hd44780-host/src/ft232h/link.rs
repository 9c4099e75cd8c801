//! Detects the link between AD1 and AD2, which I2C needs and other buses must not have.

use super::mpsse::{Executor, Mpsse, idle};
use crate::Error;
use ftdi_embedded_hal::ftdi_mpsse::MpsseCmdBuilder;

const AD1: u8 = 1 << 1;
const AD2: u8 = 1 << 2;
/// Clock ticks to wait, at least 100 µs, for the weakest pull-up to raise a wire.
const SETTLING: u32 = 1_000;

pub(super) fn missing() -> Error {
    Error::Unsupported(
        "AD1 and AD2 are not joined, so no I2C device can be heard: turn the I2C switch of an Adafruit board on, or wire both pins to SDA".into(),
    )
}

/// Fails if AD1 and AD2 are joined; call it for a bus that uses both. The test drives only one of
/// the two, and avoids an E line if it can. The other `controls` among AD0 to AD7 are held low, so
/// that a stray strobe cannot write a character.
pub(super) fn ensure_absent<X: Executor + ?Sized>(
    mpsse: &mut Mpsse<X>,
    enables: u8,
    controls: u8,
) -> Result<(), Error> {
    let (driven, sensed) = if enables & AD1 == 0 { (AD1, AD2) } else { (AD2, AD1) };
    let outputs = (controls | driven) & !sensed;
    let mut follows = |level: u8| {
        let mut commands =
            MpsseCmdBuilder::new().set_gpio_lower(level, outputs).as_slice().to_vec();
        idle(&mut commands, SETTLING);
        commands.extend(MpsseCmdBuilder::new().gpio_lower().set_gpio_lower(0, outputs).as_slice());
        let mut pins = [0];
        mpsse.exchange(commands, &mut pins).map(|()| (pins[0] & sensed == 0) == (level == 0))
    };
    if follows(0)? && follows(driven)? {
        return Err(Error::Unsupported(
            "AD1 and AD2 are joined, and this bus would drive them against each other: turn the I2C switch of an Adafruit board off, remove the wire, or give a parallel bus other pins".into(),
        ));
    }
    Ok(())
}
