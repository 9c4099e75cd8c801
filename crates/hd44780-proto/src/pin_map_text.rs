//! Printing and parsing pin maps, which may be given by a board's name.

use crate::{Line, PinMap, PinMapError, Wiring};
use core::{fmt, str::FromStr};

impl fmt::Display for PinMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (line, pin)) in self.connected().enumerate() {
            let comma = if index == 0 { "" } else { "," };
            let not = if line == Line::Backlight && self.backlight_active_low { "!" } else { "" };
            write!(f, "{comma}{}={not}{pin}", line.name())?;
        }
        Ok(())
    }
}

/// Parses a complete map, or the name of a [`Board`](crate::Board). `NAME:b` is that board's map on
/// port B of an MCP23017, whose pins are numbered from 8.
impl FromStr for PinMap {
    type Err = PinMapError;

    fn from_str(text: &str) -> Result<Self, PinMapError> {
        if !text.contains('=') {
            let port_b = text.strip_suffix(":b").or(text.strip_suffix(":B"));
            let is_meant = |named: &(&str, _)| named.0.eq_ignore_ascii_case(port_b.unwrap_or(text));
            let (_, wiring) =
                Wiring::all_named().find(is_meant).ok_or(PinMapError::UnknownBoard)?;
            return Ok(if port_b.is_some() { wiring.on_port_b() } else { wiring }.into());
        }
        let mut map = Self::new();
        for (index, item) in text.split(',').enumerate() {
            let syntax = PinMapError::Syntax(index + 1);
            let (name, pin) = item.split_once('=').ok_or(syntax)?;
            let line = Line::named(name.trim()).ok_or(syntax)?;
            let mut pin = pin.trim();
            if let (Line::Backlight, Some(rest)) = (line, pin.strip_prefix('!')) {
                (map.backlight_active_low, pin) = (true, rest);
            }
            if map.pin(line).is_some() {
                return Err(PinMapError::Clash(line));
            }
            map = map.with(line, pin.parse().map_err(|_| syntax)?);
        }
        map.validate().map(|()| map)
    }
}

/// Prints the board's name if there is one, and else the map.
impl fmt::Display for Wiring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_own = |named: &(_, Self)| named.1 == *self || named.1.on_port_b() == *self;
        match Self::all_named().find(is_own) {
            Some((name, listed)) => write!(f, "{name}{}", if listed == *self { "" } else { ":b" }),
            None => PinMap::from(*self).fmt(f),
        }
    }
}

/// Parses the same text as [`PinMap`].
impl FromStr for Wiring {
    type Err = PinMapError;

    fn from_str(text: &str) -> Result<Self, PinMapError> {
        Self::new(text.parse()?)
    }
}

impl fmt::Display for PinMapError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing(line) => write!(f, "no pin is given for {}", line.name()),
            Self::Clash(line) => write!(f, "{} is given twice or shares its pin", line.name()),
            Self::OffPort(line) => write!(
                f,
                "{} does not fit: a backpack has d4-d7 and the control lines on one 8-bit port",
                line.name()
            ),
            Self::Syntax(item) => write!(
                f,
                "item {item} is not LINE=PIN, where LINE is rs, rw, e, e2, d0-d7 or bl and PIN is 0-255"
            ),
            Self::UnknownBoard => {
                f.write_str("expected a map such as rs=0,e=2,d4=4,d5=5,d6=6,d7=7 or one of:")?;
                Wiring::all_named().try_for_each(|(name, _)| write!(f, " {name}"))
            }
        }
    }
}

impl core::error::Error for PinMapError {}
