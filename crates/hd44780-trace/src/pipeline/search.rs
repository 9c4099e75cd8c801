//! Runs detection over a capture. For a live capture it continues after a first guess.

use super::{Idle, source::Source};
use crate::{
    Error,
    detect::{Detected, Finder, Trust},
    parse::{Batch, live::StartDecoding},
};
use std::time::{Duration, Instant};

/// A piped file has filled the first window by then, and so is detected as if read from disk.
const EAGER_AFTER: Duration = Duration::from_millis(40);
const FIRM_AFTER: Duration = Duration::from_millis(300);
/// Detection may use at most a quarter of the time, unless the bus is idle and it is this quick.
const QUICK: Duration = Duration::from_millis(50);

/// The state of detection, which continues after a first guess.
pub(super) struct Search {
    finder: Finder,
    start: StartDecoding,
    /// When a live capture began. A file is read without a clock.
    began: Option<Instant>,
    /// The window's length at the last guess, and whether the bus was resting.
    tried: (usize, bool),
    /// When the last guess ended, and how long it took.
    effort: Option<(Instant, Duration)>,
    pub trust: Trust,
}

/// The detected settings, and whether they are final.
pub(super) type Revision = (Detected, bool);

impl Search {
    /// `start` is `None` for a file.
    pub fn new(finder: Finder, start: Option<StartDecoding>) -> Self {
        let (began, start) = (start.map(|_| Instant::now()), start.unwrap_or_default());
        Self { finder, start, began, tried: (0, false), effort: None, trust: Trust::Guess }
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
            .map(|detected| (detected, self.start == StartDecoding::WhenCertain)))
    }

    pub fn window(&self) -> &Batch {
        self.finder.window()
    }

    pub fn into_window(self) -> Batch {
        self.finder.into_window()
    }

    fn guess(&mut self, pause: Idle) -> Option<Detected> {
        let rests = pause.has_rested_since(self.window().last_time()?);
        let is_time = match self.start {
            StartDecoding::AsForFile => false,
            StartDecoding::WhenCertain => self.began?.elapsed() >= FIRM_AFTER,
            StartDecoding::AtOnce => pause.is_silent() || self.began?.elapsed() >= EAGER_AFTER,
        };
        let state = (self.window().len(), rests);
        let is_too_soon = self
            .effort
            .is_some_and(|(ended, took)| ended.elapsed() < 3 * took && !(rests && took < QUICK));
        if !is_time || state == self.tried || is_too_soon {
            return None;
        }
        let start = Instant::now();
        let guess = self.finder.guess(rests);
        (self.tried, self.effort) = (state, Some((Instant::now(), start.elapsed())));
        let (detected, trust) =
            guess.filter(|guess| guess.1 == Trust::Firm || self.start == StartDecoding::AtOnce)?;
        self.trust = trust;
        Some(detected)
    }
}
