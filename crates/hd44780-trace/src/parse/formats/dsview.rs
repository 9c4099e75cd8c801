//! DSView's `.dsl`: a ZIP of an INI header and, for each channel, blocks of one bit a sample.

use crate::parse::{
    Info, Input, Opened, ReadError, ReadOptions, Timing,
    archive::{Archive, Member, MemberReader},
    ini::Section,
    merge::{Channel, Merge},
    number::SampleClock,
    reader::Format,
};
use hd44780_proto::Time;
use serde_json::Value;
use std::io::{BufRead, BufReader};

pub(super) const FORMAT: Format = Format { recognise: |input| input.has_member("header"), open };

fn open(input: Input, options: &ReadOptions) -> Result<Opened, ReadError> {
    let archive = input.into_archive()?;
    let text = archive.read_text("header")?;
    let header = Section::parse("header", &text, "header");
    if !matches!(Section::parse("header", &text, "version").get("version"), Some("2" | "3")) {
        return Err(header.error("only DSView versions 2 and 3 are known: save it again in a current DSView, or export CSV"));
    }
    if header.get("device mode").is_some_and(|mode| mode != "0") {
        return Err(
            header.error("this is an oscilloscope or analog capture, with no logic channels")
        );
    }
    let rate = options.sample_rate.map(|rate| rate.0.into()).or(header.sample_rate()?);
    let total = header.parsed("total samples", |text| text.parse().ok())?;
    let total = total.ok_or_else(|| header.error("there is no total samples"))?;
    let probes = header.probes()?;
    let channel = |&(number, _): &(usize, &str)| {
        let (blocks, damage) = archive.sequence(&format!("L-{number}/"), 0);
        let short =
            damage.unwrap_or_else(|| archive.missing(&format!("L-{number}/{}", blocks.len())));
        Bits {
            archive: archive.clone(),
            blocks: blocks.into_iter(),
            current: None,
            short,
            sample: 0,
            total,
            level: None,
            clock: SampleClock::new(rate),
        }
    };
    let channels = probes.iter().map(channel).collect();

    let names = probes.iter().map(|probe| probe.1.to_owned()).collect();
    let mut info = Info::new("DSView session", names, rate.map_or(Timing::Untimed, Timing::at));
    // The decoders' settings are only hints, so a file without them is fine.
    let decoders: Value = archive
        .read_text("decoders")
        .ok()
        .and_then(|text| serde_json::from_str(&text).ok())
        .unwrap_or_default();
    let settings = decoders
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(|decoder| decoder["channel"].as_array());
    for (label, number) in settings.flatten().filter_map(Value::as_object).flatten() {
        let index = probes.iter().position(|probe| number.as_u64() == Some(probe.0 as u64));
        info.labels.extend(index.map(|index| (index, label.clone())));
    }
    Ok((info, Box::new(Merge::new(channels, archive.damage))))
}

struct Bits {
    archive: Archive,
    blocks: std::vec::IntoIter<Member>,
    current: Option<BufReader<MemberReader>>,
    /// The error if the blocks end before the samples do.
    short: ReadError,
    /// The next sample to examine.
    sample: u64,
    total: u64,
    level: Option<bool>,
    clock: SampleClock,
}

impl Channel for Bits {
    fn next(&mut self) -> Result<Option<(Time, bool)>, ReadError> {
        loop {
            let ended = self.sample >= self.total;
            let reader = match &mut self.current {
                Some(reader) => reader,
                None if ended => return Ok(None),
                None => {
                    let block = self.blocks.next().ok_or_else(|| self.short.clone())?;
                    self.current
                        .insert(BufReader::with_capacity(64 * 1024, self.archive.read(&block)))
                }
            };
            let bytes = match reader.fill_buf() {
                Ok(bytes) => bytes,
                Err(error) => return Err(reader.get_ref().io_error(&error)),
            };
            let Some(&first) = bytes.first() else {
                self.current = None;
                continue;
            };
            // The least significant bit is the earliest sample.
            let idle = if self.level.unwrap_or(first & 1 == 0) { 0xFF } else { 0x00 };
            let different = (first ^ idle) >> (self.sample % 8);
            if different == 0 || ended {
                // Padding is read too, because the checksum comes after it.
                let unchanged =
                    1 + bytes[1..].iter().take_while(|&&byte| byte == idle || ended).count();
                reader.consume(unchanged);
                self.sample = (self.sample / 8 + unchanged as u64) * 8;
                continue;
            }
            self.sample += u64::from(different.trailing_zeros());
            if self.sample < self.total {
                self.level = Some(idle == 0);
                return Ok(Some((self.clock.time(self.sample), idle == 0)));
            }
        }
    }
}
