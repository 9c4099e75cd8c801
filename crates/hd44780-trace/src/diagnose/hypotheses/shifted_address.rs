//! A seven-bit address is given where the eight-bit form belongs, or the reverse.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        suspect::{EVIDENT, Suspect, error},
    },
};
use hd44780_proto::Expander;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let called = case
        .setup
        .detection
        .reading
        .device
        .filter(|_| case.setup.detection.unanswered)
        .map(|device| device.address);
    let Some((called, meant)) =
        called.and_then(|called| Some((called, Expander::Pcf8574.unshifted(called)?)))
    else {
        return Vec::new();
    };
    let (way, fix) = match called < meant {
        true => (
            "right",
            format!(
                "this I2C library takes the eight-bit form: give it 0x{:02X}, which is 0x{meant:02X} << 1",
                meant << 1
            ),
        ),
        false => (
            "left",
            format!(
                "this I2C library takes the seven-bit form: give it 0x{meant:02X}, and do not shift it"
            ),
        ),
    };
    let message = format!(
        "nothing acknowledges address 0x{called:02X}, which is a backpack's 0x{meant:02X} shifted {way} by one bit"
    );
    let mut finding = error(Rule::Nack, case.start(), message, "a backpack that does nothing", fix);
    finding.count =
        case.findings.iter().find(|known| known.rule == Rule::Nack).map_or(1, |known| known.count);
    vec![Suspect::seen(EVIDENT, finding)]
}
