//! The rows above the samples, which say what each column holds.
//!
//! ```text
//! Sample in Buffer,Sample in Window,TRIGGER,u_lcd/e,u_lcd/db[7:0]
//! Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX
//! ```
//!
//! ```text
//! Groups:
//! db[1..0] =, db[1], db[0],  hex
//!
//! Data:
//! time unit: ns, lcd:inst|e, db[1..0], db[1], db[0],
//! ```

use super::radix::{self, Radix};
use crate::{
    parse::{ReadError, input::LONG_HEAD, lines::Lines, number, table},
    printable::quoted,
};
use std::collections::{HashMap, HashSet};

/// The widest probe of an ILA.
const MAX_WIDTH: u32 = 4_096;

/// A probe, or a slice or a bit of one.
pub(super) struct Column {
    /// The column's position in a row.
    pub index: usize,
    pub heading: String,
    /// The heading without the range.
    pub path: String,
    /// The most and the least significant index.
    pub range: Option<(i32, i32)>,
    pub radix: Radix,
    /// Older versions of Vivado write no row of radixes, and neither does `-legacy_csv_file`.
    pub is_radix_stated: bool,
}

impl Column {
    fn new(index: usize, heading: &str, radix: Option<Radix>) -> Self {
        let ranged = || {
            // Quartus calls the register behind a port `db[3]~reg0`.
            let bare = heading.rsplit_once("]~").map(|parts| parts.0);
            let (path, range) = bare.or(heading.strip_suffix(']'))?.rsplit_once('[')?;
            let ends = range.split_once(':').or(range.split_once("..")).unwrap_or((range, range));
            Some((path.trim_end(), Some((ends.0.parse().ok()?, ends.1.parse().ok()?))))
        };
        let (path, range) = ranged().unwrap_or((heading, None));
        Self {
            index,
            heading: heading.into(),
            path: path.into(),
            range,
            radix: radix.unwrap_or(Radix::Decimal),
            is_radix_stated: radix.is_some(),
        }
    }

    pub fn width(&self) -> u32 {
        self.range.map_or(1, |(most, least)| most.abs_diff(least).saturating_add(1))
    }
}

pub(super) struct Header {
    pub format: &'static str,
    /// Lines before the first sample.
    pub lines: u64,
    delimiter: u8,
    /// The number of cells in a row.
    width: usize,
    /// The column of sample numbers or of times.
    stamps: usize,
    /// SignalTap's unit of time, as the power of ten that turns it into nanoseconds.
    pub unit: Option<i32>,
    /// The ILA's column that counts samples within a window, and the one that marks samples without data.
    window: Option<usize>,
    gap: Option<usize>,
    pub columns: Vec<Column>,
}

/// A row below the header.
pub(super) struct Sample<'a> {
    pub cells: Vec<&'a [u8]>,
    /// The sample number or time, as the file's text and in thousandths.
    pub stamp: (&'a [u8], i64),
    pub has_data: bool,
    pub starts_window: bool,
}

fn time_unit(cell: &[u8]) -> Option<i32> {
    const KEY: &[u8] = b"time unit:";
    let (_, unit) =
        cell.split_at_checked(KEY.len()).filter(|own| own.0.eq_ignore_ascii_case(KEY))?;
    number::unit_exponent(str::from_utf8(unit).ok()?.trim())
}

fn cells(line: &[u8], delimiter: u8) -> Vec<String> {
    table::all_strings(line, delimiter, usize::MAX).iter().map(|cell| cell.trim().into()).collect()
}

/// If this is the row of names, returns its delimiter and the column of sample numbers or times.
fn heading(line: &[u8]) -> Option<(u8, usize)> {
    let is_stamp = |cell: &[u8]| {
        cell.eq_ignore_ascii_case(b"Sample in Buffer") || time_unit(cell.trim_ascii()).is_some()
    };
    // SignalTap's `|` stands between the parts of a path.
    [b'\t', b';', b','].into_iter().find_map(|delimiter| {
        let stamps = table::fields(line, delimiter).position(is_stamp)?;
        table::fields(line, delimiter).filter(|cell| !cell.is_empty()).nth(1)?;
        Some((delimiter, stamps))
    })
}

fn is_radixes(row: &[String], stamps: usize) -> bool {
    row.get(stamps).is_some_and(|own| Radix::named(own) == Radix::Decimal)
}

/// Whether a text contains the row of names. A mere title with a time unit has the names below it.
pub(super) fn is_in(text: &str) -> bool {
    let mut lines = text.lines().map(str::as_bytes);
    let Some((delimiter, stamps)) = lines.find_map(heading) else { return false };
    let below = lines.map(|line| cells(line, delimiter)).find(|row| !row.is_empty());
    let is_name = |cell: &String| {
        cell.is_empty()
            || cell.starts_with(char::is_alphabetic) && !radix::is_undefined(cell.as_bytes())
    };
    let is_names = |row: &[String]| row.len() > 1 && row.iter().all(is_name);
    below.is_none_or(|row| is_radixes(&row, stamps) || !is_names(&row))
}

