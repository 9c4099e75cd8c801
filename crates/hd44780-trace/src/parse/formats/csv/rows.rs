//! The rows of a waveform table.

use super::{
    cell,
    clock::Clock,
    layout::{Column, Layout},
};
use crate::{
    parse::{
        Batch, Change, Flow, ReadError, Reader,
        analog::{Histogram, Threshold},
        lines::Lines,
        number, table,
    },
    printable::quoted,
};
use hd44780_proto::Time;

pub(super) struct Rows {
    lines: Lines,
    state: State,
}

struct State {
    layout: Layout,
    /// The number of channels, if rows are a time in seconds and then only levels.
    usual: Option<usize>,
    thresholds: Vec<Threshold>,
    rows: u64,
    last: Option<Change>,
    /// The channels that are undefined in the last row, and the analog ones that have had no sample yet.
    undefined: u64,
    unseen: u64,
}

impl Rows {
    pub fn new(lines: Lines, layout: Layout, thresholds: Vec<Threshold>) -> Self {
        let usual = match (&layout.clock, layout.columns.as_slice()) {
            (Clock::Times(times), [Column::Time, levels @ ..]) if times.is_in_seconds() => {
                levels.iter().all(|&column| column == Column::Level).then_some(levels.len())
            }
            _ => None,
        };
        Self {
            lines,
            state: State {
                layout,
                usual,
                thresholds,
                rows: 0,
                last: None,
                undefined: 0,
                unseen: u64::MAX,
            },
        }
    }

    fn fill(&mut self, batch: &mut Batch) -> Result<Flow, ReadError> {
        while !batch.is_full() {
            let (bytes, rows) = self.state.usual_rows(self.lines.buffered(), batch);
            self.lines.consume(bytes, rows);
            batch.until = self.state.last.map(|last| last.time);
            let Some(row) = self.lines.next()? else { return Ok(Flow::Done) };
            self.state.row(row, batch).map_err(|cause| self.lines.error(cause))?;
        }
        Ok(Flow::More)
    }
}

impl Reader for Rows {
    fn read(&mut self, batch: &mut Batch) -> Result<Flow, ReadError> {
        self.fill(batch)
    }
}

/// The fast path: parses a row like `1.000250000,0,1` or `1.000250000, 0, 1`, and returns its length too.
#[inline]
fn usual_row(text: &[u8], delimiter: u8, channels: usize) -> Option<(Change, usize)> {
    const POWERS: [u64; 10] =
        [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];
    let (seconds, whole @ 1..=8) = number::leading_digits(text) else { return None };
    let (fraction, decimals) = number::leading_digits(text.get(whole..)?.strip_prefix(b".")?);
    let nanos = match POWERS.get(decimals.abs_diff(9))? {
        scale if decimals <= 9 => fraction * scale,
        scale => (fraction + scale / 2) / scale,
    };
    let (mut at, mut levels) = (whole + 1 + decimals, 0);
    for channel in 0..channels {
        let (digit, length) = match *text.get(at..)?.first_chunk()? {
            [found, b' ', digit] if found == delimiter => (digit, 3),
            [found, digit, _] if found == delimiter => (digit, 2),
            _ => return None,
        };
        if digit & !1 != b'0' {
            return None;
        }
        levels |= u64::from(digit & 1) << channel;
        at += length;
    }
    let ending = match text.get(at..)? {
        [b'\n', ..] => 1,
        [b'\r', b'\n', ..] => 2,
        _ => return None,
    };
    Some((Change { time: Time((seconds * POWERS[9] + nanos) as i64), levels }, at + ending))
}

/// Adds each analog channel's samples to its histogram. Damage is left for the reader to report.
pub(super) fn survey(mut lines: Lines, layout: &Layout, histograms: &mut [Histogram]) {
    while let Ok(Some(row)) = lines.next() {
        let fields = table::fields(row, layout.delimiter).zip(&layout.columns);
        let analog = fields.filter_map(|(field, column)| match column {
            Column::Volts(unit) if !cell::is_comment(row) => Some((field, unit)),
            _ => None,
        });
        for ((field, unit), histogram) in analog.zip(&mut *histograms) {
            cell::volts(field, *unit).flatten().into_iter().for_each(|volts| histogram.add(volts));
        }
    }
}

impl State {
    /// Adds a change to the batch. Returns `false` if time runs backwards.
    #[inline]
    fn push(&mut self, change: Change, undefined: u64, batch: &mut Batch) -> bool {
        match self.last {
            Some(last) if change.time < last.time => return false,
            Some(last) if change.levels == last.levels && undefined == self.undefined => {}
            _ => batch.push(change, undefined),
        }
        (self.last, self.undefined) = (Some(change), undefined);
        true
    }

    /// Parses rows on the fast path for as long as it applies. Returns the bytes and the rows consumed.
    fn usual_rows(&mut self, text: &[u8], batch: &mut Batch) -> (usize, u64) {
        let (mut at, mut rows) = (0, 0);
        // The first row takes the slow path, which decides whether times are relative to it.
        let is_plain =
            matches!(&self.layout.clock, Clock::Times(times) if times.counts_from_zero());
        while let Some(channels) = self.usual.filter(|_| is_plain)
            && let Some((change, length)) = usual_row(&text[at..], self.layout.delimiter, channels)
            && self.push(change, 0, batch)
        {
            (at, rows) = (at + length, rows + 1);
        }
        (at, rows)
    }

