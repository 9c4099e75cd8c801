//! A capture that is read while it is being taken.
//!
//! The readers are the same as for files. A [`feed::Feed`] gives them the bytes that have arrived,
//! and every few milliseconds an error that only means "nothing more for now".

mod feed;
mod recording;

pub(super) use feed::Shared;

use super::{Capture, ReadError, ReadOptions, formats::raw, input::Input};
use feed::{Feed, Framing, Patience};
use std::{
    io::{Read, Write},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

/// How soon a live capture is decoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Haste {
    /// Once as much has come as would be looked at in a file.
    #[default]
    None,
    /// Once its reading is clear, which then stays.
    Firm,
    /// At the first sense that it makes. A better reading later starts it all again.
    Eager,
}

/// Ends a live capture after what has arrived, from any thread.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Asks for the end.
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the end was asked for.
    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How to read a live capture.
#[derive(Default)]
#[non_exhaustive]
pub struct Live {
    /// How soon.
    pub haste: Haste,
    /// When to end.
    pub stop: Stop,
    /// Gets the capture: text as it comes, and raw samples as a VCD.
    pub record: Option<Box<dyn Write + Send>>,
}

const fn patience(silence: u64, at_most: u64) -> Option<Patience> {
    Some(Patience {
        silence: Duration::from_millis(silence),
        at_most: Duration::from_millis(at_most),
    })
}

/// For a header, which says all, and for a format that has to be told from its traffic.
const SHORT: Option<Patience> = patience(12, 50);
const LONG: Option<Patience> = patience(300, 2_000);

impl Capture {
    /// Reads a stream as it arrives. This serves the `hd44780` command, and may change.
    #[doc(hidden)]
    pub fn live(
        stream: impl Read + Send + 'static,
        options: &ReadOptions,
        live: Live,
    ) -> Result<Self, ReadError> {
        let Live { haste, stop, record } = live;
        let feed = Feed::spawn(stream, stop, haste, options)?;
        feed.lock().record = record;
        let mut patience = match haste {
            Haste::None => None,
            Haste::Firm => LONG,
            Haste::Eager => SHORT,
        };
        let opened = loop {
            feed.lock().rewind(patience);
            let opened = Input::from_reader(Box::new(feed.clone()), options)
                .and_then(|input| Self::new(input, options));
            let mut feed = feed.lock();
            match &opened {
                Err(_) if feed.has_had_nothing() && feed.was_stopped() => {
                    break Err(ReadError::file("nothing has arrived"));
                }
                _ if !feed.was_cut() => break opened,
                Ok(capture) if capture.info.rests_on_traffic && patience == SHORT => {
                    patience = LONG
                }
                Ok(_) => break opened,
                Err(_) if feed.is_hopeless() => break opened,
                Err(_) => feed.wait_for_more(),
            }
        };
        let is_raw = opened.as_ref().is_ok_and(|capture| capture.info.format == raw::NAME);
        let as_vcd = feed.lock().record.take_if(|_| is_raw);
        feed.lock().run(is_raw.then_some(Framing::Bytes));
        let mut capture = Self { live: Some(feed), ..opened? };
        if let Some(out) = as_vcd
            && let Some(reader) = capture.reader.take()
        {
            capture.reader =
                Some(Box::new(recording::Recording::new(reader, out, &capture.info, options)?));
        }
        Ok(capture)
    }
}
