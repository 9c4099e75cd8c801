//! A byte on a 4-bit bus gets one strobe where it needs two.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        evidence::Excerpt,
        latch::{HIGH_NIBBLE, Latch, RS, bit, transfer},
        suspect::{Suspect, error},
        trial::Repaired,
    },
};
use hd44780_proto::{Line, Width};
use hd44780_rules::traffic::Bits;
use std::collections::BTreeSet;

/// The rarities of the two faults. Both nibbles under one pulse can be seen directly. A missing low
/// nibble needs more evidence, because many texts would fit the remaining halves.
const UNDER_ONE_PULSE: Bits = 3.0;
const HIGH_ONLY: Bits = 4.0;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let mut suspects = Vec::new();
    for (only, what) in
        [(0, "byte"), (RS, "byte of data")].into_iter().filter(|_| case.is_four_bit())
    {
        let finding = |how| {
            error(
                Rule::Framing,
                case.latches()
                    .iter()
                    .find(|latch| latch.levels & only == only)
                    .map_or(case.start(), |latch| latch.time),
                format!("each {what} gets one strobe: {how}"),
                "half as many characters, all of them wrong",
                "pulse E once for the high nibble, and again for the low one",
            )
        };
        let trial = &case.trial;
        if has_other_nibbles(case, |latch| latch.at_rise) {
            let finding =
                finding("E stays high across both nibbles, so only the low one is latched");
            let both =
                |latch: Latch| [with_nibble(latch, latch.at_rise), Latch { fresh: false, ..latch }];
            suspects.extend(
                trial.test(UNDER_ONE_PULSE, finding, move |excerpt| repair(excerpt, only, both)),
            );
        }
        if has_other_nibbles(case, |latch| latch.at_fall) {
            let finding = finding("E rises with the high nibble and falls with the low one");
            let both =
                |latch: Latch| [latch, Latch { fresh: false, ..with_nibble(latch, latch.at_fall) }];
            suspects.extend(
                trial.test(UNDER_ONE_PULSE, finding, move |excerpt| repair(excerpt, only, both)),
            );
        }
        if !has_only_high_nibbles(case) {
            continue;
        }
        let high_only = |latch: Latch| [latch, latch.missing_partner()];
        let finding = finding("only its high nibble is sent");
        let suspect =
            trial.test(HIGH_ONLY, finding, move |excerpt| repair(excerpt, only, high_only));
        // Half of each character is too little to guess the text from.
        suspects.extend(suspect.map(|suspect| Suspect { intention: None, ..suspect }));
    }
    suspects
}

/// Whether the data pins carry other nibbles at `edge` than the latched one, apart from their idle
/// level and the value left by the previous strobe.
fn has_other_nibbles(case: &Case<'_>, edge: fn(&Latch) -> u16) -> bool {
    let writes = case.latches().windows(2).filter(|pair| pair[1].is_write());
    let others = writes
        .filter(|pair| pair.iter().all(|latch| (edge(&pair[1]) ^ latch.levels) & HIGH_NIBBLE != 0));
    others.map(|pair| edge(&pair[1]) & HIGH_NIBBLE).collect::<BTreeSet<_>>().len() > 2
}

/// ASCII has D7 low in its high nibbles, and high in two of five low ones.
fn has_only_high_nibbles(case: &Case<'_>) -> bool {
    let data = || case.latches().iter().filter(|latch| latch.kind() == RS);
    data().filter(|latch| latch.levels & bit(Line::D7) != 0).count() * 12 < data().count()
}

fn with_nibble(latch: Latch, levels: u16) -> Latch {
    latch.with_levels(latch.levels & !HIGH_NIBBLE | levels & HIGH_NIBBLE)
}

/// Splits into two strobes each 4-bit write in which the signals in `only` are high.
fn repair(excerpt: &Excerpt, only: u16, split: fn(Latch) -> [Latch; 2]) -> Repaired {
    let (mut interface, mut latches) = (excerpt.first_interface(), Vec::new());
    for &latch in &excerpt.latches {
        let (known, is_byte) =
            (latches.len(), interface.width() == Width::Four && latch.is_write());
        match is_byte && latch.levels & only == only {
            true => latches.extend(split(latch)),
            false => latches.push(latch),
        }
        latches[known..].iter().for_each(|latch| _ = interface.strobe(transfer(latch.levels)));
    }
    latches.into_iter().collect()
}
