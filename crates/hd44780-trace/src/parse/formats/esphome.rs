//! What ESPHome's I2C component logs at the levels VERBOSE and VERY_VERBOSE.
//!
//! Its time stamps are the PC's, in seconds or milliseconds, and say nothing about the bus.

use crate::{
    parse::{
        Input, ReadError, Timing,
        i2c_log::{self, Log, LogParser},
        reader::Format,
    },
    printable::quoted,
    stage::I2cKind,
};

pub(super) const FORMAT: Format = Format {
    recognise: |input| {
        input.text().lines().any(|line| matches!(entry(line), Ok(Some(Entry::Transfer(_)))))
    },
    open: |input, _| i2c_log::open(input, "ESPHome I2C log", Timing::Untimed, 0, Pending(None)),
};

/// The error for an ESPHome log that has no transfers.
pub(super) fn without_transfers(input: &Input) -> Option<ReadError> {
    let cause = "this ESPHome log has no I2C transfers: set `level: VERY_VERBOSE` under `logger:`";
    let text = input.text();
    ["][i2c", "][app:"].iter().any(|tag| text.contains(tag)).then(|| ReadError::file(cause))
}

struct Transfer {
    address: u8,
    read: bool,
    bytes: Vec<u8>,
}

enum Entry {
    /// A write is logged before it is tried.
    Transfer(Transfer),
    /// Old releases give each byte a line of its own.
    Byte(u8),
    Failure {
        unanswered: bool,
    },
}

/// What follows the tag in `[VV][i2c.arduino:124]: …`, without the code that ends its colour.
fn message(line: &str) -> Option<&str> {
    let (_, tagged) = line.split_once("][i2c")?;
    let message = tagged.split_once("]:").filter(|_| tagged.starts_with(['.', ':', ']']))?.1;
    let plain = message.split('\x1b').next()?.trim_end_matches("\\033[0m").trim_end_matches("[0m");
    Some(plain.trim())
}

/// `380C`, or `38.0C.0D.09.08 (5)`.
fn bytes(text: &str) -> Result<Vec<u8>, String> {
    let bad = || format!("{} is not a list of bytes; is the line cut short?", quoted(text));
    let (list, count) =
        text.split_once('(').map_or((text, None), |(list, count)| (list, Some(count)));
    let digits: Option<Vec<_>> = list
        .chars()
        .filter(|own| !['.', ':', ' '].contains(own))
        .map(|own| own.to_digit(16))
        .collect();
    let digits = digits.filter(|digits| digits.len() % 2 == 0).ok_or_else(bad)?;
    let bytes: Vec<_> = digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect();
    let is_whole = count.is_none_or(|count| count == format!("{})", bytes.len()));
    is_whole.then_some(bytes).ok_or_else(bad)
}

/// The byte after the first `0x`.
fn hex(text: &str) -> Result<u8, String> {
    let digits = text.split_once("0x").and_then(|(_, rest)| rest.get(..2));
    let byte = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
    byte.ok_or_else(|| format!("{} has no byte; is the line cut short?", quoted(text)))
}

fn entry(line: &str) -> Result<Option<Entry>, String> {
    let Some(message) = message(line) else { return Ok(None) };
    let transfer = |read, bytes| {
        Ok(Some(Entry::Transfer(Transfer { address: hex(message)? & 0x7F, read, bytes })))
    };
    let words: Vec<_> = message.splitn(3, ' ').collect();
    let is_address = |word: &str| word.starts_with("0x");
    match words[..] {
        [address, "RX", count] if is_address(address) && count.starts_with("bytes") => {
            transfer(true, Vec::new())
        }
        [address, "BUS", "PROBE"] | [address, "TX"] if is_address(address) => {
            transfer(false, Vec::new())
        }
        [address, way @ ("TX" | "RX"), list] if is_address(address) => {
            transfer(way == "RX", bytes(list)?)
        }
        [address] | [address, "T" | "R"] if is_address(address) => {
            Err(format!("{} is cut short", quoted(message)))
        }
        ["TX", ..] if message.contains("failed") => {
            Ok(Some(Entry::Failure { unanswered: message.contains("not ack") }))
        }
        ["Beginning", "Transmission", _] => transfer(false, Vec::new()),
        ["Requesting", ..] => transfer(true, Vec::new()),
        // Skip 16-bit words, which are never sent to a backpack.
        ["Writing" | "Received", bits, ..] if bits.starts_with("0b") && bits.len() <= 10 => {
            hex(message).map(|byte| Some(Entry::Byte(byte)))
        }
        ["Transmission", "ended.", _] => Ok(match hex(message)? {
            0 => None,
            status => Some(Entry::Failure { unanswered: [2, 3].contains(&status) }),
        }),
        _ => Ok(None),
    }
}

/// The last transfer, held back because the next line may report that it failed.
struct Pending(Option<Transfer>);

impl LogParser for Pending {
    fn line(&mut self, line: &str, log: &mut Log) -> Result<(), String> {
        match entry(line)? {
            Some(Entry::Transfer(next)) => {
                self.finish(log);
                self.0 = Some(next);
            }
            Some(Entry::Byte(byte)) => {
                let Some(Transfer { bytes, .. }) = &mut self.0 else { return Ok(()) };
                if bytes.len() > u16::MAX.into() {
                    return Err("more than the limit of 64 KiB in one transfer".into());
                }
                bytes.push(byte);
            }
            Some(Entry::Failure { unanswered }) => {
                let Some(Transfer { address, read, .. }) = self.0.take() else { return Ok(()) };
                log.address(address, read, !unanswered);
                // Any number of its bytes may have arrived.
                if !unanswered {
                    log.push(I2cKind::Broken);
                }
            }
            None => {}
        }
        Ok(())
    }

    fn pause(&mut self, is_silent: bool, log: &mut Log) {
        if is_silent {
            self.finish(log);
        }
    }

    fn finish(&mut self, log: &mut Log) {
        if let Some(Transfer { address, read, bytes }) = self.0.take() {
            log.address(address, read, true);
            bytes.into_iter().for_each(|byte| log.byte(byte, true));
        }
    }
}
