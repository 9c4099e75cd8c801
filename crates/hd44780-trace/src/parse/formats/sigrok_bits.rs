//! What sigrok-cli prints without `-O`: blocks with a line of bits for each channel.

use crate::{
    parse::{
        Batch, Change, Flow, Info, Input, MAX_CHANNELS, Opened, ReadError, ReadOptions, Reader,
        Timing,
        lines::Lines,
        number::{self, SampleClock},
        reader::Format,
    },
    printable::quoted,
};

pub(super) const FORMAT: Format = Format {
    recognise: |input| {
        let text = input.text();
        let mut lines =
            text.lines().skip_while(|line| is_metadata(line) && !line.starts_with(PROGRAM));
        lines.next().is_some_and(|line| line.starts_with(PROGRAM))
            && lines.find(|line| !line.is_empty()).is_some_and(|line| line.starts_with(ACQUISITION))
    },
    open,
};

const PROGRAM: &str = "libsigrok ";
const ACQUISITION: &str = "Acquisition with ";
const ADVICE: &str = "run sigrok-cli with `-O vcd`, or with `-o capture.sr`";

/// Whether a line is one of the header, or marks the trigger or a frame.
fn is_metadata(line: &str) -> bool {
    let is_trigger = line.starts_with("T:") && line.contains('^');
    let starts = [PROGRAM, ACQUISITION, "META ", "FRAME-"];
    line.trim().is_empty() || is_trigger || starts.iter().any(|start| line.starts_with(start))
}

/// The name and the levels of `SCL:11110000 11`.
fn channel(line: &str) -> Result<(&str, Vec<bool>), String> {
    let bad = || format!("{} is not a channel's bits; {ADVICE}", quoted(line));
    let (name, bits) = line.rsplit_once(':').ok_or_else(bad)?;
    let mut groups = bits.split_whitespace();
    // `-O hex` has groups of two digits, which may happen to be 0 and 1.
    groups.next_back();
    if groups.any(|group| group.len() != 8) {
        return Err(bad());
    }
    let levels = bits.split_whitespace().flat_map(str::bytes).map(|bit| match bit {
        b'0' | b'1' => Ok(bit == b'1'),
        _ => Err(bad()),
    });
    Ok((name, levels.collect::<Result<_, _>>()?))
}

fn open(input: Input, options: &ReadOptions) -> Result<Opened, ReadError> {
    let text = input.text();
    let mut names: Vec<String> = Vec::new();
    for (line, number) in text.lines().zip(1..).filter(|(line, _)| !is_metadata(line)) {
        let (name, _) = channel(line).map_err(|cause| ReadError::line(number, cause))?;
        if names.first().is_some_and(|first| first == name) {
            break;
        }
        if names.len() == MAX_CHANNELS {
            return Err(ReadError::line(number, "more than the limit of 64 channels: save fewer"));
        }
        names.push(name.to_owned());
    }
    if names.is_empty() {
        return Err(ReadError::file(format!("sigrok-cli printed no samples; {ADVICE}")));
    }
    let is_listed = text.lines().filter(|line| !is_metadata(line)).count() > names.len();
    let header = text.lines().find(|line| line.starts_with(ACQUISITION));
    let stated = header.and_then(|line| number::rate(line.rsplit_once(" at ")?.1));
    let rate = options.sample_rate.map(|rate| rate.0.into()).or(stated);
    let mut info =
        Info::new("sigrok bits", names.clone(), rate.map_or(Timing::Untimed, Timing::at));
    info.rests_on_traffic = !is_listed;
    info.notes.extend(rate.is_none().then(|| super::sigrok_session::NO_RATE.into()));
    let (lines, clock) = (Lines::new(input.stream), SampleClock::new(rate));
    Ok((
        info,
        Box::new(Blocks {
            lines,
            names,
            clock,
            sample: 0,
            levels: None,
            block: Vec::new(),
            index: 0,
        }),
    ))
}

struct Blocks {
    lines: Lines,
    names: Vec<String>,
    clock: SampleClock,
    sample: u64,
    levels: Option<u64>,
    /// The samples of the current block, and how many of its lines have been read.
    block: Vec<u64>,
    index: usize,
}

impl Blocks {
    /// The levels of all channels at each sample of the next block; `None` at the end.
    fn block(&mut self) -> Result<Option<Vec<u64>>, ReadError> {
        while let Some(expected) = self.names.get(self.index) {
            let (samples, index) = (&mut self.block, self.index);
            let cut = |lines: &Lines| {
                lines.error(format!("the file is cut short within a block; {ADVICE}"))
            };
            let Some(line) = self.lines.next_text()? else {
                return if index == 0 { Ok(None) } else { Err(cut(&self.lines)) };
            };
            if is_metadata(&line) {
                continue;
            }
            let (name, levels) = channel(&line).map_err(|cause| self.lines.error(cause))?;
            if name != expected {
                return Err(self.lines.error(format!("expected the bits of {}", quoted(expected))));
            }
            if index > 0 && levels.len() != samples.len() {
                return Err(cut(&self.lines));
            }
            samples.resize(levels.len(), 0);
            samples
                .iter_mut()
                .zip(levels)
                .for_each(|(all, level)| *all |= u64::from(level) << index);
            self.index += 1;
        }
        self.index = 0;
        Ok(Some(std::mem::take(&mut self.block)))
    }
}

impl Reader for Blocks {
    fn read(&mut self, batch: &mut Batch) -> Result<Flow, ReadError> {
        while !batch.is_full() {
            batch.until = Some(self.clock.time(self.sample));
            let Some(samples) = self.block()? else { return Ok(Flow::Done) };
            for levels in samples {
                if self.levels.replace(levels) != Some(levels) {
                    batch.changes.push(Change { time: self.clock.time(self.sample), levels });
                }
                self.sample += 1;
            }
        }
        Ok(Flow::More)
    }
}
