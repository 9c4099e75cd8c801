/// A backpack's or a controller's seven-bit I2C address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Address(u8);

impl Address {
    /// A PCF8574 with its pads open: `0x27`.
    pub const PCF8574: Self = Self(0x27);
    /// A PCF8574A with its pads open: `0x3F`.
    pub const PCF8574A: Self = Self(0x3F);
    /// An MCP23008 or MCP23017 with its pads open: `0x20`.
    pub const MCP230XX: Self = Self(0x20);
    /// An AiP31068 or ST7032: `0x3E`.
    pub const NATIVE: Self = Self(0x3E);
    /// A US2066 or SSD1311 with SA0 low: `0x3C`.
    pub const OLED: Self = Self(0x3C);

    /// Returns `None` if `address` is above `0x7F`.
    pub const fn new(address: u8) -> Option<Self> {
        if address < 0x80 { Some(Self(address)) } else { None }
    }

    /// The address once the given solder pads are bridged.
    ///
    /// ```
    /// # use hd44780_bus::Address;
    /// assert_eq!(Address::PCF8574A.with_bridged_pads(true, false, false).get(), 0x3E);
    /// assert_eq!(Address::MCP230XX.with_bridged_pads(false, true, true).get(), 0x26);
    /// ```
    #[must_use]
    pub const fn with_bridged_pads(self, a0: bool, a1: bool, a2: bool) -> Self {
        Self(self.0 ^ (a0 as u8 | (a1 as u8) << 1 | (a2 as u8) << 2))
    }

    /// The address as a number.
    pub const fn get(self) -> u8 {
        self.0
    }
}
