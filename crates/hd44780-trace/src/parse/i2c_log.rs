//! What the readers of decoded I2C logs share.

use super::{Batch, Flow, Info, Input, Opened, ReadError, Reader, Timing, lines::Lines, number};
use crate::{
    printable::quoted,
    stage::{Device, I2cEvent, I2cKind},
};
use hd44780_proto::Time;

/// Turns the lines of one kind of log into events.
pub(super) trait LogParser: Send + 'static {
    /// Parses one line. On failure, returns the error message.
    fn line(&mut self, line: &str, log: &mut Log) -> Result<(), String>;

    /// Logs whatever was held back, at the end of the file or at damage.
    fn finish(&mut self, _log: &mut Log) {}

    /// Called when a live log has no more data for now, to log whatever no later line can change.
    /// If `is_silent`, no further line about the last transfer is expected.
    fn pause(&mut self, _is_silent: bool, _log: &mut Log) {}
}

/// The events so far, and the transaction that they are in.
#[derive(Default)]
pub(super) struct Log {
    pub events: Vec<I2cEvent>,
    pub bus: u8,
    /// The address and whether it is being read; `None` between transactions.
    pub target: Option<(u8, bool)>,
    time: Option<Time>,
}

impl Log {
    /// Moves the clock, which must not run backwards.
    pub fn set_time(&mut self, time: Time) -> Result<(), String> {
        match self.time.replace(time) {
            Some(last) if time < last => Err(format!("time runs backwards, from {last} to {time}")),
            _ => Ok(()),
        }
    }

    pub fn time(&self) -> Option<Time> {
        self.time
    }

    /// Adds an event to the open transaction. Bytes whose address was not logged are dropped.
    pub fn push(&mut self, kind: I2cKind) {
        if let Some((address, _)) = self.target {
            let device = Device::new(self.bus, address);
            self.events.push(I2cEvent::logged(self.time.unwrap_or_default(), device, kind));
        }
    }

    pub fn address(&mut self, address: u8, read: bool, acked: bool) {
        self.target = Some((address, read));
        self.push(I2cKind::Address { read, acked });
    }

    pub fn byte(&mut self, byte: u8, acked: bool) {
        self.push(match self.target {
            Some((_, true)) => I2cKind::Read { byte },
            _ => I2cKind::Write { byte, acked },
        });
    }
}

struct LogReader<P> {
    lines: Lines,
    parser: P,
    log: Log,
    /// Pauses since the last line.
    pauses: u8,
}

/// Opens a log whose first `skip` lines are a header.
pub(super) fn open(
    input: Input,
    format: &'static str,
    timing: Timing,
    skip: u64,
    parser: impl LogParser,
) -> Result<Opened, ReadError> {
    let lines = Lines::new(input.stream).after(skip)?;
    Ok((
        Info::new(format, Vec::new(), timing),
        Box::new(LogReader { lines, parser, log: Log::default(), pauses: 0 }),
    ))
}

impl<P: LogParser> LogReader<P> {
    fn fill(&mut self) -> Result<Flow, ReadError> {
        while self.log.events.len() < Batch::FULL {
            let Some(line) = self.lines.next_text()? else {
                return Ok(Flow::Done);
            };
            self.pauses = 0;
            self.parser.line(&line, &mut self.log).map_err(|cause| self.lines.error(cause))?;
        }
        Ok(Flow::More)
    }
}

impl<P: LogParser> Reader for LogReader<P> {
    fn read(&mut self, batch: &mut Batch) -> Result<Flow, ReadError> {
        let flow = self.fill();
        match &flow {
            Ok(Flow::More) => {}
            Err(error) if error.is_pause => {
                self.pauses = self.pauses.saturating_add(1);
                self.parser.pause(self.pauses > 2, &mut self.log);
            }
            _ => self.parser.finish(&mut self.log),
        }
        batch.i2c.append(&mut self.log.events);
        flow
    }
}

/// A log's times mark the start of a byte, whose length it does not state.
pub(super) const BYTE_TIMING: Timing = Timing::Sampled(Time(10_000));

/// A byte in any of Saleae's radixes. A lone digit is a character only if the file is in ASCII.
pub(super) fn saleae_byte(field: &str, ascii: bool) -> Result<u8, String> {
    let inner =
        |open, close| field.rsplit_once(open).and_then(|(_, rest)| str::strip_suffix(rest, close));
    let value = match (field, field.as_bytes()) {
        (_, &[byte]) if ascii || !byte.is_ascii_digit() => Some(byte.into()),
        ("COMMA", _) => Some(b','.into()),
        ("' '", _) => Some(b' '.into()),
        (_, &[b'\\', escape]) => {
            b"0\0r\rn\nt\t\\\\".chunks(2).find(|pair| pair[0] == escape).map(|pair| pair[1].into())
        }
        ("\"\"", _) => Some(b'"'.into()),
        _ if field.starts_with("\\x") => u64::from_str_radix(&field[2..], 16).ok(),
        _ => number::unsigned(inner('(', ')').unwrap_or(field.trim_matches('\''))),
    };
    value
        .and_then(|value| u8::try_from(value).ok())
        .ok_or_else(|| format!("{} is not a byte", quoted(field)))
}

/// Whether a field can only be a byte in the ASCII radix.
pub(super) fn is_ascii_radix(field: &str) -> bool {
    !field.is_empty() && number::unsigned(field).is_none() && !field.contains("0x")
}
