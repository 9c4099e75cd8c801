use super::{ExpanderAccess, ExpanderDecoder, Port};
use crate::Change;
use hd44780_proto::{Expander, SpiChip};

/// An MCP23S17's first byte, without the address in bits 3 to 1 and the read bit.
const OPCODE: u8 = 0x40;
/// The addresses of IOCON in both bank modes, and its bit that enables the address pins.
const IOCON: [u8; 4] = [0x0A, 0x0B, 0x05, 0x15];
const HAEN: u8 = 0x08;

/// The channels of an SPI bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpiLines {
    /// SCK.
    pub clock: u8,
    /// The host's data.
    pub mosi: u8,
    /// Chip select, or a shift register's latch.
    pub select: u8,
    /// The chip's data, without which reads have no values.
    pub miso: Option<u8>,
}

impl SpiLines {
    /// Creates the set from channel numbers.
    pub fn new(clock: u8, mosi: u8, select: u8, miso: Option<u8>) -> Self {
        Self { clock, mosi, select, miso }
    }
}

/// Decodes the pin levels of an SPI port expander or shift register, in SPI mode 0 or 3.
///
/// A 74HC595 shifts regardless of its latch pin, and outputs the last eight bits when that pin
/// rises. An MCP23S17 takes whole bytes while it is selected, and has the registers of an MCP23017.
#[derive(Clone, Debug)]
pub struct SpiDecoder {
    chip: SpiChip,
    lines: SpiLines,
    address: u8,
    expander: ExpanderDecoder,
    levels: Option<u64>,
    /// The last bits on MOSI and on MISO.
    shifted: [u8; 2],
    /// Clocks since chip select fell; for a 74HC595, since the capture began. `None` within a frame
    /// whose start is not known.
    clocks: Option<u32>,
    /// The frame's first byte.
    opcode: u8,
    /// The register being written: the frame's second byte, if the first was an MCP23S17 write opcode.
    register: Option<u8>,
    has_seen_haen: bool,
    was_reset: bool,
    access: Option<ExpanderAccess>,
}

impl SpiDecoder {
    /// `address` matters only to an MCP23S17. `enables` are as for an [`ExpanderDecoder`].
    pub fn new(chip: SpiChip, lines: SpiLines, address: u8, enables: u16) -> Self {
        let expander = ExpanderDecoder::new(Expander::Mcp23017, enables);
        let clocks = (chip == SpiChip::Hc595).then_some(0);
        Self {
            chip,
            lines,
            address,
            expander,
            levels: None,
            shifted: [0; 2],
            clocks,
            opcode: 0,
            register: None,
            has_seen_haen: false,
            was_reset: false,
            access: None,
        }
    }

    /// Records that the chip has just been powered on.
    #[doc(hidden)]
    pub fn reset(&mut self) {
        (self.expander, self.was_reset, self.has_seen_haen) = (self.expander.reset(), true, false);
    }

    /// Returns a decoder that treats all of an MCP23S17's pins as outputs, whatever IODIR says.
    #[doc(hidden)]
    #[must_use]
    pub fn with_all_outputs(self) -> Self {
        Self { expander: self.expander.with_all_outputs(), ..self }
    }

    /// Whether the MCP23S17's address needs HAEN, and HAEN has not been set. A chip whose A2 pin is
    /// high is reported to respond without HAEN.
    #[doc(hidden)]
    pub fn lacks_haen(&self) -> bool {
        (1..4).contains(&self.address) && !self.has_seen_haen
    }

    /// The access to an MCP23S17 that the last change has completed.
    #[doc(hidden)]
    pub fn take_access(&mut self) -> Option<ExpanderAccess> {
        self.access.take()
    }

    /// Processes a change. If data changes in the sample in which the clock rises, the new level counts.
    #[inline]
    pub fn push(&mut self, Change { levels, .. }: Change) -> Option<Port> {
        let before = self.levels.replace(levels)?;
        let is_high =
            |levels: u64, channel: u8| levels.checked_shr(channel.into()).unwrap_or(0) & 1 != 0;
        let edge = |channel| (is_high(before, channel), is_high(levels, channel));
        let (SpiLines { clock, mosi, select, miso }, is_register) =
            (self.lines, self.chip == SpiChip::Hc595);
        if !is_register && edge(select) == (true, false) {
            self.clocks = Some(0);
        }
        let mut port = None;
        if edge(clock) == (false, true) {
            let bits = [Some(mosi), miso]
                .map(|channel| channel.is_some_and(|channel| is_high(levels, channel)));
            self.shifted = [0, 1].map(|nth| self.shifted[nth] << 1 | u8::from(bits[nth]));
            self.clocks = self.clocks.map(|count| count.saturating_add(1));
            port = self
                .clocks
                .filter(|count| !is_register && count % 8 == 0)
                .and_then(|count| self.byte(count / 8));
        }
        match edge(select) {
            (false, true) if is_register => {
                (self.clocks >= Some(8)).then_some(Port::Driven(self.shifted[0].into()))
            }
            (false, true) => {
                self.clocks = None;
                port
            }
            _ => port,
        }
    }

    /// Processes the `nth` byte of an MCP23S17's frame, counted from 1.
    fn byte(&mut self, nth: u32) -> Option<Port> {
        let [sent, returned] = self.shifted;
        match nth {
            1 => (self.opcode, self.register) = (sent, None),
            2 => self.register = Some(sent).filter(|_| self.opcode & 0xF1 == OPCODE),
            // A burst may run through IOCON.
            _ => {
                self.has_seen_haen |=
                    self.register.is_some_and(|register| IOCON.contains(&register))
                        && sent & HAEN != 0;
                self.register = self
                    .register
                    .filter(|&register| register < IOCON[0])
                    .map(|register| register + 1);
            }
        }
        let access = match nth {
            1 => ExpanderAccess::Begin(sent >> 1 == OPCODE >> 1 | self.address),
            3.. if self.opcode & 1 != 0 => {
                self.lines.miso.map(|_| ExpanderAccess::Read(returned))?
            }
            _ => ExpanderAccess::Write(sent),
        };
        self.access = Some(access);
        if self.was_reset && self.lacks_haen() { None } else { self.expander.access(access) }
    }
}
