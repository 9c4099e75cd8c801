//! What the user may state instead of leaving it to detection.

use crate::{Start, names::Role, printable::quoted};
use hd44780_proto::{Expander, Geometry, Line, PinMap, Profile, Time, Width};
use hd44780_text::Rom;
use std::{fmt, str::FromStr};

/// How the host reaches the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BusKind {
    /// Directly: `parallel4` or `parallel8`.
    Parallel(Width),
    /// Through an I2C expander, by its name.
    I2c(Expander),
}

impl fmt::Display for BusKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Parallel(Width::Four) => "parallel4",
            Self::Parallel(Width::Eight) => "parallel8",
            Self::I2c(expander) => expander.name(),
        })
    }
}

impl FromStr for BusKind {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut all = Expander::ALL
            .iter()
            .copied()
            .map(Self::I2c)
            .chain([Width::Four, Width::Eight].map(Self::Parallel));
        all.find(|kind| kind.to_string().eq_ignore_ascii_case(text))
            .ok_or_else(|| "expected pcf8574, mcp23008, mcp23017, parallel4 or parallel8".into())
    }
}

/// Which channels carry which signals: `rs=D0,e=D1,d4=D2` or `scl=D0,sda=D1`.
///
/// The signals are `rs`, `rw`, `e`, `e2`, `d0` to `d7`, `bl`, `scl`, `sda` and the supply `vcc`. A
/// channel is its name, or `#` and its number from 0. Signals that are left out are taken from
/// the channels' names, or else inferred; `rw=none` says that no channel is RW.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    given: Vec<(Role, String)>,
    pub(crate) no_rw: bool,
}

impl Pins {
    /// The names of the channels.
    pub fn channels(&self) -> impl Iterator<Item = &str> {
        self.given.iter().map(|pin| pin.1.as_str())
    }

    pub(crate) fn resolve(&self, channels: &[String]) -> Result<Vec<(Role, u8)>, String> {
        let mut resolved: Vec<(Role, u8)> = Vec::new();
        for (role, name) in &self.given {
            let exact = channels.iter().position(|channel| channel == name);
            let loose = || channels.iter().position(|channel| channel.eq_ignore_ascii_case(name));
            let number = || {
                name.trim_start_matches('#').parse().ok().filter(|&number| number < channels.len())
            };
            let known = || {
                channels
                    .iter()
                    .filter(|name| !name.is_empty())
                    .cloned()
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            let channel = exact.or_else(loose).or_else(number).ok_or_else(|| {
                format!(
                    "--pins: there is no channel {}; the capture has: {}",
                    quoted(name),
                    known()
                )
            })?;
            if resolved.iter().any(|taken| usize::from(taken.1) == channel) {
                return Err(format!("--pins: channel {} is given twice", quoted(name)));
            }
            resolved.push((*role, channel as u8));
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
            let role = match signal.trim().to_lowercase().as_str() {
                "scl" => Role::Scl,
                "sda" => Role::Sda,
                "vcc" => Role::Power,
                other => Role::Line(Line::named(other).ok_or_else(|| {
                    format!("{} is not rs, rw, e, e2, d0-d7, bl, scl, sda or vcc", quoted(other))
                })?),
            };
            let is_rw = role == Role::Line(Line::Rw);
            if pins.given.iter().any(|pin| pin.0 == role) || (is_rw && pins.no_rw) {
                return Err(format!("{} is given twice", quoted(signal)));
            }
            match channel.trim() {
                none if is_rw && none.eq_ignore_ascii_case("none") => pins.no_rw = true,
                channel => pins.given.push((role, channel.to_owned())),
            }
        }
        Ok(pins)
    }
}

/// How to decode. Whatever is `None` is detected, or guessed and labelled so.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The panel.
    pub geometry: Option<Geometry>,
    /// The character set; A00 by default.
    pub rom: &'static Rom,
    /// The limits that findings are judged by; the HD44780U at 5 V by default.
    pub controller: Profile,
    /// The kind of bus.
    pub bus: Option<BusKind>,
    /// The backpack's seven-bit address.
    pub address: Option<u8>,
    /// The bus number, in a log of several I2C buses.
    pub i2c_bus: Option<u8>,
    /// The backpack's pin map.
    pub wiring: Option<PinMap>,
    /// The channels.
    pub pins: Pins,
    /// The state of the interface where the capture begins.
    pub start: Option<Start>,
    /// Pulses up to this long are removed from every channel.
    pub glitch: Option<Time>,
    /// When the module got power, on the capture's clock.
    pub power_on: Option<Time>,
}

impl Options {
    /// The states in which the capture may begin.
    pub(crate) fn starts(&self) -> &[Start] {
        self.start.as_ref().map_or(&Start::ALL, std::slice::from_ref)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            geometry: None,
            rom: Rom::A00,
            controller: Profile::HD44780U,
            bus: None,
            address: None,
            i2c_bus: None,
            wiring: None,
            pins: Pins::default(),
            start: None,
            glitch: None,
            power_on: None,
        }
    }
}
