//! The firmware polls a 4-bit bus with one strobe instead of two, because the busy flag is in the first
//! nibble.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        latch::{Latch, bit},
        suspect::{Suspect, error},
    },
};
use hd44780_proto::Line;
use hd44780_rules::traffic::Bits;

/// Negative, because this mistake is common and the shape of the polls is evidence beyond the bytes.
const RARITY: Bits = -8.0;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let odd: Vec<_> = case.polls().filter(|run| run.len() % 2 == 1).collect();
    // If every strobe shows the busy flag, D7 never goes high again once it has cleared.
    let is_set = |latch: &Latch| latch.levels & bit(Line::D7) != 0;
    let only_flags = case.polls().all(|run| {
        run.windows(2).all(|pair| is_set(&pair[0]) || !is_set(&pair[1]) || pair[1].hidden != 0)
    });
    // One odd run among many is a lost strobe.
    let is_systematic = odd.len() > 1 || case.polls().count() <= 2;
    let Some(odd) = odd.first().filter(|_| only_flags && is_systematic) else { return Vec::new() };
    let finding = error(
        Rule::Framing,
        odd[0].time,
        "the busy flag is polled with one strobe, and a 4-bit read takes two strobes",
        "garbage that changes with the module's speed",
        "pulse E a second time in each poll, and ignore that nibble",
    );
    Vec::from_iter(case.trial.test(RARITY, finding, |excerpt| {
        let completed =
            |&latch: &Latch| [Some(latch), latch.is_poll().then(|| latch.missing_partner())];
        excerpt.latches.iter().flat_map(completed).flatten().collect()
    }))
}
