//! The parts of `Decoder` that handle a capture that is still being taken.

use super::{Decoder, Update, decoder::completed, search::Revision, stages::Stages};
use crate::{
    detect::Trust,
    parse::{Change, ReadError},
};

impl Decoder {
    /// Like [`Iterator::next`], but for a [live](crate::live) capture it also reports when the bus is
    /// idle, and when decoding restarts.
    #[inline]
    pub fn poll(&mut self) -> Option<Result<Update, ReadError>> {
        loop {
            if let Some(event) = self.stages.next_event() {
                return Some(Ok(Update::Event(event)));
            }
            if self.routed < self.batch.len() {
                self.route();
            } else if let Some(tick) = self.between_batches() {
                return Some(Ok(tick));
            } else if !self.stages.has_events()
                && self.routed >= self.batch.len()
                && !self.read_on()
            {
                return self.source.error.take().map(Err);
            }
        }
    }

    /// Whether the capture is being taken while it is read.
    pub fn is_live(&self) -> bool {
        self.source.start_decoding().is_some()
    }

    /// Whether a live capture has ended because of a [`Stop`](crate::live::Stop).
    pub fn was_stopped(&self) -> bool {
        !self.more && self.source.was_stopped()
    }

    /// Whether a live capture goes on.
    pub(crate) fn is_running(&self) -> bool {
        self.more && self.is_live()
    }

    /// How far the detected settings can be trusted to pass or fail a capture.
    pub(crate) fn trust(&self) -> Trust {
        self.search.as_ref().map_or(Trust::Firm, |search| search.trust)
    }

    /// Handles revised settings and pauses, once all events of a batch have been returned.
    #[cold]
    fn between_batches(&mut self) -> Option<Update> {
        if let Some(revision) = self.revision.take()
            && self.revise(revision)
        {
            return Some(Update::Restart);
        }
        // The last change may be incomplete, so decode it early only if it strobes or switches the backlight.
        if let Some(change) =
            self.source.last_so_far.take_if(|change| self.stages.router.would_act(*change))
        {
            self.route_one(change);
            return None;
        }
        self.source.pause.take().map(Update::Idle)
    }

    fn route_one(&mut self, change: Change) {
        self.stages.route(|router, events| router.changes(&[change], events));
    }

    /// Adopts revised settings, and returns whether the events differ from those already returned.
    fn revise(&mut self, (detected, is_final): Revision) -> bool {
        let options = completed(&self.stated, &detected.detection);
        let is_other =
            detected.detection.reading != self.detection.reading || options.rom != self.options.rom;
        let is_judged_otherwise =
            is_final && (detected.info.timing != self.info.timing || detected.power != self.power);
        if let Some(search) = self.search.as_ref().filter(|_| is_other || is_judged_otherwise) {
            (self.batch, self.routed) = (search.window().clone(), 0);
            self.options = options;
            self.stages = Stages::new(&detected, &self.options, &self.batch);
            (self.info, self.power) = (detected.info, detected.power);
            while !is_other && self.routed < self.batch.len() {
                self.route();
                while self.stages.next_event().is_some() {}
            }
        }
        self.detection = detected.detection;
        self.search.take_if(|_| is_final);
        is_other
    }
}
