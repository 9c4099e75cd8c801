//! Annotations of sigrok's I2C decoder, from sigrok-cli, PulseView or DSView.

use crate::{
    parse::{
        Input, Opened, ReadError, ReadOptions, Timing,
        i2c_log::{self, Log, LogParser},
        number::{self, SampleClock},
        reader::Format,
    },
    printable::quoted,
};
use hd44780_proto::Time;
use std::collections::BTreeMap;

pub(super) const FORMAT: Format = Format {
    recognise: |input| {
        input.text().lines().any(|line| {
            matches!(
                annotation(line),
                Ok(Some(Annotation::Address { .. } | Annotation::Data { .. }))
            )
        })
    },
    open,
};

/// PulseView does not write in order of time, so this many annotations are held and sorted.
const SORTED: usize = 1 << 16;
const MAX_DECODERS: usize = 8;

#[derive(Clone, Copy)]
enum Annotation {
    Address { address: u8, read: bool },
    Data { byte: u8, read: bool },
    Ack(bool),
}

fn annotation(line: &str) -> Result<Option<Annotation>, String> {
    let line = line.trim_end_matches(['"', ' ', ',']);
    let byte = |label| {
        let (_, digits) = line.rsplit_once(label)?;
        let value = u8::from_str_radix(digits.trim().trim_start_matches("0x"), 16)
            .ok()
            .filter(|_| digits.trim().len() >= 2);
        Some(
            value
                .ok_or_else(|| format!("{} is not a byte; is the file cut short?", quoted(digits))),
        )
    };
    let address = |label, read| {
        byte(label).map(|byte| byte.map(|address| Annotation::Address { address, read }))
    };
    let data =
        |label, read| byte(label).map(|byte| byte.map(|byte| Annotation::Data { byte, read }));
    let ack = || match line.rsplit([' ', ',', '"']).next()? {
        "ACK" => Some(Ok(Annotation::Ack(true))),
        "NACK" => Some(Ok(Annotation::Ack(false))),
        _ => None,
    };
    let found = address("Address write:", false).or_else(|| address("Address read:", true));
    found
        .or_else(|| data("Data write:", false))
        .or_else(|| data("Data read:", true))
        .or_else(ack)
        .transpose()
}

/// The sample range `10-90` that starts a line, or DSView's time in its second column.
fn start(line: &str, in_nanos: bool) -> Option<u64> {
    match in_nanos {
        true => {
            number::decimal_time(line.split(',').nth(1)?.trim().as_bytes(), 0)?.0.try_into().ok()
        }
        false => line.trim_start().split_once('-')?.0.parse().ok(),
    }
}

/// The decoder that wrote a line: `i2c-2` in `10-90 i2c-2: ACK`. Empty where lines name none.
fn decoder(line: &str) -> &str {
    let name = line.split_once(": ").map_or("", |(name, _)| name);
    let is_annotation = ["Address write", "Address read", "Data write", "Data read"]
        .iter()
        .any(|own| name.ends_with(own));
    let is_range = |own: char| own.is_ascii_digit() || "- \t,\"".contains(own);
    if is_annotation { "" } else { name.trim_start_matches(is_range) }
}

fn open(input: Input, options: &ReadOptions) -> Result<Opened, ReadError> {
    let text = input.text();
    let in_nanos = text.contains("Time[ns]");
    let numbered = text
        .lines()
        .filter(|line| matches!(annotation(line), Ok(Some(_))))
        .all(|line| start(line, in_nanos).is_some());
    let rate = if in_nanos { Some(1e9) } else { options.sample_rate.map(|rate| rate.0.into()) }
        .filter(|_| numbered);
    let addresses = text.lines().filter_map(|line| match annotation(line) {
        Ok(Some(Annotation::Address { address, read })) => Some((address, read)),
        _ => None,
    });
    let lacks_addresses = addresses.clone().next().is_none();
    let eight_bit = super::saleae_i2c::is_eight_bit(addresses);
    let mut annotated =
        text.lines().filter(|line| matches!(annotation(line), Ok(Some(_)))).map(decoder);
    let first = annotated.next();
    let parser = Annotations {
        in_nanos,
        has_several: annotated.any(|other| Some(other) != first),
        style: Style {
            eight_bit,
            lacks_addresses,
            clock: rate.map(|rate| SampleClock::new(Some(rate))),
        },
        decoders: Vec::new(),
    };
    let (mut info, reader) = i2c_log::open(
        input,
        "sigrok I2C annotations",
        rate.map_or(Timing::Untimed, |_| i2c_log::BYTE_TIMING),
        0,
        parser,
    )?;
    if numbered && rate.is_none() {
        info.notes.push("the log counts samples; give --sample-rate to get times".into());
    }
    info.notes.extend(eight_bit.then(|| super::saleae_i2c::EIGHT_BIT_NOTE.into()));
    info.lacks_addresses = lacks_addresses;
    Ok((info, reader))
}

