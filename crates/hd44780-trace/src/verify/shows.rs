use super::{
    Mismatch, Verdict,
    screen::{cell_shows, rows_of, rows_wanted},
    steps::Steps,
};
use crate::{Decoder, Error, script::program::Cell};
use hd44780_text::Glass;

/// The most cells of the text that match in one place, with its lines below each other.
fn best_match(glass: &Glass<'_>, lines: &[Vec<Cell>]) -> usize {
    let geometry = glass.geometry();
    let from = |line: &[Cell], start: usize| {
        let columns = usize::from(geometry.columns());
        let places = (start..geometry.cells())
            .map(|place| ((place % columns) as u8, (place / columns) as u8));
        line.iter()
            .zip(places)
            .take_while(|&(&cell, (column, row))| cell_shows(glass, column, row, cell))
            .count()
    };
    let columns = usize::from(geometry.columns());
    let in_row = |(line, row): (&Vec<Cell>, usize)| {
        (row * columns..(row + 1) * columns).map(|start| from(line, start)).max().unwrap_or(0)
    };
    (0..usize::from(geometry.rows()))
        .map(|top| lines.iter().zip(top..).map(in_row).sum())
        .max()
        .unwrap_or(0)
}

/// Whether the text was visible at some moment. It may run on from the end of one row into the next;
/// after a newline, it goes on anywhere in the row below.
pub fn shows(decoder: &mut Decoder, text: &str) -> Result<Verdict, Error> {
    let lines: Vec<Vec<Cell>> =
        text.lines().map(|line| hd44780_text::cells(line).map(Cell::Character).collect()).collect();
    if text.trim().is_empty() || lines.iter().all(Vec::is_empty) {
        return Err(Error::Options("the text to look for is empty".into()));
    }
    let (length, shown) = (lines.iter().map(Vec::len).sum::<usize>(), crate::printable(text));
    let (mut steps, mut closest) = (Steps::new(decoder, false, false), None);
    while let Some(seen) = steps.next()? {
        let glass = steps.decoder.glass();
        let matched = best_match(&glass, &lines);
        if matched == length {
            let when = steps.time(Some(seen)).map_or(String::new(), |time| format!(" at {time}"));
            // A damaged file must not pass, wherever the damage is.
            while steps.next()?.is_some() {}
            return Ok(Verdict::Match(format!("\"{shown}\" is visible{when}")));
        }
        if closest.as_ref().is_none_or(|(best, _, _)| matched >= *best) {
            closest = Some((matched, steps.time(Some(seen)), steps.decoder.module().clone()));
        }
    }
    let (_, time, module) = closest.unwrap_or_else(|| (0, None, steps.decoder.module().clone()));
    let glass =
        Glass::new(module.controllers(), steps.decoder.geometry(), steps.decoder.options().rom);
    Ok(Verdict::Mismatch(Box::new(Mismatch {
        time,
        expected: format!("\"{shown}\" on the glass"),
        found: "it is never visible; this screen comes closest".into(),
        expected_screen: rows_wanted(&lines, &glass),
        found_screen: rows_of(&glass),
        ..Mismatch::default()
    })))
}
