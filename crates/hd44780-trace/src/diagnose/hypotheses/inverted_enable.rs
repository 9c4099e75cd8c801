//! E is inverted, so the module latches the data at the start of the firmware's strobe instead of at its end.
//! Some drivers let E idle high on purpose and have the other signals ready when it falls, which works.

use crate::{
    check::{Rule, Severity},
    diagnose::{
        case::Case,
        evidence::Excerpt,
        latch::{Latch, RS, bit},
        suspect::{CERTAIN, Reach, Suspect, as_warning, error},
    },
    parse::Change,
};
use hd44780_proto::Line;
use hd44780_rules::traffic::Bits;

/// The weight of E's idle level, which is evidence beyond the bytes.
const IDLING: Bits = 4.0 * CERTAIN;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    if !idles_high(&case.opening.changes) {
        return Vec::new();
    }
    let finding = error(
        Rule::Enable,
        case.start(),
        "E is inverted: it idles high, and pulses low",
        "garbage, or text taken as instructions and the reverse",
        "keep E low between transfers, and pulse it high; look for an inverting buffer or transistor",
    );
    let repair = |excerpt: &Excerpt| {
        let upright = excerpt
            .changes
            .iter()
            .map(|&change| Change { levels: change.levels ^ u64::from(bit(Line::E)), ..change });
        Excerpt::latches_of(upright).into_iter().collect()
    };
    let garbling =
        case.trial.test(0.0, finding.clone(), repair).filter(|suspect| suspect.weight >= CERTAIN);
    if let Some(suspect) = garbling {
        return vec![Suspect {
            weight: suspect.weight + IDLING,
            ..suspect.reaching(Reach::Strobes)
        }];
    }
    // If each strobe latches the previous strobe's value, the bytes decode just as well. But the
    // waits are then in the wrong places, and the last nibble is lost.
    if latches_late(case, &repair(&case.trial.sample).latches)
        && case.trial.raw_gain(&repair) > -CERTAIN
    {
        return vec![Suspect::seen(IDLING, finding).reaching(Reach::Strobes)];
    }
    let mut harmless = as_warning(finding);
    harmless.message = "E idles high and pulses low. That works, as the lines are ready when E falls, but the datasheet has RS set while E is low".into();
    harmless.effect = "on some modules, text taken as instructions or the reverse";
    harmless.affects = Some("modules that take RS as E rises".into());
    let is_sound = case.findings.iter().all(|finding| finding.severity < Severity::Error);
    Vec::from_iter(is_sound.then(|| Suspect::seen(0.0, harmless).reaching(Reach::Edges)))
}

/// Whether the signals often take their values only after E has fallen. `upright` samples as E rises.
fn latches_late(case: &Case<'_>, upright: &[Latch]) -> bool {
    let is_late = |latch: &&Latch| {
        let rise = upright.get(upright.partition_point(|rise| rise.time <= latch.time));
        latch.is_write() && rise.is_some_and(|rise| rise.levels != latch.levels)
    };
    let writes = case.latches().iter().filter(|latch| latch.is_write()).count();
    case.latches().iter().filter(is_late).count() * 4 > writes
}

/// Whether E is high during the longest quiet time, and RS never changes while E is low. This
/// excludes drivers that raise E first and then set the other pins, since their E idles low.
fn idles_high(changes: &[Change]) -> bool {
    let is_high = |change: &Change| change.levels & u64::from(bit(Line::E)) != 0;
    let rises = changes.windows(2).filter(|pair| !is_high(&pair[0]) && is_high(&pair[1])).count();
    // Before the first strobe and after the last, the signals may be in any state.
    let first = changes.iter().position(|change| !is_high(change)).unwrap_or(0);
    let last = changes
        .windows(2)
        .rposition(|pair| is_high(&pair[0]) != is_high(&pair[1]))
        .map_or(first, |edge| edge + 2);
    let traffic = changes.get(first..last).unwrap_or_default();
    let longest = traffic.windows(2).max_by_key(|pair| pair[1].time - pair[0].time);
    let sets_rs =
        || traffic.windows(2).filter(|pair| (pair[0].levels ^ pair[1].levels) & u64::from(RS) != 0);
    rises > 1
        && longest.is_some_and(|pair| is_high(&pair[0]))
        && sets_rs().any(|pair| is_high(&pair[0]))
        && sets_rs().all(|pair| is_high(&pair[0]) || is_high(&pair[1]))
        && changes.last().is_some_and(is_high)
}
