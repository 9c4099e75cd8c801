//! Rows of delimited text.

use super::number::unit_exponent;

/// More columns than this are not looked at.
const MAX_COLUMNS: usize = 1_024;
/// In order of preference: a comma may also be a decimal comma.
pub(super) const DELIMITERS: [u8; 4] = [b'\t', b';', b'|', b','];

/// The fields of a row, trimmed, and without the quotes that may hide a delimiter.
pub(super) fn fields(row: &[u8], delimiter: u8) -> impl Iterator<Item = &[u8]> {
    let mut rest = Some(row);
    // Once a quote has found no partner no later one will, and searching again would be quadratic.
    let mut may_close = true;
    std::iter::from_fn(move || {
        let text = rest?;
        let start = text.iter().position(|&byte| byte != b' ').unwrap_or(0);
        let closes = |at: &usize| {
            text[*at] == b'"'
                && text[at + 1..]
                    .iter()
                    .find(|byte| !b" \r".contains(byte))
                    .is_none_or(|&next| next == delimiter)
        };
        let mut closing = None;
        if may_close && text[start..].starts_with(b"\"") {
            closing = (start + 1..text.len()).find(closes);
            may_close = closing.is_some();
        }
        let from = closing.unwrap_or(0);
        let end = text[from..].iter().position(|&byte| byte == delimiter).map(|at| from + at);
        rest = end.map(|end| &text[end + 1..]);
        Some(match closing {
            Some(closing) => &text[start + 1..closing],
            None => trim(&text[..end.unwrap_or(text.len())]),
        })
    })
}

fn trim(field: &[u8]) -> &[u8] {
    const NO_BREAK_SPACE: &[u8] = "\u{A0}".as_bytes();
    let field = field.trim_ascii();
    let field = field.strip_prefix(NO_BREAK_SPACE).unwrap_or(field);
    field.strip_suffix(NO_BREAK_SPACE).unwrap_or(field)
}

/// The error message for a row that has too few columns.
pub(super) fn cut_short(found: usize, expected: usize) -> String {
    format!("the row has {found} of {expected} columns; is the file cut short?")
}

/// [`all_strings`], limited to `MAX_COLUMNS`.
pub(super) fn strings(row: &[u8], delimiter: u8) -> Vec<String> {
    all_strings(row, delimiter, MAX_COLUMNS)
}

/// At most `limit` [`fields`] as strings, without empty ones at the end.
pub(super) fn all_strings(row: &[u8], delimiter: u8, limit: usize) -> Vec<String> {
    let mut all: Vec<_> = fields(row, delimiter)
        .take(limit)
        .map(|field| String::from_utf8_lossy(field).into_owned())
        .collect();
    all.truncate(all.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1));
    all
}

/// A header row whose columns are found by name.
pub(super) struct Header {
    pub delimiter: u8,
    /// The header's line, counted from 1.
    pub line: u64,
    pub names: Vec<String>,
}

impl Header {
    /// The first row near the top of `text` that has a column starting with each of `required`.
    pub fn find(text: &str, required: &[&str]) -> Option<Self> {
        let rows = text.lines().take(32).zip(1..);
        let candidates = rows.flat_map(|(row, line)| {
            DELIMITERS.map(|delimiter| Self {
                delimiter,
                line,
                names: strings(row.to_lowercase().as_bytes(), delimiter),
            })
        });
        candidates
            .filter(|header| header.names.len() > 1)
            .find(|header| required.iter().all(|name| header.column(name).is_some()))
    }

    /// The first column whose lower-case name starts with `name`.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|found| found.trim().starts_with(name))
    }
}

/// The power of ten to nanoseconds for a heading such as `Time [ms]`, if it plainly names a unit.
/// `Time [?s]`, `Time [10 ns]` and `Samples (1 MS/s)` do not.
pub(super) fn unit_of(heading: &str) -> Option<i32> {
    let heading = heading.to_lowercase();
    let is_of_word = |own: char| own.is_alphanumeric() || "?'\u{FFFD}".contains(own);
    let words: Vec<_> =
        heading.split(|own| !is_of_word(own)).filter(|word| !word.is_empty()).collect();
    let unit = |(index, word): (usize, &&str)| {
        // `TimeMs` has one, and `times` has none.
        let glued = ["timestamp", "time"].iter().find_map(|stem| word.strip_prefix(stem));
        let plain = unit_exponent(glued.filter(|rest| rest.len() > 1).unwrap_or(word))?;
        let prefixed =
            index.checked_sub(1).and_then(|before| unit_exponent(&[words[before], word].concat()));
        Some(prefixed.unwrap_or(plain))
    };
    let mut units = words.iter().enumerate().filter_map(unit);
    let has_factor = words.iter().any(|word| word.starts_with(|own: char| own.is_ascii_digit()));
    units.next().filter(|&first| !has_factor && units.all(|other| other == first))
}
