//! Splits a line of a script into words and strings.

use super::program::Cell;
use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::{take_till1, take_while_m_n},
    character::complete::{char, one_of},
    combinator::{map, map_res, value},
    sequence::preceded,
};

#[derive(Debug)]
pub(super) enum Kind<'a> {
    Word(&'a str),
    /// Each cell with its offset in the line.
    Text(Vec<(usize, Cell)>),
}

#[derive(Debug)]
pub(super) struct Token<'a> {
    /// In bytes from the start of the line.
    pub offset: usize,
    pub kind: Kind<'a>,
}

/// An offset in the line and an error message.
pub(super) type Mistake = (usize, String);

fn escape(text: &str) -> IResult<&str, Cell, ()> {
    let hex = map_res(take_while_m_n(2, 2, |digit: char| digit.is_ascii_hexdigit()), |digits| {
        u8::from_str_radix(digits, 16)
    });
    let escapes = (
        map(preceded(char('x'), hex), Cell::Code),
        map(one_of("\\\""), Cell::Character),
        value(Cell::Any, char('?')),
    );
    preceded(char('\\'), alt(escapes)).parse(text)
}

/// The string that opens at `start`, and what follows it.
fn string(line: &str, start: usize) -> Result<(Kind<'_>, &str), Mistake> {
    let (mut cells, mut rest) = (Vec::new(), &line[start + 1..]);
    loop {
        let offset = line.len() - rest.len();
        if let Some(after) = rest.strip_prefix('"') {
            return Ok((Kind::Text(cells), after));
        } else if let Ok((after, plain)) =
            take_till1::<_, _, ()>(|character| matches!(character, '"' | '\\')).parse(rest)
        {
            if let Some(at) = plain.find(char::is_control) {
                return Err((
                    offset + at,
                    "a string cannot hold a control character: write a code as \\xNN".into(),
                ));
            }
            // Offsets are exact unless accents or kana changed the number of cells.
            let offsets =
                plain.char_indices().map(|(at, _)| offset + at).chain(std::iter::repeat(offset));
            cells.extend(offsets.zip(hd44780_text::cells(plain).map(Cell::Character)));
            rest = after;
        } else if let Ok((after, cell)) = escape(rest) {
            cells.push((offset, cell));
            rest = after;
        } else if rest.is_empty() {
            return Err((start, "this string has no closing quote".into()));
        } else {
            return Err((offset, r#"the escapes are \xNN, \", \\ and \?"#.into()));
        }
    }
}

/// The tokens of a line, and the offset at which its comment or its end is.
pub(super) fn split(line: &str) -> Result<(Vec<Token<'_>>, usize), Mistake> {
    let (mut tokens, mut rest) = (Vec::new(), line);
    loop {
        rest = rest.trim_start();
        let offset = line.len() - rest.len();
        let kind;
        (kind, rest) = match rest.chars().next() {
            None | Some('#') => return Ok((tokens, offset)),
            Some('"') => string(line, offset)?,
            Some('“' | '”' | '„' | '\'') => {
                return Err((offset, "strings take straight double quotes: \"".into()));
            }
            Some('{' | '}') => (Kind::Word(&rest[..1]), &rest[1..]),
            Some(_) => {
                let (word, rest) = rest.split_at(
                    rest.find(|c: char| c.is_whitespace() || "\"#{}".contains(c))
                        .unwrap_or(rest.len()),
                );
                (Kind::Word(word), rest)
            }
        };
        tokens.push(Token { offset, kind });
    }
}