/// The radix of each of SignalTap's groups, or `None` if its members have columns of their own.
fn groups(lines: &[Vec<u8>], delimiter: u8, names: &[String]) -> HashMap<String, Option<Radix>> {
    let names: HashSet<_> = names.iter().collect();
    let group = |line: &Vec<u8>| {
        let mut row = cells(line, delimiter);
        row.retain(|cell| !cell.is_empty());
        let [name, members @ .., radix] = &row[..] else { return None };
        let is_needed = !members.iter().all(|member| names.contains(member));
        Some((name.strip_suffix('=')?.trim().into(), is_needed.then(|| Radix::named(radix))))
    };
    lines.iter().filter_map(group).collect()
}

/// The next row that has any cells.
fn next_row(lines: &mut Lines, delimiter: u8) -> Result<Vec<String>, ReadError> {
    while let Some(row) = lines.next()?.map(|line| cells(line, delimiter)) {
        if !row.is_empty() {
            return Ok(row);
        }
    }
    Err(ReadError::line(lines.number + 1, "expected rows of samples after the header"))
}

impl Header {
    pub fn read(lines: &mut Lines) -> Result<Self, ReadError> {
        let mut above = Vec::new();
        let (names, delimiter, stamps) = loop {
            let is_near = lines.offset() <= LONG_HEAD;
            let Some(line) = lines.next()?.filter(|_| is_near) else {
                return Err(ReadError::file("the row with the names of the probes is damaged"));
            };
            match heading(line) {
                Some((delimiter, first)) => break (cells(line, delimiter), delimiter, first),
                None => above.push(line.to_owned()),
            }
        };
        let (line, mut radixes) = (lines.number, next_row(lines, delimiter)?);
        if is_radixes(&radixes, stamps) {
            next_row(lines, delimiter)?;
        } else {
            radixes.clear();
        }

        let (unit, groups) =
            (time_unit(names[stamps].as_bytes()), groups(&above, delimiter, &names));
        // The ILA's own columns are in capitals, unlike a probe that is called `trigger`.
        let [trigger, gap] = ["TRIGGER", "GAP"]
            .map(|name| names.iter().position(|own| own == name && unit.is_none()));
        let window = names.iter().position(|own| own.eq_ignore_ascii_case("Sample in Window"));
        let column = |(index, name): (usize, &String)| {
            let radix = match groups.get(name) {
                Some(group) => Some((*group)?),
                None => radixes.get(index).map(|radix| Radix::named(radix)),
            };
            let is_probe =
                !name.is_empty() && ![Some(stamps), window, trigger, gap].contains(&Some(index));
            is_probe.then(|| Column::new(index, name, radix))
        };
        let columns: Vec<_> = names.iter().enumerate().filter_map(column).collect();
        if columns.is_empty() {
            return Err(ReadError::line(line, "no column holds a probe"));
        }
        if let Some(wide) = columns.iter().find(|column| column.width() > MAX_WIDTH) {
            let cause = format!("{} is wider than the limit of 4,096 bits", quoted(&wide.heading));
            return Err(ReadError::line(line, cause));
        }
        Ok(Self {
            format: if unit.is_some() { "SignalTap CSV" } else { "Vivado ILA CSV" },
            lines: lines.number - 1,
            delimiter,
            width: names.len(),
            stamps,
            unit,
            window,
            gap,
            columns,
        })
    }

    /// Splits a row, or returns `None` if it is blank. On failure, returns the error message.
    pub fn sample<'a>(&self, row: &'a [u8]) -> Result<Option<Sample<'a>>, String> {
        // A lone space is a value in ASCII.
        let trim = |cell: &'a [u8]| if cell.len() > 1 { cell.trim_ascii() } else { cell };
        let cells: Vec<_> = table::fields(row, self.delimiter).map(trim).collect();
        match cells.iter().rposition(|cell| !cell.trim_ascii().is_empty()) {
            None => return Ok(None),
            Some(last) if last >= self.width => {
                return Err(format!("the row has more than {} columns", self.width));
            }
            _ if cells.len() < self.width => return Err(table::cut_short(cells.len(), self.width)),
            _ => {}
        }
        let stamp = cells[self.stamps];
        let thousandths = number::decimal_time(stamp, 3).ok_or_else(|| {
            let what = if self.unit.is_some() { "a time" } else { "a sample number" };
            format!("{} is not {what}", quoted(stamp))
        })?;
        let holds = |column: Option<usize>, text: &[u8]| column.is_some_and(|at| cells[at] == text);
        let is_undefined = |column: &Column| radix::is_undefined(cells[column.index]);
        Ok(Some(Sample {
            stamp: (stamp, thousandths.0),
            has_data: !holds(self.gap, b"1") && !self.columns.iter().all(is_undefined),
            starts_window: holds(self.window, b"0"),
            cells,
        }))
    }
}
