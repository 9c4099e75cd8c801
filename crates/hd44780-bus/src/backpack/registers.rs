//! The MCP23008's registers. An MCP23017 in bank mode 1 has the same, and port B's from `0x10`.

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

/// The registers and values that make a chip take a burst as values of its port.
pub const fn configuration(expander: Expander) -> &'static [[u8; 2]] {
    match expander {
        Expander::Mcp23008 => &[[IOCON, SEQOP]],
        // It may be in either bank mode. The first write leads to mode 0 from mode 1, and in mode 0
        // merely switches off interrupts.
        Expander::Mcp23017 => &[[IOCON, 0], [IOCON_IN_BANK_0, BANK | SEQOP]],
        _ => &[],
    }
}
