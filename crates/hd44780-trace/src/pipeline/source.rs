//! Reads a capture through the glitch filter.

use super::Idle;
use crate::{
    Options,
    capture::Capture,
    parse::{Batch, Change, ReadError, live::StartDecoding},
    stage::GlitchFilter,
};
use hd44780_proto::Time;
use std::collections::VecDeque;

/// Removes glitches from the levels, and preserves the times at which channels are undefined.
struct Filter {
    levels: GlitchFilter,
    /// Changes of the undefined channels that the filtered levels have yet to reach.
    waiting: VecDeque<(Time, u64)>,
    /// The undefined channels that came in last.
    incoming: u64,
    /// The levels and the undefined channels that went out last.
    outgoing: (u64, u64),
    /// When the last change came in.
    latest: Time,
}

impl Filter {
    fn apply(&mut self, batch: &mut Batch, is_last: bool) {
        let mut kept = Vec::new();
        for (index, &change) in batch.changes.iter().enumerate() {
            let undefined = batch.undefined(index);
            if std::mem::replace(&mut self.incoming, undefined) != undefined {
                self.waiting.push_back((change.time, undefined));
            }
            self.levels.push(change, |change| kept.push(change));
        }
        if is_last {
            self.levels.finish(|change| kept.push(change));
        }
        batch.clear();
        for change in kept {
            self.release(change.time, batch);
            self.outgoing.0 = change.levels;
            if let Some(&(_, undefined)) = self.waiting.front().filter(|at| at.0 == change.time) {
                self.outgoing.1 = undefined;
            }
            batch.push(change, self.outgoing.1);
        }
        if is_last || self.waiting.len() > Batch::FULL {
            self.release(Time(i64::MAX), batch);
        }
    }

    fn release(&mut self, before: Time, batch: &mut Batch) {
        let due = self.waiting.partition_point(|waiting| waiting.0 < before);
        for (time, undefined) in self.waiting.drain(..due) {
            self.outgoing.1 = undefined;
            batch.push(Change { time, levels: self.outgoing.0 }, undefined);
        }
    }
}

/// A capture read through the glitch filter. An error ends the stream, and is kept to be reported later.
pub(crate) struct Source {
    capture: Capture,
    filter: Option<Filter>,
    /// The address of all bytes, in a log that has none.
    address: Option<u8>,
    pub error: Option<ReadError>,
    /// The latest time that the file is known to cover.
    pub until: Option<Time>,
    /// Set if the last batch was all that a live capture has for now.
    pub pause: Option<Idle>,
    /// See [`Batch::last_so_far`].
    pub last_so_far: Option<Change>,
}

impl Source {
    pub fn new(capture: Capture, options: &Options) -> Self {
        let info = capture.info();
        let filter = options.glitch.filter(|_| !info.channels.is_empty()).map(|width| Filter {
            levels: GlitchFilter::new(width),
            waiting: VecDeque::new(),
            incoming: 0,
            outgoing: (0, 0),
            latest: Time(0),
        });
        let address = options.address.filter(|_| info.lacks_addresses);
        Self { capture, filter, address, error: None, until: None, pause: None, last_so_far: None }
    }

    /// `None` unless the capture is live.
    pub fn start_decoding(&self) -> Option<StartDecoding> {
        self.capture.start_decoding()
    }

    pub fn was_stopped(&self) -> bool {
        self.capture.was_stopped()
    }

    /// Refills `batch`. `false` means that it is the last.
    pub fn read(&mut self, batch: &mut Batch) -> bool {
        let result = self.capture.read(batch);
        self.until = self.until.max(batch.last_time());
        self.pause = batch.silence.map(|silence| Idle { silence, until: self.until });
        self.last_so_far =
            batch.last_so_far.filter(|_| self.pause.is_some_and(|pause| pause.is_silent()));
        if let Some(filter) = &mut self.filter {
            batch.changes.extend(self.last_so_far.take());
            filter.latest = batch.changes.last().map_or(filter.latest, |last| last.time);
            let rests = self.pause.is_some_and(|pause| pause.has_rested_since(filter.latest));
            filter.apply(batch, result.is_none() || rests);
        }
        if let Some(address) = self.address {
            let unaddressed = batch.i2c.iter_mut().filter(|event| event.device.address == 0);
            unaddressed.for_each(|event| event.device.address = address);
        }
        result.map(|result| self.error = result.err()).is_some()
    }
}
