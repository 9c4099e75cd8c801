//! The Bus Pirate's I2C sniffer: `[0x4E+0x0C+]`, with no times and often no line ends.

use crate::{
    parse::{
        Batch, Flow, Info, ReadError, Reader, Timing, i2c_log::Log, lines::Lines, reader::Format,
    },
    stage::I2cKind,
};
use nom::{
    IResult, Parser,
    bytes::complete::{tag, take},
    character::complete::one_of,
    combinator::map_opt,
    sequence::preceded,
};

pub(super) const FORMAT: Format = Format {
    recognise: |input| {
        memchr::memmem::find_iter(&input.head, b"[0x").any(|at| byte(&input.head[at + 1..]).is_ok())
    },
    open: |input, _| {
        let sniffer = Sniffer {
            lines: Lines::new(input.stream),
            log: Log::default(),
            open: false,
            unstopped: None,
        };
        Ok((Info::new("Bus Pirate log", Vec::new(), Timing::Untimed), Box::new(sniffer)))
    },
};

/// A byte and whether it was acknowledged.
fn byte(text: &[u8]) -> IResult<&[u8], (u8, bool), ()> {
    let hex =
        map_opt(take(2usize), |digits| u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok());
    (preceded(tag("0x"), hex), one_of("+-").map(|sign| sign == '+')).parse(text)
}

struct Sniffer {
    lines: Lines,
    log: Log,
    /// Between a start and a stop.
    open: bool,
    /// The line of the last start, unless a stop has followed it.
    unstopped: Option<u64>,
}

impl Reader for Sniffer {
    fn read(&mut self, batch: &mut Batch) -> Result<Flow, ReadError> {
        let mut line = self.lines.number + 1;
        let text = self.lines.words(|byte| b"[]+-\n".contains(byte))?;
        let (mut rest, log) = (text, &mut self.log);
        while let [first, after @ ..] = rest {
            if let Ok((after, (value, acked))) = byte(rest) {
                match log.target {
                    None if self.open => log.address(value >> 1, value & 1 != 0, acked),
                    _ if self.open => log.byte(value, acked),
                    _ => log.push(I2cKind::Broken),
                }
                rest = after;
                continue;
            }
            // A terminal's escape sequence is no start.
            if let Some(after) = rest.strip_prefix(b"\x1B[").filter(|_| !self.open) {
                rest = after;
                continue;
            }
            line += u64::from(*first == b'\n');
            self.unstopped.take_if(|_| *first == b']');
            match first {
                b'[' => (self.open, self.unstopped, log.target) = (true, Some(line), None),
                b']' if self.open => self.open = false,
                // Prompts lie between transactions. Anything else is a sign that bytes were lost,
                // as happens when the serial line cannot keep up.
                other if other.is_ascii_whitespace() || (!self.open && *other != b']') => {}
                _ => {
                    log.push(I2cKind::Broken);
                    (self.open, log.target) = (false, None);
                }
            }
            rest = after;
        }
        let length = text.len();
        self.lines.skip(length);
        batch.i2c.append(&mut self.log.events);
        match (length, self.unstopped) {
            (0, None) => Ok(Flow::Done),
            (0, Some(line)) => {
                Err(ReadError::line(line, "the log is cut short within a transaction"))
            }
            _ => Ok(Flow::More),
        }
    }
}
