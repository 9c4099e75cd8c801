//! Parses user-defined custom characters, from an option or a file.
//!
//! An entry is a character, `=`, and seven or eight rows, which may continue on further lines. A row
//! is five dots such as `.#.#.`, or a number such as `10`, `0x0A`, `0b01010` or Arduino's `B01010`.

use crate::terminal::file_name;
use anyhow::{Context, anyhow, ensure};
use hd44780_text::Glyph;
use std::{fs::File, io::Read, path::Path};

const LARGEST_FILE: u64 = 1 << 20;
/// The most custom characters that a `Screen` can tell apart.
const MOST_GLYPHS: usize = 4_000;
const EXAMPLE: &str = "♡=0,10,21,17,10,4,0";

/// A line number and an error message.
type Mistake = (usize, String);

/// If the line starts an entry, returns the entry's character and the rest of the line.
fn heading(line: &str) -> Option<(char, &str)> {
    let mut characters = line.chars();
    let character = characters.next()?;
    // Keyboards add a variation selector to some emoji.
    let rest = characters.as_str().trim_start_matches(['\u{FE0E}', '\u{FE0F}']);
    Some((character, rest.trim_start().strip_prefix('=')?))
}

fn row(word: &str) -> Result<u8, String> {
    let lower = word.to_ascii_lowercase();
    let (digits, radix) =
        match (lower.strip_prefix("0x"), lower.strip_prefix("0b").or(lower.strip_prefix('b'))) {
            (Some(hex), _) => (hex.to_owned(), 16),
            (_, Some(binary)) => (binary.to_owned(), 2),
            _ if word.len() == 5 && word.chars().all(|dot| "#.".contains(dot)) => {
                (word.replace('#', "1").replace('.', "0"), 2)
            }
            _ if word.len() > 1 && word.starts_with('0') => {
                return Err(format!(
                    "`{word}` could be in any base: write 0x or 0b before it, or no zero"
                ));
            }
            _ => (lower, 10),
        };
    u8::from_str_radix(&digits, radix).ok().filter(|&dots| dots < 32).ok_or_else(|| {
        format!("`{word}` is no row of a glyph: expected five dots such as .#.#., or a number up to 31 or 0x1F")
    })
}

fn parse(text: &str) -> Result<Vec<Glyph>, Mistake> {
    let mut entries: Vec<(usize, char, Vec<u8>)> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let mut rest = line.split("//").next().unwrap_or_default().trim();
        if let Some((character, rows)) = heading(rest) {
            if let Some((first, ..)) = entries.iter().find(|entry| entry.1 == character) {
                return Err((
                    number,
                    format!("`{character}` has a glyph already, in line {first}"),
                ));
            }
            entries.push((number, character, Vec::new()));
            rest = rows;
        }
        let is_gap = |character: char| character.is_whitespace() || ",{};".contains(character);
        for word in rest.split(is_gap).filter(|word| !word.is_empty()) {
            let no_heading = || (number, format!("expected one character and =, as in {EXAMPLE}"));
            let (.., rows) =
                entries.last_mut().filter(|_| !rest.contains('=')).ok_or_else(no_heading)?;
            rows.push(row(word).map_err(|cause| (number, cause))?);
        }
        if entries.len() > MOST_GLYPHS {
            return Err((number, format!("there are more than {MOST_GLYPHS} glyphs")));
        }
    }
    let glyph = |(number, character, rows): (usize, char, Vec<u8>)| match rows[..] {
        [a, b, c, d, e, f, g] => Ok(Glyph::from_rows(character, [a, b, c, d, e, f, g])),
        [a, b, c, d, e, f, g, h] => Ok(Glyph::from_rows(character, [a, b, c, d, e, f, g, h])),
        _ => Err((number, format!("`{character}` has {} rows, and needs 7 or 8", rows.len()))),
    };
    entries.into_iter().map(glyph).collect()
}

/// Parses the value of `--glyph`.
pub fn one(text: &str) -> Result<Glyph, String> {
    match parse(text).map_err(|(_, cause)| cause)?[..] {
        [glyph] => Ok(glyph),
        _ => Err(format!("expected one character and its rows, as in {EXAMPLE}")),
    }
}

pub fn read(path: &Path) -> anyhow::Result<Vec<Glyph>> {
    let (name, mut bytes) = (file_name(path), Vec::new());
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        .context(name.clone())?;
    ensure!(bytes.len() as u64 <= LARGEST_FILE, "{name}: a file of glyphs has at most 1 MiB");
    let (text, _, is_damaged) = encoding_rs::UTF_8.decode(&bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let damaged_line =
        text.lines().position(|line| is_damaged && line.contains(char::REPLACEMENT_CHARACTER));
    let glyphs = match damaged_line {
        Some(index) => Err((index + 1, "this line is not UTF-8: save the file as UTF-8".into())),
        None => parse(&text),
    };
    let glyphs = glyphs.map_err(|(line, cause)| anyhow!("{name}:{line}: {cause}"))?;
    ensure!(!glyphs.is_empty(), "{name}: there is no glyph in it, such as {EXAMPLE}");
    Ok(glyphs)
}
