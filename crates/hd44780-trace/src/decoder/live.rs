//! What decoding needs beyond a file's, while a capture is still being taken.

use super::Decoder;
use crate::{
    Error,
    capture::{Batch, Change, Haste, ReadError},
    reading::{Detected, Finder, Trust},
    source::Source,
    stage::Event,
};
use hd44780_proto::Time;
use std::time::{Duration, Instant};

/// A bus that has rested for this long has finished a screen.
const REST: Time = Time(20_000_000);
/// A piped file has filled the first window by then, and is read just as from a disk.
const EAGER_AFTER: Duration = Duration::from_millis(40);
const FIRM_AFTER: Duration = Duration::from_millis(300);
/// Looking for a reading takes at most a quarter of the time, unless it is this quick.
const QUICK: Duration = Duration::from_millis(50);

/// What a decoder has to tell.
#[derive(Clone, Copy, Debug)]
pub enum Tick {
    /// The next event.
    Event(Event),
    /// Of a live capture, all that has come is decoded.
    Pause(Pause),
    /// There is a better reading, and the events start again from the beginning.
    Reread,
}

/// How long nothing has happened.
#[derive(Clone, Copy, Debug)]
pub struct Pause {
    /// By the wall clock, the stream has fallen silent, as one of changes does on an idle bus.
    pub is_silent: bool,
    /// How far the capture has come on its own clock.
    pub until: Option<Time>,
}

impl Pause {
    /// Whether the bus has rested since its last activity.
    pub fn has_rested_since(self, time: Time) -> bool {
        self.is_silent || self.until.is_some_and(|until| until - time >= REST)
    }
}

/// The search for a reading, which goes on after a first guess.
pub(super) struct Search {
    finder: Finder,
    haste: Haste,
    began: Instant,
    /// The window's length at the last guess, and whether the bus was resting.
    tried: (usize, bool),
    /// When that ended, and how long it took.
    effort: (Instant, Duration),
    trust: Trust,
}

/// A reading, and whether the search is over.
pub(super) type Revision = (Detected, bool);

impl Search {
    pub fn new(finder: Finder, haste: Haste) -> Self {
        let now = Instant::now();
        Self {
            finder,
            haste,
            began: now,
            tried: (0, false),
            effort: (now, Duration::ZERO),
            trust: Trust::Guess,
        }
    }

    /// Takes the batch that the source has just given.
    pub fn take(
        &mut self,
        batch: &Batch,
        more: bool,
        source: &Source,
    ) -> Result<Option<Revision>, Error> {
        if let Some(detected) = self.finder.take(batch, !more, source.error.as_ref())? {
            return Ok(Some((detected, true)));
        }
        Ok(source
            .pause
            .and_then(|pause| self.guess(pause))
            .map(|detected| (detected, self.haste == Haste::Firm)))
    }

    pub fn window(&self) -> &Batch {
        self.finder.window()
    }

    pub fn into_window(self) -> Batch {
        self.finder.into_window()
    }

    fn guess(&mut self, pause: Pause) -> Option<Detected> {
        let rests = pause.has_rested_since(self.window().last_time()?);
        let is_time = match self.haste {
            Haste::None => false,
            Haste::Firm => self.began.elapsed() >= FIRM_AFTER,
            Haste::Eager => pause.is_silent || self.began.elapsed() >= EAGER_AFTER,
        };
        let (state, (ended, took)) = ((self.window().len(), rests), self.effort);
        if !is_time
            || state == self.tried
            || (ended.elapsed() < 3 * took && !(rests && took < QUICK))
        {
            return None;
        }
        let start = Instant::now();
        let guess = self.finder.guess(rests);
        (self.tried, self.effort) = (state, (Instant::now(), start.elapsed()));
        let (detected, trust) =
            guess.filter(|guess| guess.1 == Trust::Firm || self.haste == Haste::Eager)?;
        self.trust = trust;
        Some(detected)
    }
}

impl Decoder {
    /// [`Iterator::next`] with what a live capture has to tell besides.
    #[doc(hidden)]
    #[inline]
    pub fn poll(&mut self) -> Option<Result<Tick, ReadError>> {
        loop {
            if let Some(event) = self.stages.next_event() {
                return Some(Ok(Tick::Event(event)));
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
    #[doc(hidden)]
    pub fn is_live(&self) -> bool {
        self.source.haste().is_some()
    }

    /// Whether a live capture has been ended on request.
    #[doc(hidden)]
    pub fn was_stopped(&self) -> bool {
        !self.more && self.source.was_stopped()
    }

    /// Whether a live capture goes on.
    pub(crate) fn is_running(&self) -> bool {
        self.more && self.is_live()
    }

    /// Whether the reading rests on enough traffic to call a capture wrong.
    pub(crate) fn trust(&self) -> Trust {
        self.search.as_ref().map_or(Trust::Firm, |search| search.trust)
    }

    /// Does what is due once a batch has been given out.
    #[cold]
    fn between_batches(&mut self) -> Option<Tick> {
        if let Some(revision) = self.revision.take()
            && self.revise(revision)
        {
            return Some(Tick::Reread);
        }
        // Where the last change may have more to it, only a strobe is worth the risk.
        if let Some(change) =
            self.source.last_so_far.take_if(|change| self.stages.router.ends_strobe(*change))
        {
            self.route_one(change);
            return None;
        }
        self.source.pause.take().map(Tick::Pause)
    }

    fn route_one(&mut self, change: Change) {
        self.stages.route(|router, events| router.changes(&[change], events));
    }

    /// Takes a later reading, and returns whether the events differ from those that were given.
    fn revise(&mut self, (detected, is_final): Revision) -> bool {
        let options = super::completed(&self.stated, &detected.detection);
        let is_other =
            detected.detection.reading != self.detection.reading || options.rom != self.options.rom;
        let is_judged_otherwise =
            is_final && (detected.info.timing != self.info.timing || detected.power != self.power);
        if let Some(search) = self.search.as_ref().filter(|_| is_other || is_judged_otherwise) {
            (self.batch, self.routed) = (search.window().clone(), 0);
            self.options = options;
            self.stages = super::Stages::new(&detected, &self.options, &self.batch);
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
