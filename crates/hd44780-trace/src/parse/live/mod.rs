//! A capture that is read while it is being taken.
//!
//! The readers are the same as for files. A [`feed::Feed`] gives them the bytes that have arrived,
//! and every few milliseconds an error that only means "nothing more for now".

mod feed;
mod options;
mod vcd_recorder;

pub(crate) use feed::Shared;
pub use options::{LiveOptions, StartDecoding, Stop};

use super::{
    Input, Opened, Origin, Progress, ReadError, ReadOptions,
    design::ChannelChooser,
    formats::{self, raw},
};
use feed::{Feed, Framing, Timeouts};
use std::{io::Read, time::Duration};
use vcd_recorder::VcdRecorder;

const fn timeouts(silence: u64, at_most: u64) -> Option<Timeouts> {
    Some(Timeouts {
        silence: Duration::from_millis(silence),
        at_most: Duration::from_millis(at_most),
    })
}

/// The timeouts for a format whose header is enough, and for one that needs to see some traffic.
const SHORT: Option<Timeouts> = timeouts(12, 50);
const LONG: Option<Timeouts> = timeouts(300, 2_000);

/// Waits until enough of a stream has arrived to read its header.
pub(crate) fn open(
    stream: impl Read + Send + 'static,
    options: &ReadOptions,
    LiveOptions { start, stop, record }: LiveOptions,
    chooser: &'static dyn ChannelChooser,
) -> Result<(Shared, Opened, Progress), ReadError> {
    let feed = Feed::spawn(stream, stop, start, options)?;
    feed.lock().record = record;
    let mut timeouts = match start {
        StartDecoding::AsForFile => None,
        StartDecoding::WhenCertain => LONG,
        StartDecoding::AtOnce => SHORT,
    };
    let (progress, (info, mut reader)) = loop {
        feed.lock().rewind(timeouts);
        let opened = Input::new(Origin::Stream(Box::new(feed.clone())), options, chooser)
            .and_then(|input| Ok((input.progress.clone(), formats::open(input, options)?)));
        let mut feed = feed.lock();
        match &opened {
            Err(_) if feed.has_received_nothing() && feed.was_stopped() => {
                return Err(ReadError::file("nothing has arrived"));
            }
            _ if !feed.was_cut() => break opened?,
            Ok((_, (info, _))) if info.rests_on_traffic && timeouts == SHORT => timeouts = LONG,
            Ok(_) => break opened?,
            Err(_) if feed.is_hopeless() => break opened?,
            Err(_) => feed.wait_for_more(),
        }
    };
    let is_raw = info.format == raw::NAME;
    let as_vcd = feed.lock().record.take_if(|_| is_raw);
    feed.lock().run(is_raw.then_some(Framing::Bytes));
    if let Some(out) = as_vcd {
        reader = Box::new(VcdRecorder::new(reader, out, &info, options)?);
    }
    Ok((feed, (info, reader), progress))
}
