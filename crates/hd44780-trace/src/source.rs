use crate::{
    capture::{Batch, Capture, ReadError},
    stage::GlitchFilter,
};
use hd44780_proto::Time;

/// A capture behind its glitch filter. An error ends the stream, and is kept for afterwards.
pub(crate) struct Source {
    capture: Capture,
    filter: Option<GlitchFilter>,
    pub error: Option<ReadError>,
    /// The latest time that the file is known to cover.
    pub until: Option<Time>,
}

impl Source {
    pub fn new(capture: Capture, glitch: Option<Time>) -> Self {
        Self { capture, filter: glitch.map(GlitchFilter::new), error: None, until: None }
    }

    /// Refills `batch`. `false` means that it is the last.
    pub fn read(&mut self, batch: &mut Batch) -> bool {
        let result = self.capture.read(batch);
        self.until = self.until.max(batch.last_time());
        if let Some(filter) = &mut self.filter {
            for change in std::mem::take(&mut batch.changes) {
                filter.push(change, |change| batch.changes.push(change));
            }
            if result.is_none() {
                filter.finish(|change| batch.changes.push(change));
            }
        }
        result.map(|result| self.error = result.err()).is_some()
    }
}
