//! No data line ever moves, as when the bus is not connected at all.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        latch::{DATA, RS, transfer},
        suspect::{CERTAIN, EVIDENT, Suspect, error},
    },
};

/// The fewest instructions, and the fewest characters: the shortest initialisation, and a word.
const FEWEST_WRITES: usize = 3;

/// Text may repeat one code, and an idle E one instruction, but both having the same byte is a fault.
pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let writes = case.opening.latches.iter().filter(|latch| latch.is_write());
    let Some(first) = writes.clone().next().map(|latch| latch.levels & DATA) else {
        return Vec::new();
    };
    let counts = [0, RS].map(|rs| writes.clone().filter(|latch| latch.levels & RS == rs).count());
    let is_dead = case.is_parallel()
        && counts.iter().all(|&count| count >= FEWEST_WRITES)
        && writes.clone().all(|latch| latch.levels & DATA == first);
    // If the data signals do change between strobes, the fault may be in what generates the strobes.
    let mut times = writes.clone().map(|latch| latch.time);
    let span = times.next().unwrap_or_default()..times.next_back().unwrap_or_default();
    let mut changes = case.opening.changes.iter().filter(|change| span.contains(&change.time));
    let (weight, cause) = match changes.all(|change| change.levels as u16 & DATA == first) {
        true => (EVIDENT, "all data lines are stuck"),
        false => (CERTAIN, "the data lines move only between strobes"),
    };
    let finding = || {
        error(
            Rule::StuckLine,
            case.start(),
            format!(
                "{cause}: every instruction and character has 0x{:02X} on them",
                transfer(first).byte
            ),
            "a row of blocks, or one character again and again",
            "check that the data bus is connected, its pin numbers, and that its pins are outputs",
        )
    };
    Vec::from_iter(is_dead.then(|| Suspect::seen(weight, finding())))
}
