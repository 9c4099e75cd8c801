//! Finds the strobes on one E line. Decoding, detection and diagnosis all use this.

use crate::Change;
use hd44780_proto::Time;

/// A falling edge of E, and the levels of all lines around it.
#[derive(Clone, Copy, Debug)]
pub struct Fall {
    /// When E fell.
    pub time: Time,
    /// When E rose for this pulse and for the one before, if that was seen.
    pub rises: [Option<Time>; 2],
    /// The levels just after the rise.
    pub at_rise: u64,
    /// The levels just before the fall, which are what a module latches.
    pub latched: u64,
    /// The levels just after the fall.
    pub at_fall: u64,
    /// The lines that changed with the rise, or between it and the fall.
    pub moved: u64,
}

impl Fall {
    /// How long E was high.
    pub fn pulse(&self) -> Option<Time> {
        Some(self.time - self.rises[0]?)
    }
}

/// Tracks one line as E.
#[derive(Clone, Copy, Debug)]
pub struct Enable {
    mask: u64,
    rises: [Option<Time>; 2],
    at_rise: u64,
    moved: u64,
}

impl Enable {
    /// Creates a tracker for the line whose bit is set in `mask`.
    pub const fn new(mask: u64) -> Self {
        Self { mask, rises: [None; 2], at_rise: 0, moved: 0 }
    }

    /// Processes a change from the levels `before`, and returns the falling edge if it is one.
    #[inline]
    pub fn push(&mut self, before: u64, Change { time, levels }: Change) -> Option<Fall> {
        let changed = before ^ levels;
        if changed & self.mask == 0 {
            self.moved |= changed;
        } else if levels & self.mask != 0 {
            (self.rises, self.at_rise, self.moved) = ([Some(time), self.rises[0]], levels, changed);
        } else {
            let Self { rises, at_rise, moved, .. } = *self;
            return Some(Fall { time, rises, at_rise, latched: before, at_fall: levels, moved });
        }
        None
    }

    /// Returns all falling edges in a sequence of changes.
    pub fn falls(
        mut self,
        changes: impl IntoIterator<Item = Change>,
    ) -> impl Iterator<Item = Fall> {
        let mut last = None;
        changes
            .into_iter()
            .filter_map(move |change| self.push(last.replace(change.levels)?, change))
    }
}
