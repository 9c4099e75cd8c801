//! How well a capture resolves the pulses of one line.

use crate::{parse::Change, stage::GlitchFilter};
use hd44780_proto::Time;

/// Ringing dies away within this time, and no module is rated for a shorter pulse of E.
const LONGEST_ECHO: Time = Time(130);
/// Fewer pulses than this say nothing about a line's habits.
const FEW: usize = 4;
/// Enough changes to know them.
const SAMPLE: usize = 4_000;

/// The changes of the lines in `mask` alone.
#[derive(Clone, Debug)]
pub(crate) struct Pulses(Vec<Change>);

fn highs(changes: &[Change]) -> impl Iterator<Item = Time> {
    changes
        .windows(2)
        .skip(1)
        .filter(|pair| pair[0].levels != 0)
        .map(|pair| pair[1].time - pair[0].time)
}

/// Changes without the pulses up to `width` long.
pub(crate) fn filtered(changes: &[Change], width: Time) -> Vec<Change> {
    let (mut filter, mut kept) = (GlitchFilter::new(width), Vec::new());
    changes.iter().for_each(|&change| filter.push(change, |change| kept.push(change)));
    filter.finish(|change| kept.push(change));
    kept
}

impl Pulses {
    pub fn of(changes: impl IntoIterator<Item = Change>, mask: u64) -> Self {
        let mut last = None;
        let own =
            changes.into_iter().map(|change| Change { levels: change.levels & mask, ..change });
        Self(
            own.filter(|change| last.replace(change.levels) != Some(change.levels))
                .take(SAMPLE)
                .collect(),
        )
    }

    /// Whether most pulses fill one sample, so that others may have fallen between two. Finer than
    /// an echo, one sample is too short for E in any case.
    pub fn are_single_samples(&self, period: Time) -> bool {
        let single = highs(&self.0).filter(|&width| width <= period).count();
        period > LONGEST_ECHO && single >= FEW && single * 2 > highs(&self.0).count()
    }

    /// The longest echo, if one real pulse in eight or more has any. A fast clock has far more short
    /// pulses than that, or no long ones.
    pub fn ringing(&self) -> Option<Time> {
        let lengths = self.0.windows(2).skip(1).map(|pair| pair[1].time - pair[0].time);
        let echoes: Vec<_> = lengths.filter(|&length| length <= LONGEST_ECHO).collect();
        let longest = *echoes.iter().max()?;
        let real =
            highs(&filtered(&self.0, longest)).filter(|width| width.0 > 2 * longest.0).count();
        (real >= FEW && echoes.len() >= FEW && (real / 8..=real * 8).contains(&echoes.len()))
            .then_some(longest)
    }
}
