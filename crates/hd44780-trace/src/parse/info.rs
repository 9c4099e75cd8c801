//! What a capture's header says.

use super::design::Selection;
use hd44780_proto::Time;

/// How exact a capture's times are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// The times are exact, as from a simulator.
    Exact,
    /// The distance between two times may be off by up to this period.
    Sampled(Time),
    /// Sampled at a rate that the file does not state.
    Unstated,
    /// The file has no times. The times in the decoded stream only give the order.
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
    /// The format's name, for display.
    pub format: &'static str,
    /// The channels' names, made [printable](crate::printable). A log of I2C bytes has none.
    pub channels: Vec<String>,
    /// How exact the times are.
    pub timing: Timing,
    /// Whatever was assumed or left out.
    pub notes: Vec<String>,
    /// Names that the analyzer's own protocol settings give to channels.
    pub(crate) labels: Vec<(usize, String)>,
    /// The channels and roles that were chosen from a design's declarations.
    pub(crate) selection: Selection,
    /// The file does not state its unit of time, and more than one is possible.
    pub(crate) time_unit_is_guess: bool,
    /// The log has bytes but no addresses. They are given the general call address, 0.
    pub(crate) lacks_addresses: bool,
    /// The way to read the file was worked out from its contents, and not from its header alone.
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
            selection: Selection::default(),
            time_unit_is_guess: false,
            lacks_addresses: false,
            rests_on_traffic: false,
        }
    }
}
