//! Parsers for the values of options.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hd44780_proto::{Hertz, Profile, Time};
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
    PossibleValuesParser::new([Rom::A00.name(), Rom::A02.name()])
        .try_map(|name| Rom::named(&name).ok_or("unknown ROM"))
}

pub fn controller() -> impl TypedValueParser<Value = Profile> {
    PossibleValuesParser::new(Profile::ALL.iter().map(|profile| profile.name))
        .try_map(|name| Profile::named(&name).ok_or("unknown controller"))
}
