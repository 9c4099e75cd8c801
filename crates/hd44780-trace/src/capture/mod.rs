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

mod analog;
mod archive;
mod batch;
mod beside;
mod dump;
mod error;
mod formats;
mod i2c_log;
mod ini;
mod input;
mod lines;
mod live;
mod merge;
pub(crate) mod number;
mod prefetch;
mod preview;
mod samples;
mod table;

pub use analog::Threshold;
pub(crate) use batch::Batch;
pub use error::{Position, ReadError};
pub(crate) use hd44780_rules::MAX_CHANNELS;
pub use hd44780_rules::{Change, write_vcd};
pub use input::Progress;
pub(crate) use input::decode_text;
#[doc(hidden)]
pub use live::{Haste, Live, Stop};
pub use number::TimeUnit;

use crate::{Pins, stage::I2cEvent};
use hd44780_proto::{Hertz, Time};
use input::Input;
use std::{io::Read, path::Path};

/// How exact a capture's times are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// As from a simulator.
    Exact,
    /// The distance between two times may be off by up to this period.
    Sampled(Time),
    /// Sampled at a rate that the file does not state.
    Unstated,
    /// The file has no times. Those in the stream only give the order.
    Untimed,
}

impl Timing {
    pub(crate) fn at(rate: f64) -> Self {
        // The inverse of a whole period may be a rounding error too low.
        Self::Sampled(Time((1e9 / rate * (1.0 - 1e-12)).ceil() as i64))
    }

    /// How far a measured time can be off; `None` without times.
    pub(crate) fn resolution(self) -> Option<Time> {
        match self {
            Self::Sampled(period) => Some(period),
            Self::Exact | Self::Unstated => Some(Time(0)),
            Self::Untimed => None,
        }
    }
}

/// What a capture's header says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Info {
    /// The format, for people.
    pub format: &'static str,
    /// The channels' names, made [printable](crate::printable). A log of I2C bytes has none.
    pub channels: Vec<String>,
    /// How exact the times are.
    pub timing: Timing,
    /// Whatever was assumed or left out.
    pub notes: Vec<String>,
    /// Names that the analyzer's own protocol settings give to channels.
    pub(crate) labels: Vec<(usize, String)>,
    /// What a simulator's declarations say.
    pub(crate) selection: dump::Selection,
    /// The file does not state its unit of time, and more than one is possible.
    pub(crate) time_unit_is_guess: bool,
    /// A log of bytes alone. They are given the general call's address, 0.
    pub(crate) lacks_addresses: bool,
    /// How it is read was worked out from its traffic, and not from its header alone.
    pub(crate) rests_on_traffic: bool,
}

impl Info {
    pub(crate) fn new(format: &'static str, channels: Vec<String>, timing: Timing) -> Self {
        let channels = channels
            .iter()
            .map(|name| crate::printable(name.trim()).chars().take(200).collect())
            .collect();
        Self {
            format,
            channels,
            timing,
            notes: Vec::new(),
            labels: Vec::new(),
            selection: dump::Selection::default(),
            time_unit_is_guess: false,
            lacks_addresses: false,
            rests_on_traffic: false,
        }
    }
}

/// Help for reading a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The sample rate, where the file lacks it or is wrong about it. With it, a file in no other
    /// format may be raw samples.
    pub sample_rate: Option<Hertz>,
    /// Channels to keep if the file has more than 64.
    pub wanted: Vec<String>,
    /// The same pins as in the decoder's [`Options`](crate::Options). They guide the choice among a
    /// simulator's signals, and need not be among `wanted`.
    pub pins: Pins,
    /// The unit of a table's times or of a VCD's ticks, where the file lacks it or is wrong about it.
    pub time_unit: Option<TimeUnit>,
    /// For all analog channels, in place of the thresholds that their signals suggest.
    pub threshold: Option<Threshold>,
    /// The names of the channels of raw samples, from bit 0. With any, the file is taken as such.
    pub raw_channels: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    More,
    /// The end of a part that was read alongside others.
    PartDone,
    Done,
}

/// The body of a file.
trait Reader: Send {
    /// Fills an empty batch. What it holds after an error is good, and comes before the damage.
    /// After an error that is only a pause of a live capture, it can go on.
    fn read(&mut self, batch: &mut Batch) -> Result<Flow, ReadError>;
}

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
        Self::new(Input::open(path.as_ref(), options)?, options)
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
        Self::new(Input::from_reader(Box::new(reader), options)?, options)
    }

    fn new(input: Input, options: &ReadOptions) -> Result<Self, ReadError> {
        let progress = input.progress.clone();
        let (mut info, reader) = formats::open(input, options)?;
        if let Some(rate) = options.sample_rate.filter(|_| info.timing != Timing::Untimed) {
            info.timing = Timing::at(rate.0.into());
        }
        Ok(Self { info, reader: Some(reader), progress, live: None })
    }

    /// What the header says.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// A handle that tells another thread how much has been read.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// The first levels and every change; nothing for an I2C log. An error is the last item.
    /// A channel keeps its last level while it is undefined; only a [`Decoder`](crate::Decoder) sees that.
    pub fn changes(self) -> impl Iterator<Item = Result<Change, ReadError>> {
        let mut last = None;
        self.items(|batch| batch.changes).filter(move |item| {
            !item.as_ref().is_ok_and(|new| last.replace(new.levels) == Some(new.levels))
        })
    }

    /// The bytes of an I2C log; nothing for a waveform. An error is the last item.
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

    /// `None` unless it is live.
    pub(crate) fn haste(&self) -> Option<Haste> {
        self.live.as_ref().map(|feed| feed.lock().haste)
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
            // A stop may come in the middle of anything.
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
