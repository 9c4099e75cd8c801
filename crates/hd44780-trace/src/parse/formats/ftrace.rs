//! Linux's `i2c` and `smbus` trace events.

use crate::{
    parse::{
        Timing,
        i2c_log::{self, Log, LogParser},
        number,
        reader::Format,
    },
    printable::quoted,
};
use hd44780_proto::Time;
use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::tag,
    character::complete::{alpha1, char, u8 as bus_number},
    combinator::value,
    sequence::preceded,
};
use std::collections::BTreeMap;

pub(super) const FORMAT: Format = Format {
    recognise: |input| input.text().lines().any(|line| find_event(line).is_some()),
    open: |input, _| {
        let timed = input.text().lines().filter_map(find_event).all(|event| event.time.is_some());
        // Only the request and the result have times, and scheduling delays separate both from the bus.
        let timing = if timed { Timing::Sampled(Time(300_000)) } else { Timing::Untimed };
        i2c_log::open(input, "Linux ftrace", timing, 0, Trace { timed, buses: BTreeMap::new() })
    },
};

/// The kernel allows at most 42 messages in a transfer.
const MAX_MESSAGES: usize = 42;
/// The kernel logs 64 bytes of each message, and an SMBus block can have four times that.
const MAX_BYTES: usize = 256;

struct Event<'a> {
    time: Option<Time>,
    smbus: bool,
    name: &'a str,
    bus: u8,
    fields: &'a str,
}

/// People trim the start of these lines, so an event is found by its name.
fn find_event(line: &str) -> Option<Event<'_>> {
    let start = line.find("i2c_").or_else(|| line.find("smbus_"))?;
    let start = line[start..]
        .find(": i2c-")
        .and_then(|colon| line[..start + colon].rfind(' '))
        .map_or(start, |space| space + 1);
    let family = alt((value(false, tag("i2c_")), value(true, tag("smbus_"))));
    let spaces = nom::character::complete::space1;
    let parsed: IResult<_, _, ()> =
        (family, alpha1, preceded((char(':'), spaces, tag("i2c-")), bus_number))
            .parse(&line[start..]);
    let (fields, (smbus, name, bus)) = parsed.ok()?;
    let stamp =
        line[..start].split_whitespace().next_back().and_then(|word| word.strip_suffix(':'));
    Some(Event {
        time: stamp.and_then(|stamp| number::decimal_time(stamp.as_bytes(), 9)),
        smbus,
        name,
        bus,
        fields,
    })
}

impl Event<'_> {
    fn number(&self, key: &str, radix: u32) -> Result<i32, String> {
        let field = self.fields.split_whitespace().find_map(|word| word.strip_prefix(key));
        field
            .and_then(|digits| i32::from_str_radix(digits, radix).ok())
            .ok_or_else(|| format!("the event has no usable {key}"))
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        let Some((_, list)) = self.fields.split_once('[') else { return Ok(Vec::new()) };
        let bad = || format!("{} is not a list of bytes; is the file cut short?", quoted(list));
        let digits =
            list.split_once(']').ok_or_else(bad)?.0.split('-').filter(|digits| !digits.is_empty());
        let bytes = digits
            .map(|digits| u8::from_str_radix(digits, 16).map_err(|_| bad()))
            .collect::<Result<Vec<_>, _>>()?;
        match self.number("l=", 10)? {
            _ if bytes.len() > MAX_BYTES => {
                Err("more than the limit of 256 bytes in a message".into())
            }
            length if length as usize == bytes.len() => Ok(bytes),
            length => Err(format!(
                "the message has {length} bytes but only {} are logged; the kernel logs at most 64, so make the driver write less at a time",
                bytes.len()
            )),
        }
    }
}

struct Message {
    address: u8,
    read: bool,
    bytes: Vec<u8>,
}

/// A request whose result has not been seen.
#[derive(Default)]
struct Pending {
    time: Option<Time>,
    smbus: bool,
    messages: Vec<Message>,
}

struct Trace {
    timed: bool,
    buses: BTreeMap<u8, Pending>,
}

impl Trace {
    /// Logs a bus's request, with its bytes spread evenly up to the time of the result.
    fn complete(&mut self, bus: u8, end: Option<Time>, succeeded: bool, log: &mut Log) {
        let Some(Pending { time, messages, .. }) = self.buses.remove(&bus) else { return };
        let first = log.events.len();
        log.bus = bus;
        for message in messages.into_iter().take(if succeeded { MAX_MESSAGES } else { 1 }) {
            log.address(message.address, message.read, succeeded);
            message.bytes.into_iter().filter(|_| succeeded).for_each(|byte| log.byte(byte, true));
        }
        if let Some(start) = time.filter(|_| self.timed) {
            let events = &mut log.events[first..];
            let step = end.map_or(90_000, |end| (end - start).0 / events.len().max(1) as i64);
            events
                .iter_mut()
                .zip(1..)
                .for_each(|(event, nth)| event.time = start + Time(step * nth));
        }
    }
}

impl LogParser for Trace {
    fn line(&mut self, line: &str, log: &mut Log) -> Result<(), String> {
        if line.contains("LOST") && line.contains("EVENTS") {
            log.push(crate::stage::I2cKind::Broken);
        }
        let Some(event) = find_event(line) else { return Ok(()) };
        if let Some(time) = event.time.filter(|_| self.timed) {
            log.set_time(time)?;
        }
        if event.name == "result" {
            let status = event.number(if event.smbus { "res=" } else { "ret=" }, 10)?;
            self.complete(event.bus, event.time, status >= 0, log);
            return Ok(());
        }
        let address = (event.number("a=", 16)? & 0x7F) as u8;
        if event.name == "reply" {
            let (bytes, pending) = (event.bytes()?, self.buses.get_mut(&event.bus));
            let waiting = pending.and_then(|pending| {
                pending.messages.iter_mut().find(|message| message.read && message.bytes.is_empty())
            });
            waiting.into_iter().for_each(|message| message.bytes.clone_from(&bytes));
            return Ok(());
        }
        if event.smbus || event.number("#", 10)? == 0 {
            // An emulated SMBus call is logged again as I2C messages, which replace it.
            match self.buses.get(&event.bus) {
                Some(pending) if pending.smbus && !event.smbus => _ = self.buses.remove(&event.bus),
                _ => self.complete(event.bus, None, true, log),
            }
        }
        let (read, bytes) = (event.name == "read", event.bytes()?);
        let pending = self.buses.entry(event.bus).or_insert_with(|| Pending {
            time: event.time,
            smbus: event.smbus,
            messages: Vec::new(),
        });
        if pending.messages.len() >= MAX_MESSAGES {
            return Err("more than the kernel's 42 messages in one transfer".into());
        }
        let protocol = |name| event.fields.split_whitespace().any(|word| word == name);
        if event.smbus && !protocol("QUICK") && !(read && protocol("BYTE")) {
            let bytes = [
                vec![event.number("c=", 16)? as u8],
                bytes[usize::from(protocol("I2C_BLOCK_DATA")).min(bytes.len())..].to_vec(),
            ]
            .concat();
            pending.messages.push(Message { address, read: false, bytes });
            pending.messages.extend(read.then(|| Message { address, read, bytes: Vec::new() }));
        } else {
            pending.messages.push(Message { address, read, bytes });
        }
        Ok(())
    }

    fn finish(&mut self, log: &mut Log) {
        while let Some(&bus) = self.buses.keys().next() {
            self.complete(bus, None, true, log);
        }
    }
}
