//! Reads the level changes of the probes that were selected as channels.

use super::{
    header::{Column, Header},
    probes::Probes,
    radix::{self, Radix, Words},
    timebase::Clock,
};
use crate::{
    names::Role,
    parse::{Batch, Change, Flow, ReadError, Reader, design::Channels, lines::Lines},
    printable::quoted,
};
use hd44780_proto::Line;

/// Where a channel's levels are.
struct Source {
    column: usize,
    bit: u32,
    /// An unparsable value is an error. Otherwise it counts as undefined, as a state's name would.
    is_needed: bool,
}

pub(super) struct Rows {
    lines: Lines,
    state: State,
}

struct State {
    header: Header,
    clock: Clock,
    sources: Vec<Source>,
    words: Words,
    last_stamp: Option<i64>,
    /// The levels, and the channels that are undefined.
    last: Option<(u64, u64)>,
}

fn unreadable(column: &Column, cell: &[u8]) -> String {
    let problem = match column.radix {
        Radix::Ascii => "ASCII loses the values that are not characters".into(),
        radix => {
            format!(
                "{} is not a {}-bit value in {}",
                quoted(cell),
                column.width(),
                radix.in_words()
            )
        }
    };
    format!(
        "column {} ({}): {problem}; export the probe again with its radix set to hex",
        column.index + 1,
        quoted(&column.heading)
    )
}

impl Rows {
    pub fn new(
        lines: Lines,
        header: Header,
        probes: &Probes,
        channels: &Channels,
        clock: Clock,
    ) -> Self {
        let roles = channels.selection.roles.as_deref().unwrap_or_default();
        // As long as the display's data has not been found, any probe may carry it.
        let is_found = roles.iter().any(|own| matches!(own.0, Role::Line(Line::D7) | Role::Sda));
        let source = |(&wire, channel)| {
            let (column, bit) = probes.locate(wire);
            Source { column, bit, is_needed: !is_found || roles.iter().any(|own| own.1 == channel) }
        };
        let sources = channels.sources.iter().zip(0..).map(source).collect();
        let words = Words::new();
        Self { lines, state: State { header, clock, sources, words, last_stamp: None, last: None } }
    }
}

impl State {
    /// The levels of a sample, and the channels that are undefined, which keep their last level.
    fn levels(&mut self, cells: &[&[u8]]) -> Result<(u64, u64), String> {
        let (mut levels, mut undefined, mut channel) = (0, 0, 0);
        for sources in self.sources.chunk_by(|a, b| a.column == b.column) {
            let column = &self.header.columns[sources[0].column];
            let cell = cells[column.index];
            let is_read = column.radix.read(cell, column.width(), &mut self.words).is_some();
            for source in sources {
                match is_read {
                    true => levels |= u64::from(radix::bit(&self.words, source.bit)) << channel,
                    false if source.is_needed && !radix::is_undefined(cell) => {
                        return Err(unreadable(column, cell));
                    }
                    false => undefined |= 1 << channel,
                }
                channel += 1;
            }
        }
        Ok((levels | self.last.map_or(0, |last| last.0) & undefined, undefined))
    }

    fn row(&mut self, row: &[u8], batch: &mut Batch) -> Result<(), String> {
        let Some(sample) = self.header.sample(row)? else { return Ok(()) };
        let (text, stamp) = sample.stamp;
        if self.last_stamp.replace(stamp).is_some_and(|last| stamp < last) {
            return Err(format!("time runs backwards, to {}", quoted(text)));
        }
        let beyond = || format!("{} is beyond the limit of 36 years", quoted(text));
        let time = self.clock.time(sample.stamp).ok_or_else(beyond)?;
        if sample.has_data {
            let (levels, undefined) = self.levels(&sample.cells)?;
            if self.last.replace((levels, undefined)) != Some((levels, undefined)) {
                batch.push(Change { time, levels }, undefined);
            }
            batch.until = Some(time);
        }
        Ok(())
    }
}

impl Reader for Rows {
    fn read(&mut self, batch: &mut Batch) -> Result<Flow, ReadError> {
        while !batch.is_full() {
            let Some(row) = self.lines.next()? else { return Ok(Flow::Done) };
            self.state.row(row, batch).map_err(|cause| self.lines.error(cause))?;
        }
        Ok(Flow::More)
    }
}
