//! The rows in which an oscilloscope states its settings, such as `Sampling Period,2.000E-06`.

use super::cell;
use crate::parse::number;

/// The cells of the rows around the first values.
pub(super) struct Settings(pub Vec<Vec<String>>);

/// Whether a cell is this key, perhaps before a unit, a colon or an equals sign.
fn is_key(cell: &str, key: &str) -> bool {
    cell.split(['(', ':', '=']).next().is_some_and(|own| own.trim().eq_ignore_ascii_case(key))
}

impl Settings {
    /// The first row that has `key`.
    pub fn row(&self, key: &str) -> &[String] {
        self.0.iter().find(|row| row.iter().any(|cell| is_key(cell, key))).map_or(&[], |row| row)
    }

    /// Each cell that is `key`, with the cells after it. Joined files have one entry for each channel.
    fn entries<'a>(&'a self, key: &str) -> impl Iterator<Item = &'a [String]> {
        self.row(key).chunk_by(|_, next| !is_key(next, key)).filter(|own| is_key(&own[0], key))
    }

    /// The values of `key`.
    pub fn all(&self, key: &str) -> Vec<&str> {
        self.entries(key).map(|entry| entry.get(1).map_or("", |value| value.trim())).collect()
    }

    /// The sample rate of each channel in hertz, if the settings state that or the period.
    pub fn rates(&self) -> Vec<f64> {
        let periods = ["Sampling Period", "Sample Interval", "Time interval"];
        let rates = |key: &str| {
            let rate = |(value, unit): (f64, &str)| match (periods.contains(&key), unit) {
                (true, "") => Some(1.0 / value),
                (true, _) => Some(10f64.powi(9 - number::unit_exponent(unit)?) / value),
                (false, _) => number::rate(&format!("{value}{unit}")),
            };
            let all = self.entries(key).filter_map(quantity).filter_map(rate);
            all.filter(|rate| (1.0..=1e12).contains(rate)).collect::<Vec<_>>()
        };
        let keys = periods.into_iter().chain(["Sampling Frequency", "Sample Rate"]);
        keys.map(rates).find(|rates| !rates.is_empty()).unwrap_or_default()
    }
}

/// The number of a setting and its unit, which may follow it, be in the next cell or be in the key.
fn quantity(entry: &[String]) -> Option<(f64, &str)> {
    let [key, value, rest @ ..] = entry else { return None };
    let digits = value.trim_end_matches(char::is_alphabetic);
    let beside = rest.first().filter(|cell| cell.starts_with(char::is_alphabetic));
    let units =
        [value.get(digits.len()..), beside.map(String::as_str), key.split(['(', ')']).nth(1)];
    let unit = units.into_iter().flatten().find(|unit| !unit.is_empty()).unwrap_or_default();
    Some((cell::float(digits.trim().as_bytes())?, unit))
}
