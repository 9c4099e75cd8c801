//! Parsers for the values of options.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hd44780_proto::{Colour, Hertz, Profile, RgbChip, Time};
use hd44780_text::Rom;

pub fn address(text: &str) -> Result<u8, String> {
    let value = match text.to_lowercase().strip_prefix("0x") {
        Some(hex) => u8::from_str_radix(hex, 16),
        None => text.parse(),
    };
    match value {
        Ok(address @ ..0x80) => Ok(address),
        _ => Err("expected a seven-bit address such as 0x27".into()),
    }
}

pub fn time(text: &str) -> Result<Time, String> {
    hd44780_trace::parse_time(text)
        .ok_or_else(|| "expected a time with its unit, such as 1.5s, 20ms or 100ns".into())
}

pub fn positive_time(text: &str) -> Result<Time, String> {
    time(text).and_then(|time| {
        if time > Time(0) { Ok(time) } else { Err("expected a time above zero".into()) }
    })
}

/// The names of the channels of raw samples.
#[derive(Clone)]
pub struct Channels(pub Vec<String>);

pub fn channels(text: &str) -> Result<Channels, String> {
    let names: Vec<String> = match text.parse::<u8>() {
        Ok(count) => (0..count).map(|number| format!("D{number}")).collect(),
        Err(_) => text.split(',').map(|name| name.trim().to_owned()).collect(),
    };
    match names.len() {
        2..=64 => Ok(Channels(names)),
        _ => Err("expected a number from 2 to 64, or as many names with commas between".into()),
    }
}

pub fn rate(text: &str) -> Result<Hertz, String> {
    hd44780_trace::parse_rate(text).ok_or_else(|| "expected a rate such as 24MHz or 100kHz".into())
}

pub fn rom() -> impl TypedValueParser<Value = &'static Rom> {
    PossibleValuesParser::new(Rom::ALL.iter().map(|rom| rom.name()))
        .try_map(|name| Rom::named(&name).ok_or("unknown ROM"))
}

pub fn controller() -> impl TypedValueParser<Value = Profile> {
    PossibleValuesParser::new(Profile::ALL.iter().map(|profile| profile.name))
        .try_map(|name| Profile::named(&name).ok_or("unknown controller"))
}

pub fn rgb_chip() -> impl TypedValueParser<Value = &'static RgbChip> {
    PossibleValuesParser::new(RgbChip::ALL.iter().map(|chip| chip.name))
        .try_map(|name| RgbChip::named(&name).ok_or("unknown chip"))
}

pub fn colour(text: &str) -> Result<Colour, String> {
    let text = text.to_lowercase();
    let digits = match text.as_str() {
        "red" => "ff0000",
        "green" => "00ff00",
        "blue" => "0000ff",
        "yellow" => "ffff00",
        "cyan" => "00ffff",
        "magenta" => "ff00ff",
        "white" => "ffffff",
        other => other.strip_prefix('#').unwrap_or(other),
    };
    let is_hex = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let [_, parts @ ..] = u32::from_str_radix(digits, 16).ok().filter(|_| is_hex)
        .ok_or("expected six hex digits such as ff8000, or red, green, blue, yellow, cyan, magenta or white")?.to_be_bytes();
    Ok(Colour(parts))
}

pub fn position(text: &str) -> Result<(u8, u8), String> {
    let parse =
        |(column, row): (&str, &str)| column.trim().parse().ok().zip(row.trim().parse().ok());
    text.split_once(',')
        .and_then(parse)
        .ok_or_else(|| "expected a column and a row, such as 4,1".into())
}

/// A fraction in units of 1 / [`Self::FULL`].
#[derive(Clone, Copy)]
pub struct Fraction(pub u32);

impl Fraction {
    pub const FULL: u32 = 1_000_000;
}

/// A value outside the scale is clamped, so that a shell loop that prints measurements keeps running.
pub fn fraction(text: &str) -> Result<Fraction, String> {
    let percent = (text.trim_end().trim_end_matches('%'), "100");
    let (value, full) = text.split_once('/').unwrap_or(percent);
    match [value, full].map(|number| number.trim().parse::<f64>()) {
        [Ok(value), Ok(full)] if value.is_finite() && full > 0.0 => Ok(Fraction(
            ((value / full).clamp(0.0, 1.0) * f64::from(Fraction::FULL)).round() as u32,
        )),
        _ => Err("expected a percentage such as 73, or a fraction such as 3/8".into()),
    }
}
