//! The pulses of E are shorter than a sample, and the analyzer has missed some.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        latch::{LATCHED, RW, bit},
        suspect::{CERTAIN, EVIDENT, Reach, Suspect, as_warning, error},
    },
    parse::Change,
};
use hd44780_proto::Line;

/// One value without a strobe may be the firmware returning its pins to idle.
const FEWEST_UNSTROBED: usize = 2;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let Some(period) = case.setup.info.timing.resolution() else { return Vec::new() };
    if !case.is_parallel() || !case.pulses(Line::E).are_single_samples(period) {
        return Vec::new();
    }
    let weight = match unstrobed_values(case) {
        FEWEST_UNSTROBED.. => EVIDENT,
        _ if case.is_coarse() && case.has_error(Rule::Init) => CERTAIN,
        _ if case.has_error(Rule::Desync) => CERTAIN,
        _ => return Vec::new(),
    };
    let mut finding = as_warning(error(
        Rule::Undersampled,
        case.start(),
        format!(
            "cannot tell, as the analyzer has probably missed strobes: E is high for one sample of {period}, and nibbles are missing"
        ),
        "perhaps nothing, as the fault is in the capture",
        "capture again, and sample at 10 MHz or faster",
    ));
    finding.affects = Some("no module, unless it misses the same pulses".into());
    vec![Suspect::seen(weight, finding).reaching(Reach::Doubt)]
}

/// Counts the gaps between strobes in which a signal changes and changes back. Drivers that return the
/// data pins to idle after each strobe, or release them to read, do that on purpose and do not count.
fn unstrobed_values(case: &Case<'_>) -> usize {
    let data = u64::from(case.data_lines());
    let is_low = |change: &Change| change.levels & u64::from(bit(Line::E)) == 0;
    let runs: Vec<_> = case.trial.sample.changes.chunk_by(|a, b| is_low(a) == is_low(b)).collect();
    let (mut gaps, mut resting, mut unstrobed) = (0, 0, 0);
    for three in runs.windows(3).filter(|three| is_low(&three[1][0])) {
        let levels = || {
            three[0]
                .iter()
                .rev()
                .take(1)
                .chain(three[1])
                .chain(three[2].iter().take(1))
                .map(|change| change.levels)
        };
        let edges = |edge: fn(u64, u64) -> u64| {
            levels().zip(levels().skip(1)).fold(0, |mask, (a, b)| mask | edge(a, b))
        };
        let there_and_back = edges(|a, b| !a & b) & edges(|a, b| a & !b) & u64::from(LATCHED) != 0;
        gaps += 1;
        resting +=
            usize::from(three[1].iter().any(|change| [0, data].contains(&(change.levels & data))));
        unstrobed +=
            usize::from(there_and_back && levels().all(|levels| levels & u64::from(RW) == 0));
    }
    // Signals that are shared with another device change in nearly every gap.
    if resting * 10 >= gaps * 9 || unstrobed * 10 >= gaps * 9 { 0 } else { unstrobed }
}
