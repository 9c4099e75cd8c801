//! What one field of a table holds.

use crate::parse::{analog, number::TimeColumn};

/// A number with a decimal point or comma, or an exponent.
#[inline]
pub(super) fn float(field: &[u8]) -> Option<f64> {
    let text = str::from_utf8(field)
        .ok()
        .filter(|text| text.ends_with(|last: char| !last.is_alphabetic()))?;
    text.parse().or_else(|_| text.replace(',', ".").replace('−', "-").parse()).ok()
}

/// The number in a cell such as `3.30 V` or `-40mV`, and the volts in its unit.
fn with_unit(field: &[u8]) -> Option<(f64, f32)> {
    const PREFIXES: [(&str, f32); 5] =
        [("m", 1e-3), ("u", 1e-6), ("µ", 1e-6), ("μ", 1e-6), ("", 1.0)];
    let rest = field.strip_suffix(b"V").or(field.strip_suffix(b"v"))?;
    let (number, unit) = PREFIXES.iter().find_map(|(prefix, unit)| {
        Some((str::from_utf8(rest.strip_suffix(prefix.as_bytes())?).ok()?, *unit))
    })?;
    Some((float(number.trim_end().as_bytes())?, unit))
}

/// A [`float`], with or without a unit of volts.
pub(super) fn number(field: &[u8]) -> Option<f64> {
    float(field).or_else(|| Some(with_unit(field)?.0))
}

pub(super) fn has_volts(field: &str) -> bool {
    with_unit(field.as_bytes()).is_some()
}

/// Parses a voltage. A cell without a unit is multiplied by `unit`. `Some(None)` means that the
/// instrument has no sample.
#[inline]
pub(super) fn volts(field: &[u8], unit: f32) -> Option<Option<f32>> {
    match float(field).map(|number| (number, unit)).or_else(|| with_unit(field)) {
        Some((number, unit)) => Some(analog::measured(number as f32).map(|number| number * unit)),
        None => {
            let word = String::from_utf8_lossy(field).trim_start_matches(['+', '-']).to_lowercase();
            ["", "nan", "inf", "∞"].contains(&word.as_str()).then_some(None)
        }
    }
}

/// A level as analyzers and spreadsheets write it; `Some(None)` for one that is not known.
#[inline]
pub(super) fn level(field: &[u8]) -> Option<Option<bool>> {
    let is = |words: &[&str]| words.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(field));
    match field {
        [digit @ (b'0' | b'1')] => Some(Some(*digit == b'1')),
        b"X" | b"x" | b"U" => Some(None),
        _ if is(&["true", "high", "h"]) => Some(Some(true)),
        _ if is(&["false", "low", "l"]) => Some(Some(false)),
        _ => float(field)
            .filter(|&value| value == 0.0 || value == 1.0)
            .map(|value| Some(value == 1.0)),
    }
}

pub(super) fn is_level(field: &str) -> bool {
    matches!(level(field.as_bytes()), Some(Some(_)))
}

pub(super) fn is_time(field: &str) -> bool {
    TimeColumn::new(0).read(field.as_bytes()).is_some()
}

/// A spreadsheet's error values start with `#` too, and skipping their rows would lose edges.
pub(super) fn is_comment(row: &[u8]) -> bool {
    const ERRORS: [&str; 6] = ["#VALUE!", "#REF!", "#NAME?", "#NUM!", "#DIV/0!", "#N/A"];
    row.starts_with(b"; ")
        || row.starts_with(b"#") && !ERRORS.iter().any(|error| row.starts_with(error.as_bytes()))
}
