//! RW falls after the first strobe of a poll, which makes the second a write.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        latch::{DATA, Latch, RW},
        suspect::{Suspect, error},
    },
};
use hd44780_rules::traffic::Bits;

/// Negative, because this mistake is common and the shape of the polls is evidence beyond the bytes.
const RARITY: Bits = -8.0;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let Some(first) = case.polls().next().filter(|_| case.polls().all(|run| run.len() == 1)) else {
        return Vec::new();
    };
    let finding = error(
        Rule::Framing,
        first[0].time,
        "RW falls between the two strobes of a busy poll, so the second is a write",
        "stray instructions, or garbage",
        "keep RW high until E has fallen for the second time",
    );
    Vec::from_iter(case.trial.test(RARITY, finding, |excerpt| {
        let mut within_poll = false;
        let fix = |&latch: &Latch| {
            let second = std::mem::replace(&mut within_poll, false);
            within_poll = latch.is_poll() && !second;
            match second && latch.kind() == 0 {
                // The module was not driving the data pins, so its answer is unknown.
                true => Latch { levels: latch.levels | RW, hidden: DATA, ..latch },
                false => latch,
            }
        };
        excerpt.latches.iter().map(fix).collect()
    }))
}
