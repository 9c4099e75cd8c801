//! The option that says which channel is which.

use crate::{
    names::{Role, indexed},
    printable::quoted,
};
use hd44780_proto::Line;
use std::str::FromStr;

/// Which channels carry which signals: `rs=D0,e=D1,d4=D2`, `data=lcd_db[7:4]` or `scl=D0,sda=D1`.
///
/// The signals are `rs`, `rw`, `e`, `e2`, `d0` to `d7`, `bl`, `scl`, `sda`, `sck`, `mosi`, `miso`, `cs`
/// or `latch`, and the supply `vcc`; `data` is a vector or a slice of four or eight bits. A channel is
/// given by its name, an unambiguous suffix of its path, or `#` and its number from 0. Omitted signals
/// are taken from the channels' names, or else inferred; `rw=none` says that no channel is RW.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    pub(crate) given: Vec<(Role, String)>,
    /// A whole vector given as the data bus. A slice is stored in `given` instead, bit by bit.
    pub(crate) bus: Option<String>,
    pub(crate) no_rw: bool,
}

/// Formats the `--pins` entries for four or eight data signals, given least significant first.
pub(crate) fn data_pins(names: &[String]) -> String {
    let ends = names
        .first()
        .and_then(|name| indexed(name))
        .zip(names.last().and_then(|name| indexed(name)));
    let as_slice = ends.map(|((vector, least), (_, most))| format!("{vector}[{most}:{least}]"));
    if let Some(as_slice) = as_slice.filter(|text| slice(text).as_deref() == Some(names)) {
        return format!("data={as_slice}");
    }
    let lines = Line::DATA.iter().rev().zip(names.iter().rev()).rev();
    lines.map(|(line, name)| format!("{}={name}", line.name())).collect::<Vec<_>>().join(",")
}

/// Expands `data[7:4]` to its bits' names, rightmost first. Stops at nine, enough to reject the slice.
fn slice(text: &str) -> Option<Vec<String>> {
    let (vector, range) = text.strip_suffix(']')?.rsplit_once('[')?;
    let (most, least) = range.split_once(':')?;
    let [most, least] = [most, least].map(|index| index.trim().parse::<i32>().ok().map(i64::from));
    let (least, span) = (least?, most? - least?);
    let indices = (0..=span.abs().min(8)).map(|step| least + step * span.signum());
    Some(indices.map(|index| format!("{vector}[{index}]")).collect())
}

impl Pins {
    /// The names of the channels.
    pub fn channels(&self) -> impl Iterator<Item = &str> {
        self.given.iter().map(|pin| &pin.1).chain(&self.bus).map(String::as_str)
    }

    fn has(&self, role: Role) -> bool {
        let is_data = matches!(role, Role::Line(line) if Line::DATA.contains(&line));
        self.given.iter().any(|pin| pin.0 == role)
            || (is_data && self.bus.is_some())
            || (role == Role::Line(Line::Rw) && self.no_rw)
    }

    /// Whether every signal that a display needs is given.
    pub(crate) fn is_complete(&self) -> bool {
        let parallel = [Line::Rs, Line::E, Line::D4, Line::D5, Line::D6, Line::D7].map(Role::Line);
        [&parallel[..], &[Role::Scl, Role::Sda], &[Role::Sck, Role::Mosi, Role::Select]]
            .iter()
            .any(|all| all.iter().all(|&role| self.has(role)))
    }
}

impl FromStr for Pins {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut pins = Self::default();
        for item in text.split(',') {
            let (signal, channel) = item
                .split_once('=')
                .ok_or_else(|| format!("{} is not SIGNAL=CHANNEL", quoted(item)))?;
            let (signal, channel) = (signal.trim().to_lowercase(), channel.trim());
            let roles = match signal.as_str() {
                "scl" => vec![Role::Scl],
                "sda" => vec![Role::Sda],
                "sck" => vec![Role::Sck],
                "mosi" => vec![Role::Mosi],
                "miso" => vec![Role::Miso],
                "cs" | "latch" => vec![Role::Select],
                "vcc" => vec![Role::Power],
                "data" => Line::DATA.map(Role::Line).into(),
                other => vec![Role::Line(Line::named(other).ok_or_else(|| {
                    format!(
                        "{} is not rs, rw, e, e2, d0-d7, data, bl, scl, sda, sck, mosi, miso, cs, latch or vcc",
                        quoted(other)
                    )
                })?)],
            };
            if roles.iter().any(|&role| pins.has(role)) {
                return Err(format!("{} is given twice", quoted(signal)));
            }
            match (&roles[..], slice(channel)) {
                ([Role::Line(Line::Rw)], _) if channel.eq_ignore_ascii_case("none") => {
                    pins.no_rw = true
                }
                (&[role], _) => pins.given.push((role, channel.to_owned())),
                (_, None) => pins.bus = Some(channel.to_owned()),
                (_, Some(names)) => {
                    let misfit = || format!("{} does not have 4 or 8 lines", quoted(channel));
                    pins.given.extend(Role::data_lines(names.len()).ok_or_else(misfit)?.zip(names));
                }
            }
        }
        Ok(pins)
    }
}
