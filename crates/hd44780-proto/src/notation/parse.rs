use crate::{Instruction, Register, Transfer, dialect::Word};
use core::{fmt, str::FromStr};
use nom::{
    Parser,
    branch::alt,
    bytes::complete::{tag_no_case, take_till1},
    character::complete::{hex_digit1, space0, u8 as decimal},
    combinator::{all_consuming, map_res},
    sequence::preceded,
};

/// A syntax error in the text notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NotationError {
    /// The byte offset of the offending word.
    pub offset: usize,
    /// What was expected at that offset.
    pub expected: &'static str,
}

impl fmt::Display for NotationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "expected {} at offset {}", self.expected, self.offset)
    }
}

impl core::error::Error for NotationError {}

fn number(word: &str) -> Option<u8> {
    let hex = map_res(preceded(tag_no_case("0x"), hex_digit1), |hex| u8::from_str_radix(hex, 16));
    let parsed: nom::IResult<_, _, ()> = all_consuming(alt((hex, decimal))).parse(word);
    parsed.ok().map(|(_, value)| value)
}

struct Words<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Words<'a> {
    /// Consumes the next word if `read` accepts it.
    fn take<T>(&mut self, read: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let word: nom::IResult<_, _, ()> =
            preceded(space0, take_till1(char::is_whitespace)).parse(self.rest);
        let (rest, word) = word.ok()?;
        let value = read(word)?;
        self.rest = rest;
        Some(value)
    }

    fn error(&self, expected: &'static str) -> NotationError {
        NotationError { offset: self.text.len() - self.rest.trim_start().len(), expected }
    }

    /// The index of the next word among `choices`.
    fn one_of(&mut self, choices: &[&str]) -> Option<u8> {
        let find = |word: &str| choices.iter().position(|choice| choice.eq_ignore_ascii_case(word));
        self.take(find).map(|index| index as u8)
    }

    fn bit(&mut self, words: [&str; 2], expected: &'static str) -> Result<u8, NotationError> {
        self.one_of(&words).ok_or_else(|| self.error(expected))
    }

    fn flag(&mut self, word: &str) -> u8 {
        self.one_of(&[word]).is_some().into()
    }

    fn number(&mut self, most: u8, expected: &'static str) -> Result<u8, NotationError> {
        self.take(|word| number(word).filter(|&value| value <= most))
            .ok_or_else(|| self.error(expected))
    }

    fn at_end(&self) -> bool {
        self.rest.trim().is_empty()
    }

    /// Parses the fields of an extended instruction, in any order. Omitted fields are zero.
    fn fields(&mut self, word: &Word) -> Result<Transfer, NotationError> {
        let (mut transfer, mut given) = (word.opcode, 0);
        while !self.at_end() {
            let field = |text: &str| {
                let (name, value) = text.split_once('=').unwrap_or(("", text));
                let &(_, mask) =
                    word.fields.iter().find(|field| field.0.eq_ignore_ascii_case(name))?;
                let fits =
                    |&value: &u8| value <= mask >> mask.trailing_zeros() && given & mask == 0;
                Some((mask, number(value).filter(fits)? << mask.trailing_zeros()))
            };
            let (mask, bits) = self
                .take(field)
                .ok_or_else(|| self.error("one of its fields, once, with a value that fits"))?;
            (transfer.byte, given) = (transfer.byte | bits, given | mask);
        }
        match word.fields {
            [("", _)] if given == 0 => Err(self.error("a number")),
            _ => Ok(transfer),
        }
    }

    fn transfer(&mut self) -> Result<Transfer, NotationError> {
        const KEYWORDS: [&str; 14] = [
            "nop", "clear", "home", "entry", "display", "move", "shift", "function", "cgram",
            "goto", "command", "write", "read", "status",
        ];
        const BYTE: &str = "a byte from 0x00 to 0xFF";
        const SIDE: &str = "left or right";
        if let Some(word) = self.take(Word::named) {
            return self.fields(word);
        }
        let keyword = self.one_of(&KEYWORDS).ok_or_else(|| self.error("an instruction"))?;
        Ok(Transfer::instruction(match KEYWORDS[usize::from(keyword)] {
            "nop" => 0x00,
            "clear" => 0x01,
            "home" => 0x02,
            "entry" => {
                let increment = self.bit(["decrement", "increment"], "increment or decrement")?;
                0x04 | increment << 1 | self.flag("shift")
            }
            "display" => {
                let on = self.bit(["off", "on"], "on or off")?;
                0x08 | on << 2 | self.flag("cursor") << 1 | self.flag("blink")
            }
            "move" => 0x10 | self.bit(["left", "right"], SIDE)? << 2,
            "shift" => 0x18 | self.bit(["left", "right"], SIDE)? << 2,
            "function" => {
                0x20 | self.bit(["4-bit", "8-bit"], "4-bit or 8-bit")? << 4
                    | self.bit(["1-line", "2-line"], "1-line or 2-line")? << 3
                    | self.one_of(&["5x8", "5x10"]).unwrap_or(0) << 2
            }
            "cgram" => 0x40 | self.number(0x3F, "an address from 0x00 to 0x3F")?,
            "goto" => 0x80 | self.number(0x7F, "an address from 0x00 to 0x7F")?,
            "command" => self.number(0xFF, BYTE)?,
            "write" => return self.number(0xFF, BYTE).map(Transfer::data),
            "read" => {
                let byte = if self.at_end() { 0 } else { self.number(0xFF, BYTE)? };
                return Ok(Transfer::read(Register::Data, byte));
            }
            _ => {
                let mut byte = 0;
                if !self.at_end() {
                    byte = self.bit(["ready", "busy"], "busy or ready")? << 7;
                }
                if !self.at_end() {
                    byte |= self.number(0x7F, "an address from 0x00 to 0x7F")?;
                }
                return Ok(Transfer::read(Register::Instruction, byte));
            }
        }))
    }
}

/// Parses one instruction of the text notation. Values omitted from a `read` or `status` are zero.
impl FromStr for Transfer {
    type Err = NotationError;

    fn from_str(text: &str) -> Result<Self, NotationError> {
        let mut words = Words { text, rest: text };
        let mut transfer = words.transfer()?;
        let mask = transfer.dont_care_mask();
        let spare = |word: &str| {
            number(word.strip_prefix("spare=")?).filter(|bits| mask != 0 && bits & !mask == 0)
        };
        transfer.byte |= words.take(spare).unwrap_or(0);
        if words.at_end() { Ok(transfer) } else { Err(words.error("the end of the instruction")) }
    }
}

/// Parses one instruction of the text notation.
impl FromStr for Instruction {
    type Err = NotationError;

    fn from_str(text: &str) -> Result<Self, NotationError> {
        text.parse().map(Transfer::decode)
    }
}
