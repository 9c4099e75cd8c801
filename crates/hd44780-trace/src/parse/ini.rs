//! The INI headers of sigrok and DSView archives.

use super::{MAX_CHANNELS, ReadError, number};
use crate::printable::quoted;
use nom::{
    IResult, Parser,
    bytes::complete::take_until,
    character::complete::char,
    combinator::rest,
    sequence::{delimited, separated_pair},
};

/// The keys and values of one section.
pub(super) struct Section<'a> {
    member: &'static str,
    entries: Vec<(&'a str, &'a str)>,
}

fn heading(line: &str) -> IResult<&str, &str, ()> {
    delimited(char('['), take_until("]"), char(']')).parse(line)
}

fn entry(line: &str) -> IResult<&str, (&str, &str), ()> {
    separated_pair(take_until("="), char('='), rest).parse(line)
}

impl<'a> Section<'a> {
    pub fn parse(member: &'static str, text: &'a str, name: &str) -> Self {
        let lines = text.lines().map(str::trim);
        let body =
            lines.skip_while(|line| heading(line).map_or(true, |(_, found)| found != name)).skip(1);
        let entries =
            body.take_while(|line| heading(line).is_err()).filter_map(|line| entry(line).ok());
        Self {
            member,
            entries: entries.map(|(_, (key, value))| (key.trim(), value.trim())).collect(),
        }
    }

    pub fn get(&self, key: &str) -> Option<&'a str> {
        self.entries.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> ReadError {
        ReadError::file(format!("{}: {cause}", self.member))
    }

    /// The value of a key as `parse` reads it; `None` if there is no such key.
    pub fn parsed<T>(
        &self,
        key: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, ReadError> {
        let bad = |value| self.error(format!("{} is not a usable {key}", quoted(value)));
        self.get(key).map(|value| parse(value).ok_or_else(|| bad(value))).transpose()
    }

    pub fn sample_rate(&self) -> Result<Option<f64>, ReadError> {
        self.parsed("samplerate", number::rate)
    }

    /// The number and the value of each key that is `stem` and a number, in order.
    pub fn numbered(&self, stem: &str) -> Vec<(usize, &'a str)> {
        let entry =
            |&(key, name): &(&str, &'a str)| Some((key.strip_prefix(stem)?.parse().ok()?, name));
        let mut entries: Vec<_> = self.entries.iter().filter_map(entry).collect();
        entries.sort();
        entries.dedup_by_key(|entry| entry.0);
        entries
    }

    /// The number and name of each `probeN`, in order.
    pub fn probes(&self) -> Result<Vec<(usize, &'a str)>, ReadError> {
        let probes = self.numbered("probe");
        match probes.len() {
            0 => Err(self.error("there are no logic channels")),
            1..=MAX_CHANNELS => Ok(probes),
            _ => Err(self.error("more than the limit of 64 channels: save fewer")),
        }
    }
}
