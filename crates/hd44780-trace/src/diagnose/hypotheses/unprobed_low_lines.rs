//! The firmware uses 8-bit mode, and only D4 to D7 are in the capture.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        latch::{LOW_NIBBLE, Latch, transfer},
        suspect::{Suspect, error},
        trial::Repaired,
    },
};
use hd44780_proto::Width;
use hd44780_rules::traffic::Bits;

/// This is common, because an eight-channel analyzer has too few channels for an 8-bit bus.
const RARITY: Bits = 2.0;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    // The rules mistake 8-bit traffic seen on four pins for an initialisation that lacks its last step.
    let instructions = || {
        case.latches()
            .iter()
            .filter(|latch| latch.kind() == 0)
            .map(|latch| transfer(latch.levels).byte >> 4)
    };
    let keeps_eight_bits =
        instructions().any(|nibble| nibble == 3) && instructions().all(|nibble| nibble != 2);
    if !keeps_eight_bits
        || !case.is_parallel()
        || !case.is_four_bit()
        || !case.has_error(Rule::Init)
    {
        return Vec::new();
    }
    let (lack, fix) = match case.is_simulation() {
        true => (
            "are not found in the dump",
            "name all eight lines with --pins data=NAME; if there are only four, use 4-bit mode",
        ),
        false => {
            ("have no probe", "put probes on D0 to D3; if they are not wired, use a 4-bit driver")
        }
    };
    let finding = error(
        Rule::Unprobed,
        case.start(),
        format!(
            "the firmware sends whole bytes in 8-bit mode, and one or more of D0 to D3 {lack} or do not move"
        ),
        "nothing, if those four are wired; else wrong characters",
        fix,
    );
    let suspect = case.trial.test(RARITY, finding, |excerpt| {
        let widened = excerpt
            .latches
            .iter()
            .map(|latch| Latch { hidden: LOW_NIBBLE, ..latch.with_unknown(LOW_NIBBLE) });
        Repaired { wiring: Some(Width::Eight), ..widened.collect() }
    });
    // Half of each character is too little to guess the text from.
    Vec::from_iter(suspect.map(|suspect| Suspect { intention: None, ..suspect }))
}
