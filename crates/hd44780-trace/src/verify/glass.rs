//! One capture's screens against another's.

use super::{
    Mismatch, Verdict,
    digest::Digest,
    screen::rows_of,
    steps::{Seen, Steps},
};
use crate::{
    Decoder, Error,
    capture::ReadError,
    stage::{Event, Module},
};
use hd44780_proto::{DdramAddress, Geometry, Time, Work};
use hd44780_text::Glass;
use std::collections::VecDeque;

/// A screen that stands for this long was meant to be seen, however busy the bus is.
const STANDS: Time = Time(100_000_000);
/// Even the slowest drivers send the next byte of a screen sooner than this.
const LONG_PAUSE: Time = Time(20_000_000);
/// On a faster bus, a pause is this many of its usual gaps, and longer than an interrupt takes.
const USUAL_GAPS: i64 = 5;
const SHORTEST_PAUSE: Time = Time(1_000_000);
/// The usual gap is the median of this many.
const RECENT: usize = 9;

/// Tells a pause on the bus from the gaps within one drawing.
#[derive(Default)]
struct Pace {
    /// When the last byte ended, and whether it was Clear or Home.
    last: Option<(Time, bool)>,
    gaps: VecDeque<Time>,
}

impl Pace {
    /// Whether the bus paused before this step.
    fn paused_before(&mut self, seen: Seen) -> bool {
        let clears = matches!(seen.event, Event::Executed(executed) if executed.transfer.work() == Some(Work::ClearOrHome));
        let Some((last, cleared)) = self.last.replace((seen.event.time(), clears)) else {
            return false;
        };
        let gap = seen.began - last;
        // The wait after Clear or Home is the controller's.
        let is_outlier = gap >= SHORTEST_PAUSE && !cleared && {
            let mut gaps = Vec::from(self.gaps.clone());
            gaps.sort_unstable();
            gaps.get(gaps.len() / 2).is_some_and(|usual| gap.0 / USUAL_GAPS >= usual.0)
        };
        self.gaps.push_front(gap);
        self.gaps.truncate(RECENT);
        gap >= LONG_PAUSE || is_outlier
    }
}

/// Everything that a capture's glass showed.
struct Film {
    /// A digest of the dots after each change, and the time.
    frames: Vec<(u64, Time)>,
    /// The frames that settled and were not blank, and the last one.
    settled: Vec<(usize, Module)>,
    /// Whether any cell was ever known.
    shows_anything: bool,
}

/// Two guesses could differ, so without a stated geometry all of DDRAM is compared.
fn compared(decoder: &Decoder) -> Geometry {
    let is_dual = decoder.geometry().controllers().len() == 2;
    decoder.options().geometry.unwrap_or(if is_dual { Geometry::G40X4 } else { Geometry::G40X2 })
}

fn has_known_cell(module: &Module) -> bool {
    let cells = || (0..0x80).filter_map(DdramAddress::new);
    module
        .controllers()
        .iter()
        .any(|controller| cells().any(|cell| controller.ddram(cell).is_some()))
}

fn film(decoder: &mut Decoder) -> Result<Film, ReadError> {
    let (mut dots, geometry) = (Digest::new(decoder.options().rom), compared(decoder));
    let mut last = (decoder.module().clone(), true);
    let (mut steps, mut film) = (
        Steps::new(decoder, false, false),
        Film { frames: vec![(0, Time(i64::MIN))], settled: Vec::new(), shows_anything: false },
    );
    let (mut pace, mut paused) = (Pace::default(), false);
    while let Some(seen) = steps.next()? {
        paused |= pace.paused_before(seen);
        let Some((digest, blank)) = dots.update(&seen, steps.decoder.module(), geometry) else {
            continue;
        };
        let (index, time) = (film.frames.len() - 1, seen.event.time());
        if digest != film.frames[index].0 {
            let (module, was_blank) =
                std::mem::replace(&mut last, (steps.decoder.module().clone(), blank));
            let settled = std::mem::take(&mut paused) || time - film.frames[index].1 >= STANDS;
            film.settled.extend((settled && !was_blank).then_some((index, module)));
            film.frames.push((digest, time));
            film.shows_anything = film.shows_anything || has_known_cell(&last.0);
        }
    }
    film.settled.push((film.frames.len() - 1, last.0));
    Ok(film)
}

impl Film {
    /// The first settled screen that `other` does not show in its turn. The last must be its last.
    fn first_missing(&self, other: &Self) -> Option<usize> {
        let mut rest = other.frames.iter();
        let ends_alike =
            self.frames.last().map(|frame| frame.0) == other.frames.last().map(|frame| frame.0);
        let missing = self
            .settled
            .iter()
            .position(|&(index, _)| !rest.any(|frame| frame.0 == self.frames[index].0));
        missing
            .filter(|&at| at + 1 < self.settled.len())
            .or((!ends_alike).then(|| self.settled.len() - 1))
    }
}

/// Whether two captures put the same dots on the glass, by whatever instructions. Both must end on
/// the same screen, and each screen that settles in one must appear in the other, in order.
///
/// A screen has settled when the bus pauses: for 20 ms, or for five times its usual gap between bytes
/// and at least 1 ms, other than after Clear or Home. One that stands for 100 ms has settled too.
pub fn same_glass(found: &mut Decoder, expected: &mut Decoder) -> Result<Verdict, Error> {
    let (ours, theirs) = (film(found)?, film(expected).map_err(Error::Expected)?);
    if !ours.shows_anything && !theirs.shows_anything {
        return Err(Error::Options(
            "cannot tell: neither capture shows what is in any cell".into(),
        ));
    }
    let Some(nth) =
        theirs.first_missing(&ours).into_iter().chain(ours.first_missing(&theirs)).min()
    else {
        let verdict = Verdict::Match(match ours.settled.len().max(theirs.settled.len()) {
            1 => "both captures end on the same screen, and no earlier one settles".into(),
            count => format!("both captures show the same screens ({count} compared)"),
        });
        return Ok(super::unless_stopped(verdict, found, super::RECORD_FIRST));
    };
    let screen = |film: &Film, decoder: &Decoder| {
        let (index, module) = &film.settled[nth.min(film.settled.len() - 1)];
        let time = decoder.real_time(film.frames[*index].1).filter(|_| *index > 0);
        (
            time,
            rows_of(&Glass::new(module.controllers(), decoder.geometry(), decoder.options().rom)),
        )
    };
    let ((time, found_screen), (their_time, expected_screen)) =
        (screen(&ours, found), screen(&theirs, expected));
    let found = if found_screen == expected_screen && found.options().rom != expected.options().rom
    {
        "other dots, perhaps as the controllers imply different ROMs; --rom gives both the same"
    } else if found_screen == expected_screen {
        "other dots: a glyph, the cursor or a hidden cell differs"
    } else {
        "another screen"
    };
    let expected = their_time.map_or("the other capture's screen".into(), |time| {
        format!("the other capture's screen of {time}")
    });
    Ok(Verdict::Mismatch(Box::new(Mismatch {
        time,
        expected,
        found: found.into(),
        expected_screen,
        found_screen,
        ..Mismatch::default()
    })))
}
