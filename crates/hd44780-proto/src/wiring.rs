//! How I2C backpacks connect their expander to the module.

use crate::{Line, PinMap, PinMapError};

/// An I2C port expander.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Expander {
    /// PCF8574 at `0x20-0x27`, or PCF8574A at `0x38-0x3F`.
    Pcf8574,
    /// MCP23008 at `0x20-0x27`.
    Mcp23008,
    /// MCP23017 at `0x20-0x27`.
    Mcp23017,
}

impl Expander {
    /// Every expander.
    pub const ALL: &[Self] = &[Self::Pcf8574, Self::Mcp23008, Self::Mcp23017];

    /// The chip's name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Pcf8574 => "pcf8574",
            Self::Mcp23008 => "mcp23008",
            Self::Mcp23017 => "mcp23017",
        }
    }

    /// Whether the chip can be strapped to this seven-bit address.
    pub const fn answers_at(self, address: u8) -> bool {
        matches!((self, address), (_, 0x20..=0x27) | (Self::Pcf8574, 0x38..=0x3F))
    }

    /// Returns the valid address of this chip that becomes `address` when shifted one bit left or right.
    /// That happens when a seven-bit address is confused with the eight-bit form, which includes the read
    /// bit. An address that lost its lowest bit is assumed to have been odd, as the defaults are.
    ///
    /// ```
    /// # use hd44780_proto::Expander;
    /// assert_eq!([0x4E, 0x13, 0x27].map(|a| Expander::Pcf8574.unshifted(a)), [Some(0x27), Some(0x27), None]);
    /// ```
    pub const fn unshifted(self, address: u8) -> Option<u8> {
        match address {
            ..0x20 if self.answers_at(address << 1 | 1) => Some(address << 1 | 1),
            _ if address & 1 == 0 && self.answers_at(address >> 1) => Some(address >> 1),
            _ => None,
        }
    }
}

/// The pin map of a 4-bit bus on one port of an expander: a [`PinMap`] that has been checked to fit.
///
/// ```
/// use hd44780_proto::{Line, PinMap, Wiring};
///
/// let mine = Wiring::new(PinMap::four_bit(0, 1, [7, 6, 5, 4]).with(Line::Backlight, 2))?;
/// assert_eq!(mine.mask(Line::D4), 0b1000_0000);
/// # Ok::<(), hd44780_proto::PinMapError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Wiring {
    /// The port bit of RS, RW, E, E2, D4 to D7 and the backlight; zero where there is none.
    masks: [u8; 9],
    backlight_active_low: bool,
    port_b: bool,
}

#[inline(always)]
const fn slot(line: Line) -> Option<usize> {
    match line as usize {
        control @ 0..=3 => Some(control),
        4..=7 => None,
        other => Some(other - 4),
    }
}

const fn listed(map: PinMap) -> Wiring {
    match Wiring::new(map) {
        Ok(wiring) => wiring,
        Err(_) => panic!("only evaluated in constants, so this is a compile error"),
    }
}

impl Wiring {
    const HIGH_NIBBLE: PinMap = PinMap::four_bit(0, 2, [4, 5, 6, 7]).with(Line::Backlight, 3);

    const fn low_nibble(rs: u8, e: u8) -> PinMap {
        PinMap::four_bit(rs, e, [0, 1, 2, 3]).with(Line::Rw, 5)
    }

    /// Nearly every PCF8574 board: DSP-1165, YwRobot, DFRobot, SainSmart.
    pub const COMMON: Self = listed(Self::HIGH_NIBBLE.with(Line::Rw, 1));
    /// Robot Arduino LCM1602: the common map with the backlight inverted.
    pub const LCM1602: Self = Self { backlight_active_low: true, ..Self::COMMON };
    /// mjkdz and GY-I2CLCD.
    pub const MJKDZ: Self =
        listed(Self::low_nibble(6, 4).with(Line::Backlight, 7).with_backlight_active_low());
    /// ElectroFun LCDXIO.
    pub const LCDXIO: Self = listed(Self::low_nibble(4, 6));
    /// The default of lcdproc.
    pub const LCDPROC: Self =
        listed(Self::low_nibble(4, 6).with(Line::Backlight, 7).with_backlight_active_low());
    /// Joy-IT RB-LCD, from one user's report.
    pub const JOY_IT: Self = listed(Self::low_nibble(4, 7));
    /// A 40x4 on the common board, with E2 in the place of RW.
    pub const DUAL: Self = listed(Self::HIGH_NIBBLE.with(Line::E2, 1));
    /// Adafruit 292.
    pub const ADAFRUIT: Self =
        listed(PinMap::four_bit(1, 2, [3, 4, 5, 6]).with(Line::Backlight, 7));
    /// WIDE.HK.
    pub const WIDE_HK: Self = listed(Self::low_nibble(4, 7).with(Line::Backlight, 6));
    /// JeeLabs LCD Plug.
    pub const JEELABS: Self =
        listed(Self::low_nibble(4, 6).without(Line::Rw).with(Line::Backlight, 7));
    /// ElecFreaks.
    pub const ELECFREAKS: Self =
        listed(PinMap::four_bit(7, 6, [5, 4, 3, 2]).with(Line::Backlight, 1));
    /// MLT Blue Board.
    pub const MLT: Self = listed(PinMap::four_bit(1, 3, [4, 5, 6, 7]).with(Line::Backlight, 0));
    /// Adafruit's RGB shield and Pi plate, on port B of an MCP23017. The map's backlight pin is the blue
    /// LED. With exactly this map, [red and green](Self::RGB_SHIELD_PINS) on port A are switched too.
    pub const RGB_SHIELD: Self = listed(
        PinMap::four_bit(15, 13, [12, 11, 10, 9])
            .with(Line::Rw, 14)
            .with(Line::Backlight, 8)
            .with_backlight_active_low(),
    );
    /// The pins of the RGB shield's red, green and blue LEDs, all active low.
    pub const RGB_SHIELD_PINS: [u8; 3] = [6, 7, 8];
    /// Adafruit 292 in SPI mode, on its 74HC595.
    pub const ADAFRUIT_SPI: Self =
        listed(PinMap::four_bit(1, 2, [6, 5, 4, 3]).with(Line::Backlight, 7));
    /// PiFace Control and Display, on port B of its MCP23S17.
    pub const PIFACE_CAD: Self =
        listed(Self::low_nibble(6, 4).with(Line::Backlight, 7)).on_port_b();