    /// The slow path: parses one row of any form.
    fn row(&mut self, row: &[u8], batch: &mut Batch) -> Result<(), String> {
        let Layout { delimiter, columns, digital, clock, header, .. } = &mut self.layout;
        let mut fields = table::fields(row, *delimiter);
        if cell::is_comment(row) || table::fields(row, *delimiter).all(<[u8]>::is_empty) {
            return Ok(());
        }
        let before = self.last.map_or(0, |last| last.levels);
        let (mut time, mut levels, mut undefined) = (None, 0, 0);
        let (mut channel, mut analog) = (0, self.thresholds.iter().zip(*digital..));
        for (index, column) in columns.iter().enumerate() {
            let field = match (fields.next(), column) {
                (_, Column::Ignored) => continue,
                (Some(field), _) => field,
                (None, _) => return Err(table::cut_short(index, columns.len())),
            };
            let bad = |what| {
                let name =
                    header.get(index).map_or(String::new(), |name| format!(" ({})", quoted(name)));
                format!("column {}{name}: {} is not {what}", index + 1, quoted(field))
            };
            let unsigned = || str::from_utf8(field).ok().and_then(number::unsigned);
            match (column, &mut *clock) {
                (Column::Time, Clock::Times(times)) => {
                    time = Some(times.read(field).ok_or_else(|| bad("a time"))?)
                }
                (Column::Time, Clock::Countdown(times)) => {
                    time = Some(Time(-times.read(field).ok_or_else(|| bad("a time"))?.0))
                }
                (Column::Time, Clock::Samples(samples, start)) => {
                    let sample: i64 = str::from_utf8(field)
                        .ok()
                        .and_then(|text| text.parse().ok())
                        .ok_or_else(|| bad("a sample number"))?;
                    time = Some(*start + samples.signed_time(sample));
                }
                (Column::Packed(bits), _) => {
                    let fits = |value: &u64| value.checked_shr(*bits).unwrap_or(0) == 0;
                    let value = unsigned().filter(fits).or(field
                        .is_empty()
                        .then_some(before >> channel & u64::MAX >> (64 - bits)));
                    levels |= value.ok_or_else(|| bad("a port value as wide as those before"))?
                        << channel;
                    channel += bits;
                }
                (Column::Volts(unit), _) => {
                    let volts = cell::volts(field, *unit).ok_or_else(|| bad("a voltage"))?;
                    let Some((threshold, channel)) = analog.next() else { continue };
                    let mask = 1 << channel;
                    let last = (self.unseen & mask == 0).then_some(before & mask != 0);
                    let level = volts.map(|volts| threshold.level(volts, last));
                    self.unseen &= !(mask * u64::from(level.is_some()));
                    levels |= mask * u64::from(level.or(last) == Some(true));
                }
                _ => {
                    let level = cell::level(field).ok_or_else(|| bad("a level, 0 or 1"))?;
                    levels |=
                        level.map_or(before & 1 << channel, |level| u64::from(level) << channel);
                    undefined |= u64::from(level.is_none()) << channel;
                    channel += 1;
                }
            }
        }
        if fields.any(|extra| !extra.is_empty()) {
            return Err(format!(
                "the row has more than {} columns; if a comma is also the decimal sign, save with semicolons",
                columns.len()
            ));
        }
        let time = match (time, clock) {
            (None, Clock::Samples(samples, start)) => *start + samples.time(self.rows),
            (time, _) => time.unwrap_or_default(),
        };
        self.rows += 1;
        let last = self.last.map(|last| last.time).unwrap_or_default();
        if !self.thresholds.is_empty() && self.rows > 1 && time == last && levels != before {
            return Err("samples share one time, as the times have too few digits; give the rate with --sample-rate".into());
        }
        match self.push(Change { time, levels }, undefined, batch) {
            true => Ok(()),
            false => Err(format!("time runs backwards, from {last} to {time}")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_path_agrees_with_the_plain_one() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..300 {
            let (mut text, mut seconds) = ("Time [s],A,B\n0.0,0,0\n0.0,0,1\n".to_owned(), 0.0);
            for _ in 0..40 {
                seconds += 1.0 + random.f64() * 10f64.powi(random.i32(-3..7));
                let odd = ["2", "X", " 1", "1,", "10", "", "1 "];
                let level = |random: &mut fastrand::Rng| {
                    if random.u8(..40) == 0 {
                        odd[random.usize(..7)]
                    } else {
                        ["0", "1"][random.usize(..2)]
                    }
                };
                let (decimals, end) = (random.usize(..19), ["\n", "\r\n"][random.usize(..2)]);
                text += &format!(
                    "{seconds:.decimals$},{},{}{end}",
                    level(&mut random),
                    level(&mut random)
                );
            }
            let [fast, plain] = [true, false].map(|fast| {
                let head = "Time [s],A,B\n0.0,0,0\n0.0,0,1\n";
                let head = super::super::head::Head::find(head).unwrap().unwrap();
                let layout = super::super::layout::arrange(head, &Default::default()).unwrap().1;
                let mut rows = Rows::new(
                    Lines::new(Box::new(std::io::Cursor::new(text.clone()))),
                    layout,
                    Vec::new(),
                );
                rows.lines.next().unwrap();
                assert!(rows.state.usual.is_some());
                rows.state.usual = rows.state.usual.filter(|_| fast);
                let mut batch = Batch::default();
                (rows.fill(&mut batch), batch.changes)
            });
            assert_eq!(fast, plain);
        }
    }
}
