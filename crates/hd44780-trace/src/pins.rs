//! The option that says which channel is which.

use crate::{
    capture::Info,
    names::{Role, ends_path, indexed},
    printable::{listed, quoted},
};
use hd44780_proto::{Line, PinMap};
use std::str::FromStr;

/// Which channels carry which signals: `rs=D0,e=D1,d4=D2`, `data=lcd_db[7:4]` or `scl=D0,sda=D1`.
///
/// The signals are `rs`, `rw`, `e`, `e2`, `d0` to `d7`, `bl`, `scl`, `sda`, `sck`, `mosi`, `miso`,
/// `cs` or `latch`, and the supply `vcc`; `data` is a vector or a slice of four or eight lines. A channel is its name, any unambiguous end
/// of its path, or `#` and its number from 0. Signals that are left out are taken from the channels'
/// names, or else inferred; `rw=none` says that no channel is RW.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    pub(crate) given: Vec<(Role, String)>,
    /// A whole vector as the data bus. A slice is among `given`, line by line.
    pub(crate) bus: Option<String>,
    pub(crate) no_rw: bool,
}

/// The pins of a port that go to these lines.
pub(crate) fn port_mask(map: PinMap, lines: &[Line]) -> u16 {
    let pins = lines.iter().filter_map(|&line| 1u16.checked_shl(map.pin(line)?.into()));
    pins.fold(0, |mask, pin| mask | pin)
}

/// The part of `--pins` for four or eight data lines with these names, from the least significant.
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

/// The names of the lines of `data[7:4]`, from the last. Of a long slice, only enough to refuse it.
fn slice(text: &str) -> Option<Vec<String>> {
    let (vector, range) = text.strip_suffix(']')?.rsplit_once('[')?;
    let (most, least) = range.split_once(':')?;
    let [most, least] = [most, least].map(|index| index.trim().parse::<i32>().ok().map(i64::from));
    let (least, span) = (least?, most? - least?);
    let indices = (0..=span.abs().min(8)).map(|step| least + step * span.signum());
    Some(indices.map(|index| format!("{vector}[{index}]")).collect())
}

/// The channels that a name may mean: by the names as they are, in any case, and then by their paths.
fn channels_named(info: &Info, name: &str) -> Vec<u8> {
    let those = |names: &[String], test: &dyn Fn(&str) -> bool| -> Vec<u8> {
        (0..).zip(names).filter(|own| test(own.1)).map(|own| own.0).collect()
    };
    let first = |found: Vec<u8>| found.into_iter().take(1).collect();
    let tries = [
        first(those(&info.channels, &|own| own == name)),
        first(those(&info.channels, &|own| own.eq_ignore_ascii_case(name))),
        those(&info.selection.paths, &|path| ends_path(path, name)),
        those(&info.channels, &|own| ends_path(own, name)),
    ];
    tries.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
}

fn channel(info: &Info, name: &str) -> Result<Option<u8>, String> {
    let mut found = channels_named(info, name);
    // An analyzer's `D7` is what `D[7:4]` means.
    if let Some((vector, index)) = indexed(name).filter(|_| found.is_empty()) {
        found = channels_named(info, &format!("{vector}{index}"));
    }
    let names = found.iter().map(|&channel| &info.channels[usize::from(channel)]);
    match found[..] {
        [] | [_] => Ok(found.first().copied()),
        _ => Err(format!("--pins: {} can be any of {}", quoted(name), listed(names))),
    }
}

/// The channels of a line or a vector, from the least significant.
fn lookup(info: &Info, name: &str) -> Result<Vec<u8>, String> {
    if let Some((_, channels)) = info.selection.wanted.iter().find(|own| own.0 == name) {
        return Ok(channels.clone());
    }
    let number = name.trim_start_matches('#').parse().ok();
    let numbered = number.filter(|&number| usize::from(number) < info.channels.len());
    if let Some(channel) = channel(info, name)?.or(numbered) {
        return Ok(vec![channel]);
    }
    let bits = (0..64).filter_map(|index| channel(info, &format!("{name}[{index}]")).transpose());
    let vector = bits.collect::<Result<Vec<_>, _>>()?;
    if vector.is_empty() {
        let known = listed(info.channels.iter().filter(|name| !name.is_empty()));
        let known = if known.is_empty() { "none, as it is a log".into() } else { known };
        return Err(format!(
            "--pins: there is no channel {}; the capture has: {known}",
            quoted(name)
        ));
    }
    Ok(vector)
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

    /// Whether these are all the lines that a display needs.
    pub(crate) fn is_complete(&self) -> bool {
        let parallel = [Line::Rs, Line::E, Line::D4, Line::D5, Line::D6, Line::D7].map(Role::Line);
        [&parallel[..], &[Role::Scl, Role::Sda], &[Role::Sck, Role::Mosi, Role::Select]]
            .iter()
            .any(|all| all.iter().all(|&role| self.has(role)))
    }

    pub(crate) fn resolve(&self, info: &Info) -> Result<Vec<(Role, u8)>, String> {
        let mut resolved: Vec<(Role, u8)> = Vec::new();
        let singles = self.given.iter().map(|(role, name)| (Some(*role), name));
        for (role, name) in singles.chain(self.bus.iter().map(|name| (None, name))) {
            let channels = lookup(info, name)?;
            let misfit = |advice| {
                format!("--pins: {} is {} bits wide; {advice}", quoted(name), channels.len())
            };
            let roles: Vec<_> = match role {
                Some(role) if channels.len() == 1 => vec![role],
                Some(_) => return Err(misfit("name one of them, as in `port[3]`")),
                None => Role::data_lines(channels.len())
                    .ok_or_else(|| misfit("data needs 4 or 8, as in `port[7:4]`"))?
                    .collect(),
            };
            if resolved.iter().any(|taken| channels.contains(&taken.1)) {
                return Err(format!("--pins: channel {} is given twice", quoted(name)));
            }
            resolved.extend(roles.into_iter().zip(channels));
        }
        Ok(resolved)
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