#[derive(Clone, Copy)]
struct Style {
    eight_bit: bool,
    lacks_addresses: bool,
    clock: Option<SampleClock>,
}

/// The annotations of one decoder, which are those of one bus.
#[derive(Default)]
struct Decoder {
    name: String,
    bus: u8,
    target: Option<(u8, bool)>,
    /// The annotations awaiting sorting, keyed by first sample and then by line.
    held: BTreeMap<(u64, u64), Annotation>,
    count: u64,
    /// The sample of the last annotation that was logged.
    done: u64,
    /// A byte whose ACK or NACK may follow.
    unacked: Option<Annotation>,
    has_acks: bool,
    /// The lines have sample numbers, and are not from sigrok-cli, which writes them in order.
    needs_sorting: bool,
}

impl Decoder {
    fn settle(&mut self, acked: bool, style: Style, log: &mut Log) {
        let first = log.events.len();
        (log.bus, log.target) = (self.bus, self.target);
        match self.unacked.take() {
            Some(Annotation::Address { address, read }) => {
                log.address(address >> u8::from(style.eight_bit) & 0x7F, read, acked)
            }
            Some(Annotation::Data { byte, read }) => {
                if style.lacks_addresses && self.target.is_none_or(|target| target.1 != read) {
                    log.address(0, read, acked || read);
                }
                // If the first byte is not acknowledged, the device has not answered at all.
                match acked || read || log.events.len() == first {
                    true => log.byte(byte, acked),
                    false => log.target = None,
                }
            }
            _ => {}
        }
        self.target = log.target;
        let time = style.clock.map_or(Time(0), |clock| clock.time(self.done));
        log.events[first..].iter_mut().for_each(|event| event.time = time);
    }

    fn release(&mut self, keep: usize, style: Style, log: &mut Log) {
        while self.held.len() > keep
            && let Some(((sample, _), annotation)) = self.held.pop_first()
        {
            // An export of the data rows alone has no ACKs.
            self.settle(!matches!(annotation, Annotation::Ack(false)), style, log);
            (self.unacked, self.done) = (Some(annotation), sample);
        }
    }
}

struct Annotations {
    in_nanos: bool,
    /// The start of the log has more than one decoder. A lone decoder is bus 0, whatever its name.
    has_several: bool,
    style: Style,
    decoders: Vec<Decoder>,
}

impl Annotations {
    /// Finds or adds the decoder with this name. `i2c-2` gets bus number 2.
    fn decoder(&mut self, name: &str) -> Result<&mut Decoder, String> {
        let known = self.decoders.iter().position(|decoder| decoder.name == name);
        let index = known.unwrap_or(self.decoders.len());
        if index == MAX_DECODERS {
            return Err("more than the limit of 8 decoders in one log".into());
        }
        if known.is_none() {
            let digits = name.rsplit(|own: char| !own.is_ascii_digit()).next();
            let own = digits
                .and_then(|digits| digits.parse().ok())
                .filter(|_| self.has_several || index > 0);
            let is_free = |bus: &u8| self.decoders.iter().all(|decoder| decoder.bus != *bus);
            let bus = own.into_iter().chain(0..=u8::MAX).find(is_free).unwrap_or(0);
            self.decoders.push(Decoder { name: name.into(), bus, ..Decoder::default() });
        }
        Ok(&mut self.decoders[index])
    }
}

impl LogParser for Annotations {
    fn line(&mut self, line: &str, log: &mut Log) -> Result<(), String> {
        let Some(annotation) = annotation(line)? else { return Ok(()) };
        let (style, sample) = (self.style, start(line, self.in_nanos));
        let decoder = self.decoder(decoder(line))?;
        decoder.needs_sorting |= sample.is_some() && !decoder.name.starts_with("i2c-");
        decoder.has_acks |= matches!(annotation, Annotation::Ack(_));
        let sample = sample.unwrap_or(decoder.done);
        if sample < decoder.done {
            return Err(format!(
                "time runs backwards, from sample {} to {sample}; sort the lines with `sort -n`",
                decoder.done
            ));
        }
        decoder.count += 1;
        decoder.held.insert((sample, decoder.count), annotation);
        decoder.release(SORTED, style, log);
        Ok(())
    }

    fn pause(&mut self, is_silent: bool, log: &mut Log) {
        for decoder in self.decoders.iter_mut().filter(|decoder| !decoder.needs_sorting) {
            decoder.release(0, self.style, log);
            if is_silent && !decoder.has_acks {
                decoder.settle(true, self.style, log);
            }
        }
    }

    fn finish(&mut self, log: &mut Log) {
        for decoder in &mut self.decoders {
            decoder.release(0, self.style, log);
            decoder.settle(true, self.style, log);
        }
    }
}