    /// Named maps that are not in [`Board::ALL`], whose maps work on any I2C expander.
    const SPECIAL: [(&str, Self); 3] = [
        ("rgb-shield", Self::RGB_SHIELD),
        ("adafruit-spi", Self::ADAFRUIT_SPI),
        ("piface-cad", Self::PIFACE_CAD),
    ];

    /// Every map that has a name.
    pub(crate) fn all_named() -> impl Iterator<Item = (&'static str, Self)> {
        Board::ALL.iter().map(|board| (board.name, board.wiring)).chain(Self::SPECIAL)
    }

    /// Checks a complete 4-bit map. All pins must be in 0-7, or all in 8-15 for port B of an MCP23017.
    pub const fn new(map: PinMap) -> Result<Self, PinMapError> {
        if let Err(error) = map.validate() {
            return Err(error);
        }
        let port_b = matches!(map.pin(Line::Rs), Some(8..));
        let mut masks = [0; 9];
        let mut index = 0;
        while index < Line::ALL.len() {
            let line = Line::ALL[index];
            match (map.pin(line), slot(line)) {
                (None, _) => {}
                (Some(pin), Some(slot)) if pin / 8 == port_b as u8 => masks[slot] = 1 << (pin % 8),
                (Some(_), _) => return Err(PinMapError::OffPort(line)),
            }
            index += 1;
        }
        Ok(Self { masks, backlight_active_low: map.backlight_active_low(), port_b })
    }

    /// The same map on port B of an MCP23017.
    #[must_use]
    pub const fn on_port_b(self) -> Self {
        Self { port_b: true, ..self }
    }

    /// Whether the map is on port B of an MCP23017.
    pub const fn is_on_port_b(&self) -> bool {
        self.port_b
    }

    /// The port bit of a line; zero if it is not connected.
    #[inline(always)]
    pub const fn mask(&self, line: Line) -> u8 {
        match slot(line) {
            Some(slot) => self.masks[slot],
            None => 0,
        }
    }

    /// The port bits that switch the backlight on or off.
    #[inline(always)]
    pub const fn backlight(&self, on: bool) -> u8 {
        if on != self.backlight_active_low { self.mask(Line::Backlight) } else { 0 }
    }
}

impl From<Wiring> for PinMap {
    fn from(wiring: Wiring) -> Self {
        let first = if wiring.port_b { 8 } else { 0 };
        let map = Line::ALL.iter().fold(Self::new(), |map, &line| match wiring.mask(line) {
            0 => map,
            mask => map.with(line, first + mask.trailing_zeros() as u8),
        });
        if wiring.backlight_active_low { map.with_backlight_active_low() } else { map }
    }
}

/// A commercially available I2C backpack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Board {
    /// The name that [`Self::named`] takes.
    pub name: &'static str,
    /// The board's expander chip.
    pub expander: Expander,
    /// The board's pin map.
    pub wiring: Wiring,
}

impl Board {
    /// Every known board. For each chip, the most common board comes first.
    pub const ALL: &[Self] = &[
        Self::new("common", Expander::Pcf8574, Wiring::COMMON),
        Self::new("lcm1602", Expander::Pcf8574, Wiring::LCM1602),
        Self::new("mjkdz", Expander::Pcf8574, Wiring::MJKDZ),
        Self::new("lcdxio", Expander::Pcf8574, Wiring::LCDXIO),
        Self::new("lcdproc", Expander::Pcf8574, Wiring::LCDPROC),
        Self::new("joy-it", Expander::Pcf8574, Wiring::JOY_IT),
        Self::new("dual", Expander::Pcf8574, Wiring::DUAL),
        Self::new("adafruit", Expander::Mcp23008, Wiring::ADAFRUIT),
        Self::new("wide-hk", Expander::Mcp23008, Wiring::WIDE_HK),
        Self::new("jeelabs", Expander::Mcp23008, Wiring::JEELABS),
        Self::new("elecfreaks", Expander::Mcp23008, Wiring::ELECFREAKS),
        Self::new("mlt", Expander::Mcp23008, Wiring::MLT),
    ];

    const fn new(name: &'static str, expander: Expander, wiring: Wiring) -> Self {
        Self { name, expander, wiring }
    }

    /// Looks up a board by name, ignoring case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|board| board.name.eq_ignore_ascii_case(name))
    }
}
