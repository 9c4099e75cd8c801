//! Two signals are shorted together, and so always have the same level.

use crate::{
    check::{Finding, Rule},
    diagnose::{
        case::Case,
        evidence::Excerpt,
        latch::{LATCHED, Latch, bit},
        suspect::{EVIDENT, Reach, Suspect, error},
    },
};
use hd44780_proto::{Geometry, Line, Time};
use hd44780_rules::traffic::Bits;
use hd44780_text::Glass;

/// The cost in bits of naming one of about fifty pairs, and which of the two wins.
const RARITY: Bits = 7.5;
/// Two channels of one signal may switch this far apart, or else one sample.
const SKEW: Time = Time(20);
/// The fewest joint edges for each skewed one. A sample seldom falls within `SKEW`.
const EDGES_TO_A_SKEW: usize = 4;
/// One strobe proves no short: a reset can move any two lines together. It takes this many.
const FEWEST_STROBES: usize = 3;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let lines = if case.is_parallel() { case.lines(LATCHED) } else { Vec::new() };
    let mut suspects = Vec::new();
    for (index, &a) in lines.iter().enumerate() {
        if follows_enable(case, a) {
            suspects
                .push(Suspect::seen(EVIDENT, finding(case, Line::E, a)).reaching(Reach::Strobes));
        }
        for &b in &lines[index + 1..] {
            suspects.extend(joined(case, a, b));
        }
    }
    if case.is_parallel() && follows_enable(case, Line::E2) && has_text(case) {
        let mut finding = finding(case, Line::E, Line::E2);
        finding.effect = "the same text in both halves";
        suspects.push(Suspect::seen(EVIDENT, finding));
    }
    suspects
}

/// Both halves of a 40x4 may be initialised, cleared and given custom characters together, but not text.
fn has_text(case: &Case<'_>) -> bool {
    let glass =
        Glass::new(case.setup.module.controllers(), Geometry::G40X4, case.setup.options.rom);
    glass.to_string().contains(|shown: char| shown.is_ascii_alphanumeric())
}

fn finding(case: &Case<'_>, a: Line, b: Line) -> Finding {
    let (a, b) = (case.name(a), case.name(b));
    error(
        Rule::ShortedLines,
        case.start(),
        format!(
            "{a} and {b} are shorted: they always have the same level, and the traffic needs them to differ"
        ),
        "wrong characters, or a row of blocks",
        match case.is_simulation() {
            true => format!("look for one signal that the design assigns to both {a} and {b}"),
            false => format!(
                "look for a solder bridge between {a} and {b}, one pin number used twice, or two probes on one line"
            ),
        },
    )
}

fn follows_enable(case: &Case<'_>, line: Line) -> bool {
    let (changes, both) = (&case.opening.changes, u64::from(bit(line) | bit(Line::E)));
    let skew = case.setup.info.timing.resolution().unwrap_or_default().max(SKEW);
    let differs = |levels: u64| (levels & both).count_ones() == 1;
    let together =
        changes.windows(2).filter(|pair| (pair[0].levels ^ pair[1].levels) & both == both).count();
    let apart = changes.windows(2).filter(|pair| differs(pair[0].levels));
    // A pulse of E that lasts one sample would pass the skew test without any short.
    together >= (2 * FEWEST_STROBES).max(EDGES_TO_A_SKEW * apart.clone().count())
        && apart.into_iter().all(|pair| pair[1].time - pair[0].time <= skew)
}

fn joined<'a>(case: &Case<'_>, a: Line, b: Line) -> Vec<Suspect<'a>> {
    let (latches, both) = (&case.opening.latches, bit(a) | bit(b));
    let count = |level| latches.iter().filter(|latch| latch.levels & both == level).count();
    // Signals that are high only between strobes, and always together, are shorted and not stuck.
    let span = latches.first().map_or(Time(0), |first| first.time)
        ..latches.last().map_or(Time(0), |last| last.time);
    let mut between = case.opening.changes.iter().filter(|change| span.contains(&change.time));
    let move_together = between.clone().any(|change| change.levels as u16 & both == both)
        && between.all(|change| [0, both].contains(&(change.levels as u16 & both)));
    let has_both_levels = count(0) > 0 && (count(both) > 0 || move_together);
    if count(0) + count(both) < latches.len() || latches.len() < FEWEST_STROBES || !has_both_levels
    {
        return Vec::new();
    }
    // Where the winning level is seen, either signal may have been driven to the other level.
    let winning = [0, both].into_iter().filter_map(|wins| {
        let undo = move |&latch: &Latch| match latch.levels & both == wins {
            true => Latch { never: Some(both ^ wins), ..latch.with_unknown(both) },
            false => latch,
        };
        case.trial.test(RARITY, finding(case, a, b), move |excerpt: &Excerpt| {
            excerpt.latches.iter().map(undo).collect()
        })
    });
    let overpowered = [a, b].into_iter().filter_map(|weak| {
        let undo = move |latch: &Latch| latch.with_unknown(bit(weak));
        case.trial.test(RARITY, finding(case, a, b), move |excerpt: &Excerpt| {
            excerpt.latches.iter().map(undo).collect()
        })
    });
    // Refund the rarity once a short is likely, since it explains two signals and its rivals only one.
    winning
        .chain(overpowered)
        .map(|suspect| Suspect { weight: suspect.weight + RARITY, ..suspect })
        .collect()
}
