//! `cargo xtask unicode`: the tables of `hd44780-text`, from the Unicode Character Database as the
//! `unicode-rs` crates hold it. The text crate's `class.rs` and `compose.rs` describe the formats.

use crate::root;
use std::{collections::BTreeMap, fmt::Display, ops::RangeInclusive, path::PathBuf};
use unicode_normalization::char::{compose, decompose_canonical};
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

/// The Latin, Greek and Cyrillic blocks, and the letterlike symbols for `Å`.
const ALPHABETS: [RangeInclusive<char>; 3] =
    ['\u{C0}'..='\u{4FF}', '\u{1E00}'..='\u{1FFF}', '\u{2100}'..='\u{214F}'];
const FIRST_MARK: u32 = 0x300;
/// The mark that no letter has, which announces a gap.
const GAP: u8 = 31;

/// In the order of the text crate's.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Invisible,
    Mark,
    Space,
    Dash,
}

fn class(character: char) -> Option<Class> {
    use GeneralCategory::*;
    match (character, character.general_category()) {
        // The grapheme joiner and the variation selectors are marks that are not meant to be seen.
        ('\u{34F}' | '\u{FE00}'..='\u{FE0F}' | '\u{E0100}'..='\u{E01EF}', _)
        | (_, Control | Format | LineSeparator | ParagraphSeparator) => Some(Class::Invisible),
        (_, NonspacingMark | SpacingMark | EnclosingMark) => Some(Class::Mark),
        (' ' | '-', _) => None,
        (_, SpaceSeparator) => Some(Class::Space),
        ('−', _) | (_, DashPunctuation) => Some(Class::Dash),
        _ => None,
    }
}

fn push_number(table: &mut Vec<u8>, number: u32) {
    let higher = (1..5).rev().map(|group| number >> (7 * group)).filter(|&part| part != 0);
    table.extend(higher.map(|part| part as u8 | 0x80));
    table.push(number as u8 & 0x7F);
}

/// A run goes on over code points that are not assigned, which saves space.
fn classes() -> Vec<u8> {
    let (mut runs, mut open) = (Vec::<(u32, u32, Class)>::new(), false);
    for character in
        (char::MIN..=char::MAX).filter(|c| c.general_category() != GeneralCategory::Unassigned)
    {
        let (code, class) = (u32::from(character), class(character));
        match (runs.last_mut(), class) {
            (Some((_, end, last)), Some(class)) if open && *last == class => *end = code + 1,
            (_, Some(class)) => runs.push((code, code + 1, class)),
            _ => {}
        }
        open = class.is_some();
    }
    let (mut table, mut at) = (Vec::new(), 0);
    for (start, end, class) in runs {
        push_number(&mut table, start - at);
        push_number(&mut table, (end - start) * 4 + class as u32);
        at = end;
    }
    table
}

/// A letter's last mark, and the letter that the rest makes.
fn split(letter: char) -> Option<(char, char)> {
    let mut parts = Vec::new();
    decompose_canonical(letter, |part| parts.push(part));
    let (&mark, rest) = parts.split_last()?;
    let base = rest.iter().copied().map(Some).reduce(|base, mark| compose(base?, mark?))??;
    base.is_alphabetic().then_some((base, mark))
}

struct Letters {
    marks: Vec<u8>,
    base_steps: Vec<i8>,
    table: Vec<u8>,
}

fn letters() -> Letters {
    let letters: Vec<(u32, u32, u8)> = (ALPHABETS.into_iter().flatten())
        .filter_map(|letter| {
            let (base, mark) = split(letter)?;
            Some((letter.into(), base.into(), u8::try_from(u32::from(mark) - FIRST_MARK).ok()?))
        })
        .collect();
    let mut marks: Vec<u8> = letters.iter().map(|&(.., mark)| mark).collect();
    marks.sort_unstable();
    marks.dedup();
    assert!(marks.len() <= GAP.into(), "the marks no longer fit five bits");

    let step = |from: u32, to: u32| i8::try_from(i64::from(to) - i64::from(from)).ok();
    let mut counts = BTreeMap::<i8, usize>::new();
    for step in letters.windows(2).filter_map(|pair| step(pair[0].1, pair[1].1)) {
        *counts.entry(step).or_default() += 1;
    }
    let mut base_steps: Vec<i8> = counts.keys().copied().collect();
    base_steps.sort_by_key(|step| std::cmp::Reverse(counts[step]));
    base_steps.truncate(7);

    let (mut table, mut next, mut last_base) = (Vec::new(), 0, 0);
    for (letter, base, mark) in letters {
        if letter != next {
            table.push(GAP);
            push_number(&mut table, letter - next);
        }
        let listed = base_steps.iter().position(|&listed| Some(listed) == step(last_base, base));
        table.push((listed.unwrap_or(7) * 32 + marks.partition_point(|&known| known < mark)) as u8);
        if listed.is_none() {
            push_number(&mut table, base);
        }
        (next, last_base) = (letter + 1, base);
    }
    Letters { marks, base_steps, table }
}

fn array<T: Display>(name: &str, values: &[T]) -> String {
    let row = |row: &[T]| row.iter().map(|value| format!(" {value:>3},")).collect::<String>();
    let rows: String = values.chunks(19).map(|values| format!("   {}\n", row(values))).collect();
    let (element, length) = (std::any::type_name::<T>(), values.len());
    format!("\n#[rustfmt::skip]\npub(super) static {name}: [{element}; {length}] = [\n{rows}];\n")
}

/// The file that the tables are kept in.
pub fn path() -> PathBuf {
    root().join("crates/hd44780-text/src/unicode/tables.rs")
}

/// The text of that file.
pub fn source() -> String {
    let ((major, minor, _), letters) = (unicode_properties::UNICODE_VERSION, letters());
    [
        format!(
            "//! Written by `cargo xtask unicode` from the Unicode Character Database {major}.{minor},\n\
             //! © Unicode, Inc., under the Unicode License v3.\n"
        ),
        array("CLASSES", &classes()),
        array("MARKS", &letters.marks),
        array("BASE_STEPS", &letters.base_steps),
        array("LETTERS", &letters.table),
    ]
    .concat()
}

/// Runs the task.
pub fn write() -> anyhow::Result<()> {
    Ok(std::fs::write(path(), source())?)
}
