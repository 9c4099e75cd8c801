//! The declarations of a VCD, and the choice of at most 64 channels from them.

use crate::{
    capture::{Info, MAX_CHANNELS, ReadError, ReadOptions, Timing, lines::Lines, number},
    names::{self, Role},
    printable::quoted,
};
use hd44780_proto::{Line, Time};
use nom::{
    IResult, Parser,
    bytes::complete::take_till,
    character::complete::{alpha1, char, i32 as integer, space0, u32 as count},
    sequence::{delimited, separated_pair},
};
use std::collections::HashMap;

const MAX_VARIABLES: usize = 1 << 20;
const MAX_DEPTH: usize = 256;
/// Longer names, and the words of a command beyond this many, are not needed.
const MAX_KEPT: usize = 256;

/// The channels that an identifier sets; none if it was left out.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slot {
    pub first: u8,
    pub mask: u64,
}

pub(super) struct Layout {
    pub slots: HashMap<Vec<u8>, Slot>,
    /// Nanoseconds in a unit of time, as a fraction.
    pub scale: (u64, u64),
    /// The channels that are high when nothing drives them: all but E.
    pub pulled_up: u64,
}

struct Variable {
    identifier: String,
    scope: String,
    name: String,
    width: u32,
    /// The number of the least significant bit, and the step to the next.
    numbering: Option<(i32, i32)>,
}

impl Variable {
    fn bit_name(&self, bit: u32) -> String {
        match self.numbering {
            Some((least, step)) => {
                format!("{}[{}]", self.name, i64::from(least) + i64::from(step) * i64::from(bit))
            }
            None => self.name.clone(),
        }
    }
}

/// The name and the two indices of `data[7:4]`.
fn vector(text: &str) -> IResult<&str, (&str, (i32, i32)), ()> {
    let range = delimited(char('['), separated_pair(integer, char(':'), integer), char(']'));
    (take_till(|character| character == '['), range).parse(text)
}

fn timescale(text: &str) -> Option<(u64, u64)> {
    let parsed: IResult<_, _, ()> = (count, space0, alpha1).parse(text);
    let ("", (units @ 1..=1_000_000, _, unit)) = parsed.ok()? else { return None };
    let exponent = number::unit_exponent(unit)?;
    Some((
        u64::from(units) * 10u64.pow(exponent.max(0).unsigned_abs()),
        10u64.pow(exponent.min(0).unsigned_abs()),
    ))
}

