//! The MCP23008's registers. An MCP23017 in bank mode 1 has the same ones, with port B's at `0x10`.

use hd44780_proto::Expander;

pub const IODIR: u8 = 0x00;
pub const IPOL: u8 = 0x01;
pub const GPIO: u8 = 0x09;
pub const OLAT: u8 = 0x0A;
pub const PORT_B: u8 = 0x10;

const IOCON: u8 = 0x05;
const IOCON_IN_BANK_0: u8 = 0x0A;
const BANK: u8 = 0x80;
const SEQOP: u8 = 0x20;

/// The register writes that make a chip treat all bytes of a burst as successive port values.
pub const fn configuration(expander: Expander) -> &'static [[u8; 2]] {
    match expander {
        Expander::Mcp23008 => &[[IOCON, SEQOP]],
        // The chip may be in either bank mode. In mode 1 the first write selects mode 0, and in
        // mode 0 it only disables interrupts.
        Expander::Mcp23017 => &[[IOCON, 0], [IOCON_IN_BANK_0, BANK | SEQOP]],
        _ => &[],
    }
}
