//! Finds the rows of column names and units among the rows of settings at the top of a table.

use super::cell;
use crate::{
    names::role,
    parse::{ReadError, number, table},
    printable::quoted,
};

/// The names are at most this many rows of settings above the values.
const NEAR: usize = 32;

#[derive(Default)]
pub(super) struct Headings {
    /// Empty where the table has none.
    pub names: Vec<String>,
    pub units: Vec<String>,
    /// Each column's volts per unit, where the settings give them.
    pub scales: Vec<Option<f32>>,
}

/// The volts per unit for a heading such as `Volt`, `CH1 (mV)` or Rigol's `CH1V`.
pub(super) fn volts_in(heading: &str) -> Option<f32> {
    let words = heading.split(|own: char| !own.is_alphabetic()).map(str::to_lowercase);
    let units = words.filter_map(|word| match word.as_str() {
        "v" | "volt" | "volts" | "voltage" => Some(1.0),
        "mv" | "millivolts" => Some(1e-3),
        _ => None,
    });
    units.reduce(f32::min)
}

pub(super) fn first_word(heading: &str) -> String {
    let word = heading.split(|own: char| !own.is_alphabetic()).find(|word| !word.is_empty());
    word.unwrap_or_default().to_lowercase()
}

pub(super) fn is_unit(cell: &str) -> bool {
    let word = cell.trim_matches(['(', ')', '[', ']', ' ']).to_lowercase();
    let others = ["sequence", "counter", "value", "logic", "v", "volt", "volts", "mv"];
    others.contains(&word.as_str()) || number::unit_exponent(&word).is_some()
}

/// Whether a row has one text in all columns but the first, so that it cannot name them.
fn is_uniform(row: &[String]) -> bool {
    let filled: Vec<_> = row.iter().filter(|cell| !cell.is_empty()).collect();
    filled.len() > 2 && filled[1..].iter().all(|&cell| cell == filled[1])
}

/// Whether a row gives the columns' units or kinds, with their names in a row above.
fn is_units(row: &[String]) -> bool {
    let filled: Vec<_> = row.iter().filter(|cell| !cell.is_empty()).collect();
    // Rigol puts its first time and its increment here.
    let fitting =
        filled.iter().filter(|cell| is_unit(cell) || cell::is_time(cell) || **cell == "-").count();
    let is_bracketed = filled.iter().any(|cell| is_unit(cell) && cell.starts_with(['(', '[']));
    (is_uniform(row) && !has_measurements(row))
        || is_bracketed
        || (filled.iter().any(|cell| is_unit(cell)) && fitting * 2 > filled.len())
}

/// Whether a row starts like `Inverted =`.
fn has_key(row: &[String]) -> bool {
    row[0].trim_end().ends_with(['=', ':'])
}

fn has_measurements(row: &[String]) -> bool {
    let is_number =
        |cell: &String| cell.contains('.') && (cell::is_time(cell) || cell::has_volts(cell));
    row[1..].iter().any(|cell| is_number(cell) || cell.contains(':'))
}

fn is_of_times(heading: &str) -> bool {
    let word = first_word(heading);
    let is_named = word.starts_with("time") || ["t", "x", "sample", "index"].contains(&&*word);
    (is_named || table::unit_of(heading).is_some()) && !heading.contains([':', '='])
}

/// Whether a row heads a column of times, or names channels as an instrument or its user would.
fn looks_like_names(row: &[String]) -> bool {
    let is_channel = |cell: &String| {
        let is_input = ["ch", "chan", "channel"].contains(&&*first_word(cell));
        (is_input && !cell.contains(':')) || role(cell).is_some()
    };
    row.iter().take(2).any(|cell| is_of_times(cell)) || row[1..].iter().any(is_channel)
}

/// The cells of a comment that is really the heading: Owon's `#,Time(ms),CH1(mV)`, whose first column
/// is called `#`, or NumPy's `# time,E,RS`.
fn commented_heading(mut row: Vec<String>, width: usize) -> Option<Vec<String>> {
    let first = row.first()?.strip_prefix('#')?.trim().to_owned();
    let is_heading = row.len() == width && (first.is_empty() || is_of_times(&first));
    if !first.is_empty() {
        row[0] = first;
    }
    is_heading.then_some(row)
}

/// Searches upwards for the headings from the first row of values, which is `width` columns wide.
pub(super) fn find(
    preamble: &[String],
    width: usize,
    cells: impl Fn(&str) -> Vec<String>,
) -> Result<Headings, ReadError> {
    let label = |(index, line): (usize, &String)| match cell::is_comment(line.as_bytes()) {
        true => Some((index, commented_heading(cells(line), width)?)),
        false => Some((index, cells(line))),
    };
    let labels = preamble.iter().enumerate().rev().filter_map(label);
    let mut labels = labels.filter(|(_, row)| row.len() > 1 || is_units(row));
    let Some((index, last)) = labels.next() else { return Ok(Headings::default()) };
    if last.len() > 3 && last[1..].iter().all(|name| name == "0" || name == "1") {
        let cause = format!("{} is not a time", quoted(&last[0]));
        return Err(ReadError::line(index as u64 + 1, cause));
    }
    let above: Vec<_> = labels.map(|label| label.1).take(NEAR).collect();
    let may_name = |row: &&Vec<String>| {
        let fits =
            if is_units(&last) { row.len() >= last.len().max(2) } else { row.len() == width };
        fits && !is_uniform(row) && !has_measurements(row)
    };
    let likely_names = above.iter().filter(may_name).find(|row| looks_like_names(row));
    let next = above.first().filter(may_name).filter(|row| !has_key(row));
    let (names, units) = match likely_names.or(next) {
        Some(names) if is_units(&last) => (names.clone(), last),
        _ if looks_like_names(&last) && !has_key(&last) => (last, Vec::new()),
        _ => (
            likely_names.cloned().or((!has_key(&last)).then_some(last)).unwrap_or_default(),
            Vec::new(),
        ),
    };
    Ok(Headings { names, units, scales: Vec::new() })
}
