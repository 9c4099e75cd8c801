//! What the user may state about a file.

use super::{Threshold, TimeUnit};
use crate::Pins;
use hd44780_proto::Hertz;

/// Options for reading a capture file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The sample rate, if the file lacks it or states it wrongly. Setting it also lets a file in
    /// no known format be read as raw samples.
    pub sample_rate: Option<Hertz>,
    /// Channels to keep if the file has more than 64.
    pub wanted: Vec<String>,
    /// The same pins as in the decoder's [`Options`](crate::Options). They guide the choice among a
    /// simulator's signals, and need not be among `wanted`.
    pub pins: Pins,
    /// The unit of a table's times or of a VCD's ticks, where the file lacks it or is wrong about it.
    pub time_unit: Option<TimeUnit>,
    /// The thresholds for all analog channels, instead of those derived from their signals.
    pub threshold: Option<Threshold>,
    /// The channel names for raw samples, from bit 0. If any are given, the file is read as raw samples.
    pub raw_channels: Vec<String>,
}
