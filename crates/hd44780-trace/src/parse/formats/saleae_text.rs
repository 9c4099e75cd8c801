//! Saleae's I2C results in words: Logic 1.x's `Setup Write to [0x4E] + ACK` and `0x0C + ACK`, and
//! the terminal of Logic 2, `write to 0x27 ack data: 0x0C 0x08`.

use super::saleae_i2c;
use crate::{
    parse::{
        Input, Opened, ReadError, ReadOptions, Timing,
        i2c_log::{self, Log, LogParser, saleae_byte},
        number::TimeColumn,
        reader::Format,
    },
    printable::quoted,
};

pub(super) const FORMAT: Format = Format {
    recognise: |input| input.text().lines().any(|line| setup(line).or(terminal(line)).is_some()),
    open,
};

/// The address field, whether it is a read, and what follows.
type Addressed<'a> = (&'a str, bool, &'a str);

fn setup(line: &str) -> Option<Addressed<'_>> {
    let (before, rest) = line.split_once(" to [")?;
    let (address, rest) = rest.rsplit_once(']')?;
    before.contains("Setup ").then_some((address, before.ends_with("Read"), rest))
}

fn terminal(line: &str) -> Option<Addressed<'_>> {
    let (direction, rest) = line.trim().split_once(" to ")?;
    let (address, rest) = rest.split_once(' ')?;
    (matches!(direction, "write" | "read") && (rest.starts_with("ack") || rest.starts_with("nak")))
        .then_some((address, direction == "read", rest))
}

struct Words {
    times: TimeColumn,
    ascii: bool,
    eight_bit: bool,
}

fn open(input: Input, _: &ReadOptions) -> Result<Opened, ReadError> {
    let text = input.text();
    let setups: Vec<_> = text.lines().filter_map(setup).collect();
    let ascii = setups.iter().any(|setup| i2c_log::is_ascii_radix(setup.0));
    let eight_bit = saleae_i2c::is_eight_bit(
        setups.iter().filter_map(|setup| Some((saleae_byte(setup.0, ascii).ok()?, setup.1))),
    );
    let timing = if setups.is_empty() { Timing::Untimed } else { i2c_log::BYTE_TIMING };
    let (mut info, reader) = i2c_log::open(
        input,
        "Saleae I2C results",
        timing,
        0,
        Words { times: TimeColumn::new(9), ascii, eight_bit },
    )?;
    info.notes.extend(eight_bit.then(|| saleae_i2c::EIGHT_BIT_NOTE.into()));
    Ok((info, reader))
}

impl LogParser for Words {
    fn line(&mut self, line: &str, log: &mut Log) -> Result<(), String> {
        if let Some((address, read, rest)) = terminal(line) {
            log.address(saleae_byte(address, false)? & 0x7F, read, rest.starts_with("ack"));
            let mut bytes =
                rest.split_once("data:").map_or("", |(_, bytes)| bytes).split_whitespace();
            return bytes
                .try_for_each(|byte| saleae_byte(byte, false).map(|byte| log.byte(byte, true)));
        }
        let mut columns = line.splitn(3, ',').map(str::trim);
        let (Some(stamp), Some(result)) = (columns.next(), columns.nth(1)) else { return Ok(()) };
        let Some((subject, answer)) = result.rsplit_once(" + ") else { return Ok(()) };
        log.set_time(
            self.times
                .read(stamp.as_bytes())
                .ok_or_else(|| format!("{} is not a time", quoted(stamp)))?,
        )?;
        match setup(result) {
            Some((address, read, _)) => log.address(
                saleae_byte(address, self.ascii)? >> u8::from(self.eight_bit) & 0x7F,
                read,
                answer == "ACK",
            ),
            None => log.byte(saleae_byte(subject, self.ascii)?, answer == "ACK"),
        }
        Ok(())
    }
}
