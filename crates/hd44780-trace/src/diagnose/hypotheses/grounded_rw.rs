//! The firmware polls, but RW is tied to ground. The module then takes each poll as a write of what
//! its own pull-ups put on the lines.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        evidence::Excerpt,
        latch::{Latch, RS},
        suspect::{CERTAIN, LIKELY, Suspect, error, tentative},
    },
};
use hd44780_rules::traffic::Bits;

/// No firmware means to send 0xFF as an instruction, but one may come of a bad address.
const FEWEST_POLLS: usize = 3;
/// All-ones data is stronger evidence than any other fault that would turn these strobes into reads.
const PULL_UPS: Bits = 2.0 * CERTAIN;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let data = case.data_lines();
    let is_pulled_up = move |latch: &Latch| latch.levels & (RS | data) == data && latch.hidden == 0;
    let strobes = if case.is_four_bit() { 2 } else { 1 };
    // Strobes before the first real instruction are strays.
    let traffic = case.latches().iter().position(|latch| !is_pulled_up(latch) && latch.kind() == 0);
    let latches = &case.latches()[traffic.unwrap_or(case.latches().len())..];
    let runs = || {
        latches
            .chunk_by(|a, b| is_pulled_up(a) == is_pulled_up(b))
            .filter(|run| is_pulled_up(&run[0]))
    };
    let polls: usize = runs().map(|run| run.len() / strobes).sum();
    let blocks =
        latches.iter().filter(|latch| latch.levels & (RS | data) == RS | data).count() / strobes;
    let answered =
        latches.iter().any(|latch| latch.is_poll() && latch.hidden == 0 && !is_pulled_up(latch));
    // Data lines that are stuck high make all ones of other bytes too, and never show a zero.
    let all_move = latches.iter().fold(0, |low, latch| low | !latch.levels) & data == data;
    let Some(first) = runs().find(|run| run.len() >= strobes).filter(|_| !answered && all_move)
    else {
        return Vec::new();
    };
    let finding = error(
        Rule::Framing,
        first[0].time,
        "the firmware polls the busy flag, but RW is grounded: each poll is a write of 0xFF, and reads as busy",
        "a firmware that hangs, or text in the wrong place",
        "wire RW to the pin that the firmware drives, or make it wait instead of polling",
    );
    let without_polls = move |excerpt: &Excerpt| {
        let runs = excerpt.latches.chunk_by(|a, b| is_pulled_up(a) == is_pulled_up(b));
        // An odd strobe is the low nibble of the previous instruction.
        runs.flat_map(|run| if is_pulled_up(&run[0]) { &run[..run.len() % strobes] } else { run })
            .copied()
            .collect()
    };
    // If RW is probed, a read of all ones has no other cause. Reads of RAM write block characters.
    if polls + blocks / 2 < FEWEST_POLLS && first[0].is_write() {
        return vec![Suspect::seen(LIKELY, tentative(finding))];
    }
    let weight = case.trial.raw_gain(&without_polls).max(0.0) + PULL_UPS;
    vec![case.undone_by(Suspect::seen(weight, finding), without_polls)]
}
