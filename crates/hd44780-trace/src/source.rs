use crate::{
    Options,
    capture::{Batch, Capture, Change, ReadError},
    stage::GlitchFilter,
};
use hd44780_proto::Time;
use std::collections::VecDeque;

/// Removes glitches from the levels, and leaves the moments at which channels are undefined.
struct Filter {
    levels: GlitchFilter,
    /// Changes of the undefined channels that the filtered levels have yet to reach.
    waiting: VecDeque<(Time, u64)>,
    /// The undefined channels that came in last.
    incoming: u64,
    /// The levels and the undefined channels that went out last.
    outgoing: (u64, u64),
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

/// A capture behind its glitch filter. An error ends the stream, and is kept for afterwards.
pub(crate) struct Source {
    capture: Capture,
    filter: Option<Filter>,
    /// The address of all bytes, in a log that has none.
    address: Option<u8>,
    pub error: Option<ReadError>,
    /// The latest time that the file is known to cover.
    pub until: Option<Time>,
}

impl Source {
    pub fn new(capture: Capture, options: &Options) -> Self {
        let info = capture.info();
        let filter = options.glitch.filter(|_| !info.channels.is_empty()).map(|width| Filter {
            levels: GlitchFilter::new(width),
            waiting: VecDeque::new(),
            incoming: 0,
            outgoing: (0, 0),
        });
        let address = options.address.filter(|_| info.lacks_addresses);
        Self { capture, filter, address, error: None, until: None }
    }

    /// Refills `batch`. `false` means that it is the last.
    pub fn read(&mut self, batch: &mut Batch) -> bool {
        let result = self.capture.read(batch);
        self.until = self.until.max(batch.last_time());
        if let Some(filter) = &mut self.filter {
            filter.apply(batch, result.is_none());
        }
        if let Some(address) = self.address {
            let unaddressed = batch.i2c.iter_mut().filter(|event| event.device.address == 0);
            unaddressed.for_each(|event| event.device.address = address);
        }
        result.map(|result| self.error = result.err()).is_some()
    }
}
