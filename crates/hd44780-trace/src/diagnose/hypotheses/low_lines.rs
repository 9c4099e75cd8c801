//! A 4-bit bus is wired to D0 to D3, and the controller listens on D4 to D7.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        latch::{DATA, HIGH_NIBBLE, LOW_NIBBLE},
        suspect::{EVIDENT, Suspect, error},
        trial::Repaired,
    },
};
use hd44780_proto::Width;
use hd44780_rules::traffic::Bits;

/// This is a common beginner's mistake, and there is only one way to make it.
const RARITY: Bits = 0.0;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let upper_idle =
        case.latches().windows(2).all(|pair| (pair[0].levels ^ pair[1].levels) & HIGH_NIBBLE == 0);
    if case.is_four_bit() || !upper_idle {
        return Vec::new();
    }
    let finding = error(
        Rule::CrossedLines,
        case.start(),
        "the nibbles arrive on D0 to D3, and in 4-bit mode the controller listens on D4 to D7",
        "a row of blocks",
        "move the four data wires to D4 to D7, which are pins 11 to 14",
    );
    let suspect = case.trial.test(RARITY, finding, |excerpt| {
        let moved = excerpt.latches.iter().map(|latch| {
            latch.with_levels(latch.levels & !DATA | (latch.levels & LOW_NIBBLE) << 4)
        });
        Repaired { wiring: Some(Width::Four), ..moved.collect() }
    });
    // No other fault keeps all of D4 to D7 constant.
    Vec::from_iter(suspect.map(|suspect| Suspect { weight: EVIDENT, ..suspect }))
}