fn word(lines: &mut Lines) -> Result<String, ReadError> {
    loop {
        let text = lines.words(u8::is_ascii_whitespace)?;
        if text.is_empty() {
            return Err(lines.error_at(0, "the file is cut short before $enddefinitions"));
        }
        let start = text.len() - text.trim_ascii_start().len();
        let length = text[start..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
        let word = String::from_utf8_lossy(&text[start..start + length.min(MAX_KEPT)]).into_owned();
        lines.skip(start + length);
        if length > 0 {
            return Ok(word);
        }
    }
}

pub(super) fn read(lines: &mut Lines, options: &ReadOptions) -> Result<(Info, Layout), ReadError> {
    let (mut variables, mut scopes) = (Vec::new(), Vec::new());
    let (mut scale, mut rate, mut started) = (None, None, false);
    loop {
        let keyword = word(lines)?;
        match (keyword.starts_with('$'), started) {
            (true, _) => started = true,
            (false, false) => continue,
            (false, true) => {
                return Err(
                    lines.error_at(0, format!("expected a $ keyword, found {}", quoted(keyword)))
                );
            }
        }
        let mut words = Vec::new();
        while let Some(word) = Some(word(lines)?).filter(|word| word != "$end") {
            words.extend((words.len() < MAX_KEPT).then_some(word));
        }
        let text = words.join(" ");
        let mut bad = |what| lines.error_at(0, format!("{} is not {what}", quoted(&text)));
        match (keyword.as_str(), words.as_slice()) {
            ("$enddefinitions", _) => break,
            ("$timescale", _) => scale = Some(timescale(&text).ok_or_else(|| bad("a timescale"))?),
            ("$comment", _) if text.starts_with("Acquisition with") => {
                rate = text.rsplit_once(" at ").and_then(|(_, rate)| number::rate(rate))
            }
            ("$scope", _) if scopes.len() >= MAX_DEPTH => {
                return Err(bad("within the limit of 256 nested scopes"));
            }
            ("$scope", _) => scopes.push(words.last().cloned().unwrap_or_default()),
            ("$upscope", _) => _ = scopes.pop(),
            ("$var", _) if variables.len() >= MAX_VARIABLES => {
                return Err(bad("within the limit of 1,048,576 variables"));
            }
            ("$var", [kind, width, identifier, name @ ..]) if !name.is_empty() => {
                let width = width.parse().map_err(|_| bad("a variable with a width"))?;
                let logic = !matches!(
                    kind.as_str(),
                    "real" | "realtime" | "string" | "event" | "parameter"
                );
                let full = name.join(" ").replace(" [", "[");
                let (name, numbering) = match vector(&full) {
                    Ok(("", (name, (most, least)))) => {
                        (name, Some((least, if most < least { -1 } else { 1 })))
                    }
                    _ => (full.as_str(), (width > 1).then_some((0, 1))),
                };
                let (identifier, name, scope) = (
                    identifier.clone(),
                    name.to_owned(),
                    scopes.last().cloned().unwrap_or_default(),
                );
                variables.push(Variable {
                    identifier,
                    scope,
                    name,
                    width: if logic { width } else { 0 },
                    numbering,
                });
            }
            ("$var", _) => return Err(bad("a type, a width, an identifier and a name")),
            _ => {}
        }
    }
    let unit = scale.map(|(nanos, per)| Time((nanos / per) as i64));
    let timing = match (rate, unit) {
        (_, None) => Timing::Untimed,
        (Some(rate), _) => Timing::at(rate),
        (None, Some(unit @ Time(2..))) => Timing::Sampled(unit),
        (None, Some(_)) => Timing::Exact,
    };
    Ok(choose(&variables, options, timing, scale.unwrap_or((1_000, 1))))
}

/// Gives channels first to what was asked for, then to names that an LCD has, then to narrow signals.
fn choose(
    variables: &[Variable],
    options: &ReadOptions,
    timing: Timing,
    scale: (u64, u64),
) -> (Info, Layout) {
    let mut ranked: Vec<_> = variables.iter().enumerate().collect();
    ranked.sort_by_cached_key(|(_, variable)| {
        let names = [variable.name.clone(), format!("{}.{}", variable.scope, variable.name)];
        let asked = |wanted: &String| {
            names.iter().any(|name| {
                name.eq_ignore_ascii_case(wanted)
                    || name.eq_ignore_ascii_case(wanted.split('[').next().unwrap_or_default())
            })
        };
        let telling = variable.width <= 8 && names::role(&variable.bit_name(0)).is_some();
        (
            !options.wanted.iter().any(asked),
            !telling,
            !(telling && names::mentions_lcd(&variable.name)),
            variable.width,
        )
    });
    let (mut slots, mut chosen, mut used, mut left_out) = (HashMap::new(), Vec::new(), 0, 0);
    for (index, variable) in ranked {
        let first_name =
            slots.insert(variable.identifier.clone().into_bytes(), Slot::default()).is_none();
        match variable.width as usize {
            width if width == 0 || !first_name => {}
            width if width > MAX_CHANNELS - used => left_out += 1,
            width => {
                used += width;
                chosen.push((index, variable));
            }
        }
    }
    chosen.sort_by_key(|entry| entry.0);

    let (mut channels, mut pulled_up) = (Vec::new(), u64::MAX);
    for &(index, variable) in &chosen {
        let first = channels.len() as u8;
        slots.insert(
            variable.identifier.clone().into_bytes(),
            Slot { first, mask: u64::MAX >> (64 - variable.width) << first },
        );
        if matches!(names::role(&variable.name), Some(Role::Line(Line::E | Line::E2))) {
            pulled_up &= !(1 << first);
        }
        let ambiguous = chosen
            .iter()
            .any(|other| other.0 != index && other.1.bit_name(0) == variable.bit_name(0));
        let scope = if ambiguous { format!("{}.", variable.scope) } else { String::new() };
        channels
            .extend((0..variable.width).map(|bit| format!("{scope}{}", variable.bit_name(bit))));
    }
    let mut info = Info::new("VCD", channels, timing);
    if left_out > 0 {
        info.notes.push(format!("{left_out} signals beyond the limit of 64 channels were left out; name the ones you need with --pins"));
    }
    (info, Layout { slots, scale, pulled_up })
}
