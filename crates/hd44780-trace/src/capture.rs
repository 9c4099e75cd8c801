//! Capture files of every format, as one stream of level changes or of I2C bytes.
//!
//! ```
//! use hd44780_trace::capture::Capture;
//!
//! let csv = "Time [s],E,RS\n0.000,0,0\n0.001,1,0\n";
//! let capture = Capture::from_reader(csv.as_bytes())?;
//! assert_eq!(capture.info().channels, ["E", "RS"]);
//! let changes = capture.changes().collect::<Result<Vec<_>, _>>()?;
//! assert_eq!((changes[1].time.0, changes[1].levels), (1_000_000, 0b01));
//! # Ok::<(), hd44780_trace::capture::ReadError>(())
//! ```

pub use crate::parse::{
    Info, Position, Progress, ReadError, ReadOptions, Threshold, TimeUnit, Timing,
};
pub use hd44780_rules::{Change, write_vcd};

use crate::{
    detect::design::DisplaySignals,
    parse::{
        Batch, Flow, Input, Origin, Reader, formats,
        live::{self, LiveOptions, StartDecoding},
    },
    stage::I2cEvent,
};
use std::{io::Read, path::Path, sync::Arc};

/// An open capture. The format is recognised by content, gzipped or not.
pub struct Capture {
    info: Info,
    reader: Option<Box<dyn Reader>>,
    progress: Progress,
    live: Option<live::Shared>,
}

impl Capture {
    /// Opens a file, or a folder that holds a Saleae binary export.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        Self::open_with(path, &ReadOptions::default())
    }

    /// [`Self::open`] with options.
    pub fn open_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, ReadError> {
        Self::new(Origin::File(path.as_ref().to_owned()), options)
    }

    /// Reads from a stream. An archive is first copied to a temporary file.
    pub fn from_reader(reader: impl Read + Send + 'static) -> Result<Self, ReadError> {
        Self::from_reader_with(reader, &ReadOptions::default())
    }

    /// [`Self::from_reader`] with options.
    pub fn from_reader_with(
        reader: impl Read + Send + 'static,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        Self::new(Origin::Stream(Box::new(reader)), options)
    }

    /// Reads a file that is in memory. This uses no thread, clock or temporary file, so it also works
    /// in WebAssembly.
    pub fn from_bytes(
        bytes: impl Into<Arc<[u8]>>,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        Self::new(Origin::Memory(bytes.into()), options)
    }

    /// Reads a stream while it is still being written, such as the output of a logic analyzer. This
    /// returns once the format is known. See [`live`](crate::live) for an example.
    pub fn live(
        stream: impl Read + Send + 'static,
        options: &ReadOptions,
        live: LiveOptions,
    ) -> Result<Self, ReadError> {
        let (feed, (info, reader), progress) = live::open(stream, options, live, &DisplaySignals)?;
        Ok(Self { info, reader: Some(reader), progress, live: Some(feed) })
    }

    fn new(origin: Origin, options: &ReadOptions) -> Result<Self, ReadError> {
        let input = Input::new(origin, options, &DisplaySignals)?;
        let progress = input.progress.clone();
        let (info, reader) = formats::open(input, options)?;
        Ok(Self { info, reader: Some(reader), progress, live: None })
    }

    /// Returns the information from the capture's header.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// A handle that tells another thread how much has been read.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// Yields the initial levels and every change, or nothing for an I2C log. An error ends the iteration. An
    /// undefined channel keeps its last level here; only a [`Decoder`](crate::Decoder) sees the difference.
    pub fn changes(self) -> impl Iterator<Item = Result<Change, ReadError>> {
        let mut last = None;
        self.items(|batch| batch.changes).filter(move |item| {
            !item.as_ref().is_ok_and(|new| last.replace(new.levels) == Some(new.levels))
        })
    }

    /// Yields the bytes of an I2C log, or nothing for a waveform. An error ends the iteration.
    pub fn i2c_events(self) -> impl Iterator<Item = Result<I2cEvent, ReadError>> {
        self.items(|batch| batch.i2c)
    }

    fn items<T>(mut self, pick: fn(Batch) -> Vec<T>) -> impl Iterator<Item = Result<T, ReadError>> {
        let batches = std::iter::from_fn(move || {
            let mut batch = Batch::default();
            let error = self.read(&mut batch)?.err();
            Some(pick(batch).into_iter().map(Ok).chain(error.map(Err)))
        });
        batches.flatten()
    }

    /// When to start decoding, or `None` if the capture is not live.
    pub(crate) fn start_decoding(&self) -> Option<StartDecoding> {
        self.live.as_ref().map(|feed| feed.lock().start)
    }

    pub(crate) fn was_stopped(&self) -> bool {
        self.live.as_ref().is_some_and(|feed| feed.lock().was_stopped())
    }

    /// Refills `batch`; `None` after the end or an error.
    pub(crate) fn read(&mut self, batch: &mut Batch) -> Option<Result<(), ReadError>> {
        batch.clear();
        let flow = match (self.reader.as_mut()?.read(batch), &self.live) {
            (Err(error), Some(feed)) if error.is_pause => {
                batch.silence = Some(feed.lock().silence());
                Ok(Flow::More)
            }
            // Stopping can cut the stream anywhere, so an error after a stop is a normal end.
            (Err(_), Some(feed)) if feed.lock().was_stopped() => Ok(Flow::Done),
            (flow, _) => flow,
        };
        if matches!(flow, Err(_) | Ok(Flow::Done)) {
            self.reader = None;
        }
        Some(flow.map(drop))
    }
}

impl std::fmt::Debug for Capture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Capture").field("info", &self.info).finish_non_exhaustive()
    }
}
