//! What a decoder reports as it goes.

use crate::stage::Event;
use hd44780_proto::Time;
use std::time::Duration;

/// A stream is silent after this long. That is longer than the 10 ms between an analyzer's packets.
const SILENCE: Duration = Duration::from_millis(25);

/// What [`Decoder::poll`](crate::Decoder::poll) gives. A file gives only events.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Update {
    /// The next event.
    Event(Event),
    /// All that has arrived is decoded. This comes about every 10 ms while the decoder waits.
    Idle(Idle),
    /// Detection has found better settings, so the events start again from the beginning.
    Restart,
}

/// How long a live capture has had no traffic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Idle {
    /// The time that the capture has reached on its own clock.
    pub until: Option<Time>,
    /// For how long no byte has arrived, by the wall clock. A stream of changes falls silent when the
    /// bus is idle.
    pub silence: Duration,
}

impl Idle {
    /// The pause after which a bus has usually finished drawing a screen.
    pub(crate) const REST: Time = Time(20_000_000);

    pub(crate) fn is_silent(self) -> bool {
        self.silence >= SILENCE
    }

    /// For how long the bus is known to have been idle since its last activity at `time`.
    pub(crate) fn since(self, time: Time) -> Time {
        let silence = self.silence.as_nanos().try_into().unwrap_or(i64::MAX);
        let by_wall_clock = Time(if self.is_silent() { silence } else { 0 });
        self.until.map_or(by_wall_clock, |until| by_wall_clock.max(until - time))
    }

    /// Whether the bus has been idle for 20 ms or more since its last activity at `time`.
    pub fn has_rested_since(self, time: Time) -> bool {
        self.since(time) >= Self::REST
    }
}
