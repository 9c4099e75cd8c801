//! The module's lines, and which numbered pin or channel carries each.

use crate::Width;

/// A signal on the module's connector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants are the datasheet's pin names")]
pub enum Line {
    Rs,
    Rw,
    E,
    /// The second controller's E.
    E2,
    D0,
    D1,
    D2,
    D3,
    D4,
    D5,
    D6,
    D7,
    Backlight,
}

const NAMES: [&str; 13] =
    ["rs", "rw", "e", "e2", "d0", "d1", "d2", "d3", "d4", "d5", "d6", "d7", "bl"];

impl Line {
    /// Every line.
    pub const ALL: &[Self] = {
        use Line::*;
        &[Rs, Rw, E, E2, D0, D1, D2, D3, D4, D5, D6, D7, Backlight]
    };

    /// The data lines, by bit number.
    pub const DATA: [Self; 8] = {
        use Line::*;
        [D0, D1, D2, D3, D4, D5, D6, D7]
    };

    /// The short lower-case name: `rs`, `d4`, `bl`.
    pub const fn name(self) -> &'static str {
        NAMES[self as usize]
    }

    /// Looks up a line by its short name, ignoring case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|line| line.name().eq_ignore_ascii_case(name))
    }
}

/// Which pin, port bit or analyzer channel carries each line.
///
/// As text it is `rs=0,rw=1,e=2,d4=4,d5=5,d6=6,d7=7,bl=3`, with `bl=!3` for a backlight that is lit
/// while its pin is low.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct PinMap {
    pins: [Option<u8>; NAMES.len()],
    pub(crate) backlight_active_low: bool,
}

/// Why a pin map cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum PinMapError {
    /// This line needs a pin.
    Missing(Line),
    /// This line has the same pin as another, or was given twice.
    Clash(Line),
    /// This line does not fit the expander's port.
    OffPort(Line),
    /// The item with this number, counted from 1, is not `LINE=PIN`.
    Syntax(usize),
    /// No board has this name.
    UnknownBoard,
}

impl PinMap {
    /// A map with nothing connected.
    pub const fn new() -> Self {
        Self { pins: [None; NAMES.len()], backlight_active_low: false }
    }

    /// The minimum map for a 4-bit bus; `data` is D4 to D7.
    pub const fn four_bit(rs: u8, e: u8, data: [u8; 4]) -> Self {
        Self::new()
            .with(Line::Rs, rs)
            .with(Line::E, e)
            .with(Line::D4, data[0])
            .with(Line::D5, data[1])
            .with(Line::D6, data[2])
            .with(Line::D7, data[3])
    }

    /// Connects a line.
    #[must_use]
    pub const fn with(mut self, line: Line, pin: u8) -> Self {
        self.pins[line as usize] = Some(pin);
        self
    }

    /// Disconnects a line.
    #[must_use]
    pub const fn without(mut self, line: Line) -> Self {
        self.pins[line as usize] = None;
        self
    }

    /// Makes a low level light the backlight.
    #[must_use]
    pub const fn with_backlight_active_low(mut self) -> Self {
        self.backlight_active_low = true;
        self
    }

    /// The pin of a line, if it is connected.
    pub const fn pin(&self, line: Line) -> Option<u8> {
        self.pins[line as usize]
    }

    /// The connected lines and their pins.
    pub fn connected(&self) -> impl Iterator<Item = (Line, u8)> + use<> {
        let map = *self;
        Line::ALL.iter().filter_map(move |&line| Some((line, map.pin(line)?)))
    }

    /// Whether a low level lights the backlight.
    pub const fn backlight_active_low(&self) -> bool {
        self.backlight_active_low
    }

    /// The bus width: 8-bit if D0 is connected, and otherwise 4-bit.
    pub const fn width(&self) -> Width {
        if self.pin(Line::D0).is_some() { Width::Eight } else { Width::Four }
    }

    /// Checks that RS, E and four or eight data lines are connected, each to a pin of its own.
    pub const fn validate(&self) -> Result<(), PinMapError> {
        use Line::*;
        let wide = self.pin(D0).is_some()
            || self.pin(D1).is_some()
            || self.pin(D2).is_some()
            || self.pin(D3).is_some();
        let mut index = 0;
        while index < NAMES.len() {
            let line = Line::ALL[index];
            match (self.pins[index], line) {
                (None, Rw | E2 | Backlight) => {}
                (None, D0 | D1 | D2 | D3) if !wide => {}
                (None, _) => return Err(PinMapError::Missing(line)),
                (Some(pin), _) => {
                    let mut earlier = 0;
                    while earlier < index {
                        if matches!(self.pins[earlier], Some(other) if other == pin) {
                            return Err(PinMapError::Clash(line));
                        }
                        earlier += 1;
                    }
                }
            }
            index += 1;
        }
        Ok(())
    }
}
