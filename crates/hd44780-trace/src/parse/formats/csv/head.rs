//! The top of a table: its comments and settings, its names and units, and its first rows.

use super::{
    cell,
    headings::{self, Headings, is_unit, volts_in},
    instek,
    settings::Settings,
};
use crate::parse::{ReadError, number, table};

/// Rows that decide what each column holds.
const SAMPLED_ROWS: usize = 2_000;
/// Older Tektronix and Siglent scopes put their settings into this many columns before the samples.
const SETTINGS: usize = 3;

pub(super) struct Head {
    /// The lines before the first row of values.
    pub preamble: Vec<String>,
    pub delimiter: u8,
    pub headings: Headings,
    pub rows: Vec<Vec<String>>,
    pub settings: Settings,
}

/// Splits a row into cells, and blanks the first `indent` of them.
fn cells(row: &str, delimiter: u8, indent: usize) -> Vec<String> {
    let mut cells = table::strings(row.as_bytes(), delimiter);
    cells.iter_mut().take(indent).for_each(String::clear);
    cells
}

/// Splits a row if it holds values, with at least `fewest` numbers.
fn values(row: &str, delimiter: u8, indent: usize, fewest: usize) -> Option<Vec<String>> {
    let fields = Some(row)
        .filter(|row| row.contains(char::from(delimiter)))
        .map(|row| cells(row, delimiter, indent))?;
    let mut filled = fields.iter().filter(|field| !field.is_empty());
    let is_value =
        |field: &&String| cell::is_level(field) || cell::is_time(field) || cell::has_volts(field);
    let numbers =
        filled.clone().filter(|field| is_value(field) || number::unsigned(field).is_some()).count();
    // A header of channels called 0, 1, 2 has numbers too, but starts with a word.
    let has_units = indent == 0 && fields.iter().any(|field| field.len() > 1 && is_unit(field));
    (numbers >= fewest && !has_units && filled.next().is_some_and(|first| is_value(&first)))
        .then_some(fields)
}

impl Head {
    /// `None` if the text is no table.
    pub fn find(text: &str) -> Option<Result<Self, ReadError>> {
        let lines: Vec<&str> = text.split('\n').collect();
        let has_settings = |delimiter| {
            let first = cells(lines[0], delimiter, 0);
            first.len() > SETTINGS + 1 && first[0].eq_ignore_ascii_case("Record Length")
        };
        let indent = SETTINGS * usize::from(table::DELIMITERS.into_iter().any(has_settings));
        let is_instek = text.contains(instek::MARK) && text.contains("Memory Length");
        let values = |row, delimiter| values(row, delimiter, indent, if is_instek { 1 } else { 2 });
        let (mut first, delimiter) = lines.iter().enumerate().find_map(|(index, row)| {
            let splits = |&delimiter: &u8| values(row, delimiter).is_some();
            Some((index, table::DELIMITERS.into_iter().find(splits)?))
        })?;
        // The last line of the head may be cut.
        let complete = &lines[first..(lines.len() - 1).max(first + 1)];
        let rows = complete.iter().filter_map(|row| values(row, delimiter));
        let mut rows: Vec<_> = rows.take(SAMPLED_ROWS).collect();
        let is_numbering = |row: &Vec<String>| {
            row.len() > 2 && row.iter().zip(0..).all(|(name, number)| name.parse() == Ok(number))
        };
        if rows.len() > 1 && !is_instek && is_numbering(&rows[0]) {
            rows.remove(0);
            first += 1;
        }
        let near = lines.iter().take(first + 32).skip(first.saturating_sub(64));
        let settings = Settings(near.map(|line| cells(line, delimiter, 0)).collect());
        let preamble: Vec<_> = lines[..first].iter().map(|&line| line.to_owned()).collect();
        let headings = match is_instek {
            true => instek::headings(&settings, &rows[0])
                .map_err(|cause| ReadError::line(first as u64 + 1, cause)),
            false => headings::find(&preamble, rows[0].len(), |row| cells(row, delimiter, indent)),
        };
        Some(headings.map(|headings| Self { preamble, delimiter, headings, rows, settings }))
    }

    pub fn width(&self) -> usize {
        if self.headings.names.is_empty() { self.rows[0].len() } else { self.headings.names.len() }
    }

    pub fn name(&self, column: usize) -> &str {
        self.headings.names.get(column).map_or("", |name| name.trim())
    }

    pub fn unit(&self, column: usize) -> &str {
        self.headings.units.get(column).map_or("", |unit| unit.trim())
    }

    /// A column's volts per unit, if the settings give them.
    pub fn scale(&self, column: usize) -> Option<f32> {
        *self.headings.scales.get(column)?
    }

    /// A column's volts per unit, if its heading, the settings or its cells show that it holds voltages.
    pub fn volts(&self, column: usize) -> Option<f32> {
        let headed = volts_in(self.unit(column)).or_else(|| volts_in(self.name(column)));
        self.scale(column)
            .or(headed)
            .or_else(|| self.mostly(column, cell::has_volts).then_some(1.0))
    }

    /// The cells of a column that are not empty.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows
            .iter()
            .filter_map(move |row| Some(row.get(column)?.as_str()))
            .filter(|cell| !cell.is_empty())
    }

    /// A few bad cells do not disqualify a column: they are reported when they are reached.
    pub fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        self.cells(column).filter(|cell| test(cell)).count() * 2 > self.rows.len()
    }

    /// What follows `key` and a colon in one of the comments.
    pub fn comment(&self, key: &str) -> Option<&str> {
        self.preamble.iter().find_map(|line| {
            let (name, value) = line.trim_start_matches([';', '#', '"', ' ']).split_once(':')?;
            let is_key = name.to_lowercase().replace(' ', "").starts_with(key);
            is_key.then(|| value.trim_matches([' ', '"', ',', ';', '\t']))
        })
    }

    /// The label that the user gave a column on a Tektronix scope.
    pub fn label(&self, column: usize) -> Option<&str> {
        let row = self.settings.row("Label");
        let is_aligned = row.len() <= self.width() && self.settings.all("Label").len() == 1;
        let label = row.get(column).filter(|_| is_aligned && column > 0 && row[0] == "Label");
        label.map(|label| label.trim()).filter(|label| !label.is_empty())
    }

    pub fn mentions(&self, word: &str) -> bool {
        self.preamble.iter().any(|line| line.contains(word))
    }
}
