//! A batch of consecutive level changes or I2C events from a capture.

use super::Change;
use crate::stage::I2cEvent;
use hd44780_proto::Time;

/// A batch of level changes or of I2C events. A reader fills only one of the two.
#[derive(Clone, Debug, Default)]
pub(crate) struct Batch {
    pub changes: Vec<Change>,
    /// The mask of undefined channels at each change, up to the last change that has any. In
    /// `changes`, such channels keep their last level.
    undefined: Vec<u64>,
    pub i2c: Vec<I2cEvent>,
    /// The time up to which the file has been read, which may be later than its last change.
    pub(super) until: Option<Time>,
    /// Set if a live capture has no more data for now: the time since its last byte.
    pub silence: Option<std::time::Duration>,
    /// In a live capture, a last change that may still be incomplete. A later batch repeats it.
    pub last_so_far: Option<Change>,
}

impl Batch {
    /// Readers stop adding to a batch at about this length.
    pub const FULL: usize = 16 * 1024;

    pub fn len(&self) -> usize {
        self.changes.len() + self.i2c.len()
    }

    pub(super) fn is_full(&self) -> bool {
        self.len() >= Self::FULL
    }

    pub fn clear(&mut self) {
        self.changes.clear();
        self.undefined.clear();
        self.i2c.clear();
        (self.until, self.silence, self.last_so_far) = (None, None, None);
    }

    pub fn last_time(&self) -> Option<Time> {
        let change = self.changes.last().map(|change| change.time);
        self.until.max(change).max(self.i2c.last().map(|event| event.time))
    }

    #[inline]
    pub fn push(&mut self, change: Change, undefined: u64) {
        if undefined != 0 {
            self.undefined.resize(self.changes.len(), 0);
            self.undefined.push(undefined);
        }
        self.changes.push(change);
    }

    /// Whether any change from this one on has undefined channels.
    pub fn has_undefined_from(&self, index: usize) -> bool {
        index < self.undefined.len()
    }

    /// The channels that are undefined at a change.
    pub fn undefined(&self, index: usize) -> u64 {
        self.undefined.get(index).copied().unwrap_or(0)
    }

    /// Adds what happens on the channels in `kept`.
    pub fn append(&mut self, later: &Self, kept: u64) {
        let mut last =
            self.changes.last().map(|last| (last.levels, self.undefined(self.len() - 1)));
        for (index, change) in later.changes.iter().enumerate() {
            let (levels, undefined) = (change.levels & kept, later.undefined(index) & kept);
            if last.replace((levels, undefined)) != Some((levels, undefined)) {
                self.push(Change { levels, ..*change }, undefined);
            }
        }
        self.i2c.extend_from_slice(&later.i2c);
    }

    pub fn drop_older_half(&mut self) {
        let half = self.changes.len() / 2;
        self.changes.drain(..half);
        self.undefined.drain(..half.min(self.undefined.len()));
        self.i2c.drain(..self.i2c.len() / 2);
    }
}
