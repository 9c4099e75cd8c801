//! Checks the pulses of one signal for undersampling and ringing.

use crate::{parse::Change, stage::GlitchFilter};
use hd44780_proto::Time;

/// Ringing dies away within this time, and no module is rated for a shorter pulse of E.
const LONGEST_ECHO: Time = Time(130);
/// Fewer pulses than this are too few to judge a signal by.
const FEW: usize = 4;
/// The number of changes that are examined.
const SAMPLE: usize = 4_000;

/// The changes of a capture, reduced to the channels in one mask.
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

    /// Whether most pulses last one sample, so that others may have been missed between samples.
    /// This is false at periods up to `LONGEST_ECHO`, where one sample is too short for E anyway.
    pub fn are_single_samples(&self, period: Time) -> bool {
        let single = highs(&self.0).filter(|&width| width <= period).count();
        period > LONGEST_ECHO && single >= FEW && single * 2 > highs(&self.0).count()
    }

    /// The longest ringing pulse, if there is at least one for every eight real pulses. A fast
    /// clock is not mistaken for ringing: it has far more short pulses, or no long ones.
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
