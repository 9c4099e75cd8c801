use crate::Change;
use hd44780_proto::Time;
use std::collections::VecDeque;

/// The most changes that are buffered. More would mean that the width is far too large for the capture.
const MAX_WAITING: usize = 1024;

/// Removes short pulses from every channel. The edges that remain keep their times.
#[derive(Clone, Debug)]
pub struct GlitchFilter {
    width: Time,
    /// Times and the channels that toggle then, for as long as a later edge could cancel them.
    waiting: VecDeque<(Time, u64)>,
    /// The last input levels and the last output levels.
    levels: Option<(u64, u64)>,
}

impl GlitchFilter {
    /// Creates a filter that removes pulses up to `width` long.
    pub fn new(width: Time) -> Self {
        Self { width, waiting: VecDeque::new(), levels: None }
    }

    /// Processes a change, and emits the earlier changes that can no longer be cancelled.
    pub fn push(&mut self, change: Change, mut emit: impl FnMut(Change)) {
        while self.waiting.front().is_some_and(|first| change.time - first.0 > self.width)
            || self.waiting.len() > MAX_WAITING
        {
            self.release(&mut emit);
        }
        let Some((incoming, _)) = &mut self.levels else {
            self.levels = Some((change.levels, change.levels));
            return emit(change);
        };
        let mut toggled = std::mem::replace(incoming, change.levels) ^ change.levels;
        for (_, earlier) in &mut self.waiting {
            let pulses = *earlier & toggled;
            (*earlier, toggled) = (*earlier ^ pulses, toggled ^ pulses);
        }
        self.waiting.push_back((change.time, toggled));
    }

    /// Emits the changes that are still buffered at the end of the capture.
    pub fn finish(&mut self, mut emit: impl FnMut(Change)) {
        while !self.waiting.is_empty() {
            self.release(&mut emit);
        }
    }

    fn release(&mut self, emit: &mut impl FnMut(Change)) {
        if let (Some((time, toggled @ 1..)), Some((_, outgoing))) =
            (self.waiting.pop_front(), &mut self.levels)
        {
            *outgoing ^= toggled;
            emit(Change { time, levels: *outgoing });
        }
    }
}
