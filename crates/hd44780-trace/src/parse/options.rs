//! What the user may state about a file.

use super::{Threshold, TimeUnit};
use crate::Pins;
use hd44780_proto::Hertz;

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
