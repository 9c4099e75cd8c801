//! Bare samples, as `sigrok-cli -O binary` writes them: bit `n` of each is channel `n`.

use crate::parse::{
    Batch, Change, Flow, Info, Input, MAX_CHANNELS, Opened, Position, ReadError, ReadOptions,
    Reader, Timing,
    number::SampleClock,
    reader::Format,
    samples::{self, preamble, repeats},
    stream::Stream,
};
use std::io::{self, Read};

pub(in crate::parse) const NAME: &str = "raw samples";
/// Raw samples have no signature, so an option must select this format.
pub(super) const FORMAT: Format = Format { recognise: |_| false, open };
const PIECE: usize = 64 * 1024;

fn open(mut input: Input, options: &ReadOptions) -> Result<Opened, ReadError> {
    let rate =
        options.sample_rate.ok_or_else(|| ReadError::file("raw samples need --sample-rate"))?;
    let skipped = preamble(&input.head);
    io::copy(&mut (&mut input.stream).take(skipped as u64), &mut io::sink())?;
    let head = &input.head[skipped..];
    let is_wide = repeats(head, 2) > 2 * repeats(head, 1);
    let names = match options.raw_channels.len() {
        0 => (0..if is_wide { 16 } else { 8 }).map(|number| format!("D{number}")).collect(),
        1..=MAX_CHANNELS => options.raw_channels.clone(),
        _ => return Err(ReadError::file("more than the limit of 64 channels")),
    };
    let count = names.len();
    let mut info = Info::new(NAME, names, Timing::at(rate.0.into()));
    info.notes.extend(options.raw_channels.is_empty().then(|| {
        format!("the samples are taken to have {count} channels; --channels gives their number or their names")
    }));
    let reader = Samples {
        stream: input.stream,
        unit: count.div_ceil(8),
        mask: u64::MAX >> (64 - count),
        clock: SampleClock::new(Some(rate.0.into())),
        buffer: vec![0; PIECE + 16],
        filled: 0,
        first: 0,
        levels: None,
    };
    Ok((info, Box::new(reader)))
}

struct Samples {
    stream: Stream,
    /// Bytes in a sample, and the bits that are channels.
    unit: usize,
    mask: u64,
    clock: SampleClock,
    /// The buffer starts with the last sample that was scanned, if there is one.
    buffer: Vec<u8>,
    filled: usize,
    /// The number of the buffer's first sample.
    first: u64,
    levels: Option<u64>,
}

impl Samples {
    fn scan(&mut self, batch: &mut Batch) {
        let (unit, count) = (self.unit, self.filled / self.unit);
        let Some(last) = count.checked_sub(1) else { return };
        let mut look = |sample: usize| {
            let word = self.buffer[sample * unit..].first_chunk().copied().unwrap_or_default();
            let levels = u64::from_le_bytes(word) & self.mask;
            if self.levels.replace(levels) != Some(levels) {
                batch
                    .changes
                    .push(Change { time: self.clock.time(self.first + sample as u64), levels });
            }
        };
        look(0);
        samples::differences(&self.buffer[..count * unit], unit, |at| {
            look(if unit == 1 { at } else { at / unit })
        });
        self.buffer.copy_within(last * unit..self.filled, 0);
        (self.first, self.filled) = (self.first + last as u64, self.filled - last * unit);
    }
}

impl Reader for Samples {
    fn read(&mut self, batch: &mut Batch) -> Result<Flow, ReadError> {
        while !batch.is_full() {
            batch.until = Some(self.clock.time(self.first));
            let position = Position::Byte(self.first * self.unit as u64 + self.filled as u64);
            match self.stream.read(&mut self.buffer[self.filled..PIECE]) {
                Ok(0) if self.filled.is_multiple_of(self.unit) => return Ok(Flow::Done),
                Ok(0) => {
                    return Err(ReadError::new(
                        position,
                        "the file is cut short within a sample; is --channels right?",
                    ));
                }
                Ok(length) => self.filled += length,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(ReadError::io(position, &error)),
            }
            self.scan(batch);
        }
        Ok(Flow::More)
    }
}
