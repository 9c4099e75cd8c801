//! When the samples were taken. Neither analyzer knows the frequency of its clock.

use super::{header::Header, survey::Outline};
use crate::parse::{
    ReadOptions, Timing,
    number::{self, SampleClock},
};
use hd44780_proto::Time;

/// One sample, in the thousandths in which stamps are counted.
const ONE_SAMPLE: i64 = 1_000;

pub(super) enum Clock {
    /// The stamps are times. This power of ten turns them into nanoseconds.
    Times(i32),
    /// The stamps count samples, in steps of this many thousandths.
    Samples(SampleClock, i64),
}

impl Clock {
    /// The time of a stamp, or `None` if it is out of range.
    pub fn time(&self, (text, thousandths): (&[u8], i64)) -> Option<Time> {
        match self {
            Self::Times(exponent) => number::decimal_time(text, *exponent),
            Self::Samples(clock, step) => Some(clock.signed_time(thousandths / step)),
        }
    }
}

/// The clock, how exact it is, and a note if there are no times.
pub(super) fn find(
    header: &Header,
    outline: &Outline,
    options: &ReadOptions,
) -> (Clock, Timing, Option<String>) {
    let step = header.unit.and(outline.step).unwrap_or(ONE_SAMPLE);
    let samples = |rate| Clock::Samples(SampleClock::new(rate), step);
    let untimed = |note: String| (samples(None), Timing::Untimed, Some(note));
    let nanos = |exponent: i32| step as f64 * 10f64.powi(exponent) / ONE_SAMPLE as f64;
    // SignalTap's export asks for the clock's period, and writes 1 s or 1 ns unless it is told.
    let stated = header.unit.filter(|&exponent| nanos(exponent) > 1.0 && nanos(exponent) < 1e9);
    match (options.sample_rate, options.time_unit.map(|unit| unit.exponent).or(stated)) {
        _ if outline.segments > 1 => untimed(format!(
            "the capture is in {} segments, and what happened between them is missing, so it has no times",
            outline.segments
        )),
        (Some(rate), _) => (samples(Some(rate.0.into())), Timing::at(rate.0.into()), None),
        (None, Some(exponent)) => {
            let period = Time(nanos(exponent).ceil().min(1e17) as i64);
            (Clock::Times(exponent), Timing::Sampled(period), None)
        }
        (None, None) => untimed(
            "the file only counts samples; give the analyzer's clock with --sample-rate to get times"
                .into(),
        ),
    }
}
