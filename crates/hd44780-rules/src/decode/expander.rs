use super::I2cKind;
use hd44780_proto::Expander;

// The MCP23008's register numbers, which an MCP23017 has once for each port.
const IODIR: u8 = 0x00;
const IOCON: u8 = 0x05;
const GPIO: u8 = 0x09;
const OLAT: u8 = 0x0A;
const BANK: u8 = 0x80;
const SEQOP: u8 = 0x20;

/// What a byte did at an expander's pins. Port B of an MCP23017 is bits 8 to 15.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    /// The expander now outputs these levels.
    Driven(u16),
    /// The host read these levels. Pins that it did not read are high.
    Read(u16),
}

/// One step of a host's access to an expander, over I2C or SPI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExpanderAccess {
    /// A transaction begins. The value says whether this chip takes part in it.
    Begin(bool),
    /// The host writes a byte.
    Write(u8),
    /// The host reads a byte.
    Read(u8),
}

impl ExpanderAccess {
    /// Converts an I2C byte. A write that is not acknowledged has no effect.
    #[inline]
    pub fn from_i2c(kind: I2cKind) -> Option<Self> {
        match kind {
            I2cKind::Address { acked, .. } => Some(Self::Begin(acked)),
            I2cKind::Write { byte, acked: true } => Some(Self::Write(byte)),
            I2cKind::Read { byte } => Some(Self::Read(byte)),
            _ => None,
        }
    }
}

/// Decodes a port expander's pin levels from the I2C bytes addressed to it.
///
/// A capture may start after an MCP230xx was configured. Until the capture shows otherwise, the pins
/// are assumed to be outputs, and a burst that starts at the port register is assumed to stay there.
#[derive(Clone, Debug)]
pub struct ExpanderDecoder {
    chip: Expander,
    pulled_up: u16,
    selected: bool,
    /// The next byte written is a register number.
    wants_pointer: bool,
    pointer: u8,
    config: Option<u8>,
    latch: u16,
    inputs: u16,
    /// Whether the port has been written.
    known: bool,
    /// No pin has been an output since a reset.
    dormant: bool,
    /// IODIR has no effect.
    all_outputs: bool,
}

impl ExpanderDecoder {
    /// `enables` are the pins that go to E. As inputs they are low; the module pulls the rest up.
    pub fn new(chip: Expander, enables: u16) -> Self {
        Self {
            chip,
            pulled_up: !enables,
            selected: false,
            wants_pointer: false,
            pointer: 0,
            config: None,
            latch: 0,
            inputs: 0,
            known: false,
            dormant: false,
            all_outputs: false,
        }
    }

    /// Returns this chip in its power-on state: an MCP230xx has only inputs, and its pointer advances.
    #[doc(hidden)]
    #[must_use]
    pub fn reset(&self) -> Self {
        let fresh = Self::new(self.chip, !self.pulled_up);
        Self { config: Some(0), inputs: u16::MAX, dormant: true, ..fresh }
    }

    /// Returns a decoder that treats all pins as outputs, whatever IODIR says.
    #[doc(hidden)]
    #[must_use]
    pub fn with_all_outputs(self) -> Self {
        Self { all_outputs: true, ..self }
    }

    /// The pins that IODIR is known to make inputs.
    #[doc(hidden)]
    pub fn inputs(&self) -> u16 {
        self.inputs
    }

    /// Processes an I2C byte. Bytes that are not acknowledged are ignored.
    #[inline]
    pub fn push(&mut self, kind: I2cKind) -> Option<Port> {
        self.access(ExpanderAccess::from_i2c(kind)?)
    }

    /// Processes one step of an access over any bus.
    #[doc(hidden)]
    #[inline]
    pub fn access(&mut self, access: ExpanderAccess) -> Option<Port> {
        let direct = self.chip == Expander::Pcf8574;
        match access {
            ExpanderAccess::Begin(selected) => {
                (self.selected, self.wants_pointer) = (selected, true)
            }
            _ if !self.selected => {}
            ExpanderAccess::Write(byte) if direct => {
                self.known = true;
                return Some(Port::Driven(byte.into()));
            }
            ExpanderAccess::Read(byte) if direct => {
                return self.known.then_some(Port::Read(0xFF00 | u16::from(byte)));
            }
            ExpanderAccess::Write(byte) if self.wants_pointer => {
                (self.pointer, self.wants_pointer) = (byte, false);
                // These register numbers exist only on an MCP23017 with BANK = 1.
                if self.chip == Expander::Mcp23017 && byte > 0x15 {
                    self.config.get_or_insert(BANK | SEQOP);
                }
            }
            ExpanderAccess::Write(byte) => return self.write(byte),
            ExpanderAccess::Read(byte) => {
                let (register, shift) = self.next_register();
                return (register == GPIO && self.known)
                    .then_some(Port::Read(!(u16::from(!byte) << shift)));
            }
        }
        None
    }

    fn is_interleaved(&self) -> bool {
        self.chip == Expander::Mcp23017 && self.config.is_none_or(|config| config & BANK == 0)
    }

    /// Returns the selected register and the first bit of its port, and advances the pointer.
    fn next_register(&mut self) -> (u8, u32) {
        let (register, port) = match (self.is_interleaved(), self.chip) {
            (true, _) => (self.pointer >> 1, self.pointer & 1),
            (false, Expander::Mcp23017) => (self.pointer & !0x10, self.pointer >> 4 & 1),
            _ => (self.pointer, 0),
        };
        let stays = self.config.map_or(register >= GPIO, |config| config & SEQOP != 0);
        self.pointer = match (stays, self.is_interleaved()) {
            (true, true) => self.pointer ^ 1,
            (true, false) => self.pointer,
            (false, true) if self.pointer >= 0x15 => 0,
            (false, false) if register >= OLAT => {
                0x10 * u8::from(self.chip == Expander::Mcp23017 && port == 0)
            }
            (false, _) => self.pointer + 1,
        };
        (register, 8 * u32::from(port))
    }

    fn write(&mut self, byte: u8) -> Option<Port> {
        let (register, shift) = self.next_register();
        let merged = |old: u16| old & !(0xFF << shift) | u16::from(byte) << shift;
        match register {
            IODIR if !self.all_outputs => self.inputs = merged(self.inputs),
            GPIO | OLAT => (self.latch, self.known) = (merged(self.latch), true),
            IOCON => self.config = Some(byte),
            _ => {}
        }
        let levels = self.latch & !self.inputs | self.inputs & self.pulled_up;
        self.dormant &= self.inputs == u16::MAX;
        let drives = self.known && !self.dormant && matches!(register, IODIR | GPIO | OLAT);
        drives.then_some(Port::Driven(levels))
    }
}
