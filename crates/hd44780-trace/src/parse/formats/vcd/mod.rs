//! Value Change Dump, as analyzers and simulators write it.

mod body;
mod header;
mod identifiers;
mod scanner;
mod survey;

use crate::parse::{
    Info, Input, Opened, ReadError, ReadOptions, Timing, lines::Lines, reader::Format,
};
use body::{Body, Scale};
use hd44780_proto::Time;
use header::Header;

pub(super) const FORMAT: Format = Format {
    recognise: |input| {
        let text = input.text();
        // sigrok-cli may write `META samplerate: …` first.
        let first =
            text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("META "));
        first.is_some_and(|line| line.starts_with('$')) || text.contains("$enddefinitions")
    },
    open,
};

/// Without a timescale, a tick stands for a microsecond.
const UNTIMED: Scale = (1_000, 1);

/// The length of a tick, or the reason why it is unknown.
fn scale(header: &Header, options: &ReadOptions) -> Result<Scale, &'static str> {
    let (units, exponent) = match (options.time_unit, header.timescale) {
        (Some(unit), _) => (1, unit.exponent),
        (None, Some((1, 9))) if header.rate.is_none() => {
            return Err(
                "a timescale of 1 s is what a test bench without `timescale gets, so there are no times; give the unit of its delays with --time-unit",
            );
        }
        (None, Some(stated)) => stated,
        (None, None) => return Err("the file has no timescale; give --time-unit to get times"),
    };
    let power = |exponent: i32| 10u64.pow(exponent.max(0).unsigned_abs());
    Ok((u64::from(units) * power(exponent), power(-exponent)))
}

fn open(mut input: Input, options: &ReadOptions) -> Result<Opened, ReadError> {
    let chooser = input.chooser;
    let (header, length, channels) = input.preview(|stream| {
        let mut lines = Lines::new(stream);
        let header = Header::read(&mut lines)?;
        let length = lines.offset();
        let channels = survey::channels(&header, &mut lines, options, chooser)?;
        Ok((header, length, channels))
    })?;
    let scale = scale(&header, options);
    let timing = match (scale.map(|(nanos, per)| Time((nanos / per) as i64)), header.rate) {
        (Err(_), _) => Timing::Untimed,
        (_, Some(rate)) => Timing::at(rate),
        (Ok(tick @ Time(2..)), None) => Timing::Sampled(tick),
        (Ok(_), None) => Timing::Exact,
    };
    let mut lines = Lines::new(input.stream);
    lines.skip_to(length)?;
    let is_design = !header.design.is_flat();
    let body = Body::new(lines, header.identifiers, &channels, scale.unwrap_or(UNTIMED));
    let mut info = Info::new("VCD", channels.names, timing);
    info.notes.extend(scale.err().map(str::to_owned).into_iter().chain(channels.notes));
    (info.selection, info.rests_on_traffic) = (channels.selection, is_design);
    Ok((info, Box::new(body)))
}
