//! Distinguishes a pause on the bus from the ordinary gaps between the bytes of one screen update.

use hd44780_proto::Time;

/// The latest gaps between bytes.
#[derive(Clone, Default)]
pub(super) struct Pace {
    gaps: [Time; 9],
    count: usize,
}

impl Pace {
    pub fn record(&mut self, gap: Time) {
        self.gaps[self.count % self.gaps.len()] = gap;
        self.count += 1;
    }

    /// `factor` times the usual gap, which is taken from the shorter gaps because most may be pauses.
    pub fn usual_times(&self, factor: i64) -> Option<Time> {
        let mut gaps = self.gaps;
        let gaps = &mut gaps[..self.count.min(self.gaps.len())];
        gaps.sort_unstable();
        gaps.get(gaps.len() / 3).map(|usual| Time(usual.0.saturating_mul(factor)))
    }
}
