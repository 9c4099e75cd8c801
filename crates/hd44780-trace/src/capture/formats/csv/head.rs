//! The top of a table: its comments and settings, its names and units, and its first rows.

use super::cell;
use crate::{
    capture::{ReadError, number, table},
    printable::quoted,
};

/// Rows that decide what each column holds.
const SAMPLED_ROWS: usize = 2_000;
/// Older Tektronix and Siglent scopes put their settings into this many columns before the samples.
const SETTINGS: usize = 3;

pub(super) struct Head {
    /// The lines before the first row of values.
    pub preamble: Vec<String>,
    pub delimiter: u8,
    /// Empty where the table has none.
    pub names: Vec<String>,
    pub units: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The cells of the preamble and of the first rows, with the settings beside them.
    settings: Vec<Vec<String>>,
}

/// The cells of a row, but for the first `indent`.
fn cells(row: &str, delimiter: u8, indent: usize) -> Vec<String> {
    let mut cells = table::strings(row.as_bytes(), delimiter);
    cells.iter_mut().take(indent).for_each(String::clear);
    cells
}

/// Splits a row if it is one of values.
fn values(row: &str, delimiter: u8, indent: usize) -> Option<Vec<String>> {
    let fields = Some(row)
        .filter(|row| row.contains(char::from(delimiter)))
        .map(|row| cells(row, delimiter, indent))?;
    let mut filled = fields.iter().filter(|field| !field.is_empty());
    let is_value = |field: &&String| cell::is_level(field) || cell::is_time(field);
    let numbers =
        filled.clone().filter(|field| is_value(field) || number::unsigned(field).is_some()).count();
    // A header of channels called 0, 1, 2 has numbers too, but starts with a word.
    let has_units = indent == 0 && fields.iter().any(|field| field.len() > 1 && is_unit(field));
    (numbers >= 2 && !has_units && filled.next().is_some_and(|first| is_value(&first)))
        .then_some(fields)
}

/// The volts in a unit of a heading such as `Volt`, `CH1 (mV)` or Rigol's `CH1V`.
pub(super) fn volts_in(heading: &str) -> Option<f32> {
    let words = heading.split(|own: char| !own.is_alphabetic()).map(str::to_lowercase);
    let units = words.filter_map(|word| match word.as_str() {
        "v" | "volt" | "volts" | "voltage" => Some(1.0),
        "mv" | "millivolts" => Some(1e-3),
        _ => None,
    });
    units.reduce(f32::min)
}

fn is_unit(cell: &str) -> bool {
    let word = cell.trim_matches(['(', ')', '[', ']', ' ']).to_lowercase();
    let others = ["sequence", "counter", "value", "logic", "v", "volt", "volts", "mv"];
    others.contains(&word.as_str()) || number::unit_exponent(&word).is_some()
}

/// Whether a row says what is in the columns, and leaves their names to the row above.
fn is_units(row: &[String]) -> bool {
    let filled: Vec<_> = row.iter().filter(|cell| !cell.is_empty()).collect();
    let is_uniform = filled.len() > 2 && filled[1..].iter().all(|&cell| cell == filled[1]);
    // Rigol puts its first time and its increment here.
    let fitting = filled.iter().filter(|cell| is_unit(cell) || cell::is_time(cell)).count();
    let is_bracketed = filled.iter().any(|cell| is_unit(cell) && cell.starts_with(['(', '[']));
    is_uniform
        || is_bracketed
        || (filled.iter().any(|cell| is_unit(cell)) && fitting * 2 > filled.len())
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
        let (mut first, delimiter) = lines.iter().enumerate().find_map(|(index, row)| {
            let splits = |&delimiter: &u8| values(row, delimiter, indent).is_some();
            Some((index, table::DELIMITERS.into_iter().find(splits)?))
        })?;
        // The last line of the head may be cut.
        let complete = &lines[first..(lines.len() - 1).max(first + 1)];
        let rows = complete.iter().filter_map(|row| values(row, delimiter, indent));
        let mut rows: Vec<_> = rows.take(SAMPLED_ROWS).collect();
        let is_numbering = |row: &Vec<String>| {
            row.len() > 2 && row.iter().zip(0..).all(|(name, number)| name.parse() == Ok(number))
        };
        if rows.len() > 1 && is_numbering(&rows[0]) {
            rows.remove(0);
            first += 1;
        }
        let near = lines.iter().take(first + 32).skip(first.saturating_sub(64));
        let mut head = Self {
            preamble: lines[..first].iter().map(|&line| line.to_owned()).collect(),
            settings: near.map(|line| cells(line, delimiter, 0)).collect(),
            delimiter,
            names: Vec::new(),
            units: Vec::new(),
            rows,
        };
        Some(head.find_names(indent).map(|()| head))
    }

    /// Takes the last rows of words before the values.
    fn find_names(&mut self, indent: usize) -> Result<(), ReadError> {
        let lines = self.preamble.iter().enumerate().rev();
        let uncommented = lines.filter(|(_, line)| !cell::is_comment(line.as_bytes()));
        let mut labels = uncommented
            .map(|(index, line)| (index, cells(line, self.delimiter, indent)))
            .filter(|(_, row)| row.len() > 1 || is_units(row));
        let Some((index, last)) = labels.next() else { return Ok(()) };
        if last.len() > 3 && last[1..].iter().all(|name| name == "0" || name == "1") {
            return Err(ReadError::line(
                index as u64 + 1,
                format!("{} is not a time", quoted(&last[0])),
            ));
        }
        let is_setting =
            |cell: &String| cell.contains('.') && cell::is_time(cell) || cell.contains(':');
        let above = labels.next().map(|above| above.1).filter(|above| {
            is_units(&last) && above.len() >= last.len().max(2) && !above.iter().any(is_setting)
        });
        (self.names, self.units) = match above {
            Some(names) => (names, last),
            None => (last, Vec::new()),
        };
        Ok(())
    }

    pub fn width(&self) -> usize {
        if self.names.is_empty() { self.rows[0].len() } else { self.names.len() }
    }

    pub fn name(&self, column: usize) -> &str {
        self.names.get(column).map_or("", |name| name.trim())
    }

    pub fn unit(&self, column: usize) -> &str {
        self.units.get(column).map_or("", |unit| unit.trim())
    }

    /// The volts in a unit of a column, if it says that it has any.
    pub fn volts(&self, column: usize) -> Option<f32> {
        volts_in(self.unit(column)).or_else(|| volts_in(self.name(column)))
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

    /// The cells after each one that is `key`, in the first row of settings that has any.
    pub fn setting(&self, key: &str) -> Vec<&str> {
        let row =
            self.settings.iter().find(|row| row.iter().any(|cell| cell.eq_ignore_ascii_case(key)));
        let pairs = row.into_iter().flat_map(|row| row.windows(2));
        pairs
            .filter(|pair| pair[0].eq_ignore_ascii_case(key))
            .map(|pair| pair[1].as_str())
            .collect()
    }

    /// The label that the user gave a column on a Tektronix scope.
    pub fn label(&self, column: usize) -> Option<&str> {
        let row = self.settings.iter().find(|row| row.first().is_some_and(|key| key == "Label"))?;
        let is_aligned = row.len() <= self.width() && !row[1..].iter().any(|cell| cell == "Label");
        row.get(column).map(String::as_str).filter(|label| is_aligned && !label.is_empty())
    }

    pub fn mentions(&self, word: &str) -> bool {
        self.preamble.iter().any(|line| line.contains(word))
    }
}
