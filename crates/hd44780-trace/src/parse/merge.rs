//! Merges channels into one stream of level changes, for formats that store each channel separately.

use super::{Batch, Change, Flow, ReadError, Reader};
use hd44780_proto::Time;

/// One channel's level at its start, and at later times in order.
pub(super) trait Channel: Send {
    fn next(&mut self) -> Result<Option<(Time, bool)>, ReadError>;
}

pub(super) struct Merge<C> {
    channels: Vec<C>,
    /// Each channel's next time and level; empty before the first read.
    upcoming: Vec<Option<(Time, bool)>>,
    levels: u64,
    /// Reported after the last change.
    damage: Option<ReadError>,
}

impl<C: Channel> Merge<C> {
    pub fn new(channels: Vec<C>, damage: Option<ReadError>) -> Self {
        Self { channels, upcoming: Vec::new(), levels: 0, damage }
    }

    fn earliest(&self) -> Option<Time> {
        self.upcoming.iter().flatten().map(|next| next.0).min()
    }
}

impl<C: Channel> Reader for Merge<C> {
    fn read(&mut self, batch: &mut Batch) -> Result<Flow, ReadError> {
        if self.upcoming.is_empty() {
            self.upcoming = self.channels.iter_mut().map(C::next).collect::<Result<_, _>>()?;
            let first = self.upcoming.iter().map(|next| next.is_some_and(|(_, level)| level));
            self.levels = first.rev().fold(0, |levels, level| levels << 1 | u64::from(level));
            batch.changes.extend(self.earliest().map(|time| Change { time, levels: self.levels }));
        }
        while !batch.is_full() {
            let Some(time) = self.earliest() else {
                return self.damage.take().map_or(Ok(Flow::Done), Err);
            };
            let (before, mut failure) = (self.levels, None);
            for (index, (upcoming, channel)) in
                self.upcoming.iter_mut().zip(&mut self.channels).enumerate()
            {
                if let Some((_, level)) = upcoming.filter(|next| next.0 == time) {
                    self.levels = self.levels & !(1 << index) | u64::from(level) << index;
                    *upcoming = channel.next().unwrap_or_else(|error| {
                        failure.get_or_insert(error);
                        None
                    });
                }
            }
            if self.levels != before {
                batch.changes.push(Change { time, levels: self.levels });
            }
            // The damage lies after this instant, whose levels are all known.
            if let Some(error) = failure {
                return Err(error);
            }
        }
        Ok(Flow::More)
    }
}
