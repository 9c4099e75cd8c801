//! The declarations of a VCD.

use super::identifiers::Identifiers;
use crate::{
    parse::{
        ReadError,
        design::{Design, Driver},
        lines::Lines,
        number,
    },
    printable::quoted,
};
use nom::{
    IResult, Parser,
    character::complete::{alpha1, char, i32 as integer, space0, u32 as count},
    combinator::{all_consuming, opt},
    sequence::{preceded, terminated},
};

/// Scopes and variables, and the bytes of their names. Together these bound the memory.
const MAX_DECLARATIONS: usize = 1 << 20;
const MAX_NAMES: usize = 32 << 20;
const MAX_DEPTH: u16 = 256;
/// Longer words, and the words of a command beyond this many, are not needed.
const MAX_KEPT: usize = 256;

/// A number of units, and the power of ten that turns the unit into nanoseconds.
pub(super) type Timescale = (u32, i32);

pub(super) struct Header {
    pub design: Design,
    pub identifiers: Identifiers,
    pub timescale: Option<Timescale>,
    /// The sample rate, which sigrok states in a comment.
    pub rate: Option<f64>,
}

/// The name and the indices of `data[7:4]` or `data[7]`.
fn split_range(text: &str) -> Option<(&str, (i32, i32))> {
    let (name, range) = text.rsplit_once('[')?;
    let indices = terminated((integer, opt(preceded(char(':'), integer))), char(']'));
    let parsed: IResult<_, _, ()> = all_consuming(indices).parse(range);
    let (most, least) = parsed.ok()?.1;
    Some((name, (most, least.unwrap_or(most))))
}

fn timescale(text: &str) -> Option<Timescale> {
    let parsed: IResult<_, _, ()> = (count, space0, alpha1).parse(text);
    let ("", (units @ 1..=1_000_000, _, unit)) = parsed.ok()? else { return None };
    Some((units, number::unit_exponent(unit)?))
}

/// Returns the next word and its length in the buffer, without consuming it.
fn peek(lines: &mut Lines) -> Result<(String, usize), ReadError> {
    loop {
        let text = lines.words(u8::is_ascii_whitespace)?;
        let length = text.iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
        match text.len() - text.trim_ascii_start().len() {
            _ if text.is_empty() => {
                return Err(lines.error_at(0, "the file is cut short before $enddefinitions"));
            }
            0 => {
                return Ok((String::from_utf8_lossy(&text[..length.min(MAX_KEPT)]).into(), length));
            }
            spaces => lines.skip(spaces),
        }
    }
}

/// The words up to `$end`, and the full length of all but the first.
fn operands(lines: &mut Lines) -> Result<(Vec<String>, usize), ReadError> {
    let (mut words, mut total) = (Vec::new(), 0);
    loop {
        let (word, length) = peek(lines)?;
        lines.skip(length);
        if word == "$end" {
            return Ok((words, total));
        }
        total += if words.is_empty() { 0 } else { length };
        words.extend((words.len() < MAX_KEPT).then_some(word));
    }
}

impl Header {
    /// Applies a header command. The error says what its operands should be.
    fn command(&mut self, keyword: &str, words: &[String]) -> Result<(), &'static str> {
        match (keyword, words) {
            ("$timescale", _) => {
                self.timescale = Some(timescale(&words.join(" ")).ok_or("a timescale")?)
            }
            ("$comment", [first, ..]) if first == "Acquisition" => {
                let text = words.join(" ");
                self.rate = text.rsplit_once(" at ").and_then(|(_, rate)| number::rate(rate));
            }
            ("$scope", _)
                if self.design.enter(words.last().map_or("", |name| name)) > MAX_DEPTH =>
            {
                return Err("within the limit of 256 nested scopes");
            }
            ("$upscope", _) => self.design.leave(),
            ("$var", [kind, width, code, name @ ..]) if !name.is_empty() => {
                let width = width.parse().map_err(|_| "a variable with a width")?;
                let signal = self.identifiers.declare(code.as_bytes());
                let driver = match kind.as_str() {
                    "real" | "realtime" | "string" | "event" | "parameter" => return Ok(()),
                    _ if width == 0 => return Ok(()),
                    "reg" | "integer" => Driver::Statements,
                    _ => Driver::Connection,
                };
                let full = name.join(" ").replace(" [", "[");
                // `mem[3]` may be a word of a memory, and not a bit.
                let split = split_range(&full).filter(|own| width == 1 || own.1.0 != own.1.1);
                let (name, range) =
                    split.map_or((&*full, None), |(name, range)| (name, Some(range)));
                self.design.declare(signal, name, width, range, driver);
            }
            ("$var", _) => return Err("a type, a width, an identifier and a name"),
            _ => {}
        }
        Ok(())
    }

    /// Reads up to `$enddefinitions`, or without that up to the first time or value.
    pub fn read(lines: &mut Lines) -> Result<Self, ReadError> {
        let (design, identifiers) = (Design::new(), Identifiers::default());
        let mut header = Self { design, identifiers, timescale: None, rate: None };
        let (mut declarations, mut names, mut started) = (0, 0, false);
        loop {
            let (keyword, length) = peek(lines)?;
            let starts_body =
                keyword.starts_with(['#', '0', '1', 'b', 'x']) || keyword == "$dumpvars";
            if starts_body && header.identifiers.count() > 0 {
                return Ok(header);
            }
            lines.skip(length);
            match (keyword.starts_with('$'), started) {
                (true, _) => started = true,
                (false, false) => continue,
                (false, true) => {
                    let cause = format!("expected a $ keyword, found {}", quoted(keyword));
                    return Err(lines.error_at(0, cause));
                }
            }
            let (words, length) = operands(lines)?;
            if keyword == "$enddefinitions" {
                return Ok(header);
            }
            if keyword == "$var" || keyword == "$scope" {
                declarations += 1;
                names += length;
            }
            if declarations > MAX_DECLARATIONS || names > MAX_NAMES {
                let cause = "more than the limit of 1,048,576 declarations, or 32 MiB of their names: dump only the scope of the display's ports";
                return Err(lines.error_at(0, cause));
            }
            header.command(&keyword, &words).map_err(|what| {
                lines.error_at(0, format!("{} is not {what}", quoted(words.join(" "))))
            })?;
        }
    }
}
