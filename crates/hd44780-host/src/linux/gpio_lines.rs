//! What both versions of the kernel's GPIO interface can do with a line.

use std::io;

/// The consumer name under which the lines are requested.
pub(super) const CONSUMER: &str = "hd44780";

/// A version of the kernel's GPIO interface. A `level` of `None` makes a line an input.
pub(super) trait Lines: Send {
    /// Requests a line, or changes its direction.
    fn configure(&mut self, line: u8, level: Option<bool>) -> io::Result<()>;
    /// Sets a line that is an output already.
    fn write(&mut self, line: u8, high: bool) -> io::Result<()>;
    fn read(&mut self, line: u8) -> io::Result<bool>;
}
