//! E never strobes, or stops while the other lines go on.

use crate::{
    capture::Change,
    check::Rule,
    diagnosis::{
        case::Case,
        latch::{LATCHED, bit},
        suspect::{CERTAIN, Suspect, error},
    },
};
use hd44780_proto::{Line, Time};

/// Three bytes' worth of values. Fewer may be the firmware putting its pins to rest.
const FEWEST_VALUES: usize = 5;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let evidence = case.evidence;
    let is_high =
        evidence.tail.last().is_some_and(|last| last.levels & u64::from(bit(Line::E)) != 0);
    let level = if is_high { "high" } else { "low" };
    let (since, message) = match evidence.last_latch() {
        _ if case.setup.detection.unanswered => return Vec::new(),
        // What goes on may be meant for the half of a 40x4 whose E is not seen to strobe.
        Some(_) if case.is_dual() && evidence.strobes.contains(&0) => return Vec::new(),
        Some(last) if case.is_parallel() && goes_on(case) => {
            (last.time, format!("E is stuck {level} from here on, while the other lines go on"))
        }
        Some(_) => return Vec::new(),
        None if evidence.tail.len() > 1 => {
            (case.start(), format!("E is stuck {level}: other lines move, and it never strobes"))
        }
        None => (case.start(), "E never strobes, and no other line moves".into()),
    };
    let fix = match evidence.tail.len() {
        ..=1 => {
            "check that the firmware runs while the capture does, the analyzer's ground, and the probes"
        }
        _ if case.is_parallel() && case.is_coarse() => {
            "check the wire of E, its pin number, and its probe; and sample at 10 MHz or faster, as pulses may have fallen between these samples"
        }
        _ if case.is_parallel() => "check the wire of E, its pin number, and its probe",
        _ => "check the driver's port bit for E, and --wiring",
    };
    let effect = "a display that does not change; after power-on, a row of blocks";
    vec![Suspect::seen(CERTAIN, error(Rule::StuckLine, since, message, effect, fix))]
}

/// Whether the lines take new values after the last strobe at the pace at which they did before.
/// Lines that are shared with something else, such as a keypad, also move between strobes.
fn goes_on(case: &Case<'_>) -> bool {
    let latches = case.latches();
    let mut gaps: Vec<_> = latches.windows(2).map(|pair| pair[1].time - pair[0].time).collect();
    gaps.sort_unstable();
    let (Some(short), Some(long)) = (gaps.get(gaps.len() / 4), gaps.get(gaps.len() * 3 / 4)) else {
        return false;
    };
    // Pins that are set one at a time pass through values that do not last.
    let values = |changes: &[Change]| {
        let moved = changes
            .windows(2)
            .filter(|pair| (pair[0].levels ^ pair[1].levels) & u64::from(LATCHED) != 0);
        let times: Vec<_> = moved.map(|pair| pair[1].time).collect();
        let lasting =
            times.windows(2).map(|pair| pair[1] - pair[0]).filter(|held| held.0 >= short.0 / 2);
        lasting.filter(|&held| held <= Time(4 * long.0)).count()
    };
    let last = latches.last().map(|latch| latch.time);
    let strobed = case.trial.sample.changes.partition_point(|change| Some(change.time) <= last);
    values(&case.evidence.tail) >= FEWEST_VALUES
        && values(&case.trial.sample.changes[..strobed]) <= 2 * latches.len()
}
