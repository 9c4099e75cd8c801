//! Saleae Logic 2's `.sal`: a ZIP of JSON settings and one run-length coded member for each channel.
//!
//! Saleae does not document the format, so a file with any inconsistency is refused.

use crate::parse::{
    Info, Input, MAX_CHANNELS, Opened, ReadError, ReadOptions, Timing,
    archive::MemberReader,
    merge::{Channel, Merge},
    number::SampleClock,
    reader::Format,
};
use hd44780_proto::Time;
use serde_json::Value;
use std::io::{BufReader, Read};

pub(super) const FORMAT: Format = Format { recognise: |input| input.has_member("meta.json"), open };

const ADVICE: &str = "in Logic 2, choose File, Export Raw Data, and save as CSV or binary";
/// The most run bytes in the chunks of all channels together; a real one has a few thousand.
const MAX_CHUNKS: u64 = 64 << 20;

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn open(input: Input, _: &ReadOptions) -> Result<Opened, ReadError> {
    let archive = input.into_archive()?;
    let meta: Value = serde_json::from_str(&archive.read_text("meta.json")?)
        .map_err(|error| ReadError::file(format!("meta.json: {error}")))?;
    let members = archive.numbered("digital-", ".bin");
    if members.len() > MAX_CHANNELS {
        return Err(ReadError::file("more than the limit of 64 channels"));
    }
    let channels = members
        .iter()
        .map(|(_, member)| Runs::open(archive.read(member), MAX_CHUNKS / members.len() as u64))
        .collect::<Result<Vec<_>, _>>()?;
    let rate = channels.first().ok_or_else(|| archive.missing("digital-N.bin"))?.rate;

    let rows = list(&meta["data"]["rowsSettings"]);
    let name = |number: u64| {
        let is_it = |channel: &Value| {
            channel["type"] != "Analog"
                && (channel["deviceChannel"] == number || channel["index"] == number)
        };
        let named =
            rows.iter().find(|row| is_it(&row["channel"])).and_then(|row| row["name"].as_str());
        named.map_or_else(|| format!("Channel {number}"), str::to_owned)
    };
    let mut info = Info::new(
        "Saleae Logic 2 capture",
        members.iter().map(|member| name(member.0)).collect(),
        Timing::at(rate),
    );
    let analyzers = list(&meta["data"]["analyzers"])
        .iter()
        .filter(|analyzer| analyzer["type"] == "I2C" || analyzer["type"] == "HD44780");
    for setting in analyzers
        .flat_map(|analyzer| list(&analyzer["settings"]))
        .filter(|setting| setting["setting"]["type"] == "Channel")
    {
        let index = members.iter().position(|member| setting["setting"]["value"] == member.0);
        info.labels.extend(index.zip(setting["title"].as_str().map(str::to_owned)));
    }
    Ok((info, Box::new(Merge::new(channels, archive.damage))))
}

struct Runs {
    reader: BufReader<MemberReader>,
    version: u32,
    rate: f64,
    clock: SampleClock,
    chunks_left: u64,
    /// This channel's share of the limit on chunks.
    largest_chunk: u64,
    runs: std::vec::IntoIter<u8>,
    /// Where the next run starts, and where its chunk ends.
    sample: u64,
    end: u64,
    level: bool,
}

impl Runs {
    fn open(member: MemberReader, largest_chunk: u64) -> Result<Self, ReadError> {
        let (reader, runs, clock) =
            (BufReader::new(member), Vec::new().into_iter(), SampleClock::new(None));
        let mut this = Self {
            reader,
            version: 0,
            rate: 0.0,
            clock,
            chunks_left: 0,
            largest_chunk,
            runs,
            sample: 0,
            end: 0,
            level: false,
        };
        let magic = this.bytes()?;
        this.version = u32::from_le_bytes(this.bytes()?);
        if magic != *b"<SALEAE>"
            || !(1..=3).contains(&this.version)
            || u32::from_le_bytes(this.bytes()?) != 100
        {
            return Err(this
                .error(format!("inner version {} is not one of the known 1 to 3", this.version)));
        }
        this.bytes::<1>()?;
        this.rate = f64::from_le_bytes(this.bytes()?);
        if !(1.0..=1e12).contains(&this.rate) {
            return Err(this.error("the sample rate is not plausible"));
        }
        this.clock = SampleClock::new(Some(this.rate));
        // The date, then the optional first and last sample of a trimmed capture.
        this.bytes::<16>()?;
        for _ in 0..2 {
            if this.bytes()? != [0] {
                this.word()?;
            }
        }
        this.chunks_left = this.word()?;
        Ok(this)
    }

    fn error(&self, cause: impl std::fmt::Display) -> ReadError {
        self.reader.get_ref().error(format!("{cause}; {ADVICE}"))
    }

    fn fill(&mut self, bytes: &mut [u8]) -> Result<(), ReadError> {
        self.reader.read_exact(bytes).map_err(|error| self.reader.get_ref().io_error(&error))
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], ReadError> {
        let mut bytes = [0; N];
        self.fill(&mut bytes).map(|()| bytes)
    }

    fn word(&mut self) -> Result<u64, ReadError> {
        self.bytes().map(u64::from_le_bytes)
    }

    fn next_chunk(&mut self) -> Result<(), ReadError> {
        let (begin, end) = (self.word()?, self.word()?);
        if begin < self.end || end < begin {
            return Err(self.error("time runs backwards between chunks"));
        }
        (self.sample, self.end) = (begin, end);
        match self.version {
            1 => _ = self.bytes::<24>()?,
            _ => self.level = self.bytes::<2>()? != [0, 0],
        }
        let length = self.word()?;
        if length > self.largest_chunk {
            return Err(
                self.error("a chunk is larger than its channel's share of the limit of 64 MiB")
            );
        }
        let mut runs = vec![0; length as usize];
        self.fill(&mut runs)?;
        self.runs = runs.into_iter();
        if self.version == 1 {
            // An index follows, whose first entry has the chunk's starting level.
            for entry in 0..self.word()? {
                let level = self.bytes::<20>()?[16] != 0;
                self.level = if entry == 0 { level } else { self.level };
            }
        }
        Ok(())
    }

    /// Six bits and a "more" flag in bit 6, then seven bits at a time with the flag in bit 7.
    fn run_length(&mut self, first: u8) -> Option<u64> {
        let (mut value, mut more) = (u64::from(first & 0x3F), first & 0x40 != 0);
        while more {
            let byte = self.runs.next()?;
            (value, more) = (value.checked_mul(128)? | u64::from(byte & 0x7F), byte & 0x80 != 0);
        }
        value.checked_add(1).filter(|&length| first < 0x80 && length <= self.end - self.sample)
    }
}

impl Channel for Runs {
    fn next(&mut self) -> Result<Option<(Time, bool)>, ReadError> {
        const UNEVEN: &str = "the runs of a chunk do not add up to its length";
        loop {
            if let Some(first) = self.runs.next() {
                let start = (self.clock.time(self.sample), self.level);
                self.sample += self.run_length(first).ok_or_else(|| self.error(UNEVEN))?;
                self.level = !self.level;
                return Ok(Some(start));
            }
            if self.sample != self.end {
                return Err(self.error(UNEVEN));
            }
            if self.chunks_left == 0 {
                // The checksum is compared at the end of the member.
                let rest = std::io::copy(&mut self.reader, &mut std::io::sink());
                return rest.map(|_| None).map_err(|error| self.reader.get_ref().io_error(&error));
            }
            self.chunks_left -= 1;
            self.next_chunk()?;
        }
    }
}
