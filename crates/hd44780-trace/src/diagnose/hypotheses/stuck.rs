//! A signal stays at one level, throughout or from some moment on.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        evidence::Excerpt,
        latch::{HIGH_NIBBLE, LATCHED, Latch, RS, bit},
        suspect::{LIKELY, Suspect, error},
    },
};
use hd44780_proto::Line;
use hd44780_rules::traffic::Bits;
use std::rc::Rc;

/// Few signals stay constant for long, so naming one costs little.
const RARITY: Bits = 1.0;
/// More distinct instructions than any initialisation has, with no text, are evidence in themselves.
const LONGEST_START_UP: Bits = 36.0;
const NO_TEXT: Bits = -8.0;
/// Most captures end with text, so an RS that stays high to the end is no surprise.
const LAST_STRING: Bits = 4.0;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let lines = case.lines(if case.evidence.reaches_end() { LATCHED } else { 0 }).into_iter();
    let lines = lines.filter(|&line| case.is_parallel() || may_be_forgotten(case, line));
    lines.filter_map(|line| stuck(case, line)).collect()
}

/// A bit of an expander's port cannot come loose, but a driver can forget it from the start.
fn may_be_forgotten(case: &Case<'_>, line: Line) -> bool {
    let latches = &case.opening.latches;
    let is_constant =
        latches.windows(2).all(|pair| (pair[0].levels ^ pair[1].levels) & bit(line) == 0);
    // A driver sets all data pins high for each strobe of a read. RW may stay low if it never does.
    let is_released = |latch: &Latch| latch.levels & HIGH_NIBBLE == HIGH_NIBBLE;
    let is_needed = |latch: &Latch| line != Line::Rw || !latch.is_write() || is_released(latch);
    is_constant && latches.windows(2).any(|pair| pair.iter().all(is_needed))
}

fn stuck<'a>(case: &Case<'_>, line: Line) -> Option<Suspect<'a>> {
    let (excerpt, mask) = (case.evidence.last_move(line), bit(line));
    let level = excerpt.latches.last()?.levels & mask;
    let onset = excerpt
        .latches
        .iter()
        .rposition(|latch| latch.levels & mask != level)
        .map_or(0, |last| last + 1);
    let since = excerpt.latches[onset].time;
    let throughout = since == case.start();
    if !throughout && !case.is_parallel() {
        return None;
    }

    let (name, level) = (case.name(line), if level == 0 { "low" } else { "high" });
    let message = match throughout {
        true => format!(
            "{name} is stuck {level}: it has that level at every strobe, and the traffic needs both"
        ),
        false => format!("{name} is stuck {level} from here on, and the traffic needs both levels"),
    };
    let effect = match (line, level) {
        (Line::Rs, "low") => "no text, as it is taken for instructions",
        (Line::Rs, _) => "instructions printed as characters",
        (Line::Rw, "low") => "garbage, as reads are taken for writes",
        (Line::Rw, _) => "a display that never changes, as writes are taken for reads",
        _ => "wrong characters, or a row of blocks",
    };
    let fix = match (case.is_parallel(), level) {
        (false, _) => format!("check the driver's port bit for {name}"),
        _ if case.is_simulation() => format!("check what drives {name} in the design, and its port"),
        (true, "high") if line == Line::Rw => {
            "tie RW to ground, as the module pulls it up; if the firmware reads, have it lower RW afterwards".into()
        }
        (true, "low") => format!(
            "look for a short from {name} to ground, a wrong pin number, another function on that pin, or a loose probe"
        ),
        (true, _) => format!(
            "look for an open wire at {name}, which the module pulls up, a wrong pin number, or another function on that pin, such as a UART"
        ),
    };
    // On an 8-bit bus, plain ASCII keeps D7 low, so only instructions are affected.
    let spares_text = (line, level) == (Line::D7, "low") && !case.is_four_bit();
    let repair = move |excerpt: &Excerpt| {
        let spared = |latch: &Latch| latch.time < since || (spares_text && latch.levels & RS != 0);
        excerpt
            .latches
            .iter()
            .map(|latch| if spared(latch) { *latch } else { latch.with_unknown(mask) })
            .collect()
    };
    let finding = error(Rule::StuckLine, since, message, effect, fix);
    let later = (!throughout).then(|| case.setup.trial(Rc::new(excerpt), onset));
    let trial = later.as_ref().unwrap_or(&case.trial);
    // However odd the text, a working signal stays constant for n strobes about once in 2ⁿ times.
    let steady = trial.sample.latches.iter().filter(|latch| latch.time >= since);
    let most: Bits = steady.map(|latch| latch.weight[usize::from(case.is_four_bit())]).sum();
    let rarity = match (line, level) {
        (Line::Rw, "low") => super::unprobed_rw::RARITY,
        (Line::Rs, "low") if throughout && most >= LONGEST_START_UP => NO_TEXT,
        (Line::Rs, "high") if !throughout => LAST_STRING,
        _ => RARITY,
    };
    (most >= LIKELY).then(|| trial.test_up_to(most, rarity, finding, repair))?
}
