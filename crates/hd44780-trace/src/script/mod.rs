//! The one notation for what is sent to a module: written by `decode`, read by `verify` and `play`.
//!
//! ```
//! use hd44780_trace::script::Script;
//!
//! let script = Script::parse("startup\ngoto 0x40\nwrite \"21°C\"  # in ROM A00", None)?;
//! assert_eq!(script.actions()?.len(), 6);
//! let error = Script::parse("clear\ngoto 0x80", None).unwrap_err();
//! assert_eq!((error.line, error.column), (2, 6));
//! # Ok::<(), hd44780_trace::script::ScriptError>(())
//! ```

mod actions;
mod group;
mod parse;
pub(crate) mod program;
mod token;
mod write;

pub use actions::Action;
pub use group::{Group, Grouper, Ignored, Item};
pub use write::{ScriptWriter, describe};

use hd44780_proto::Geometry;
use hd44780_text::Rom;
use program::Step;

/// A mistake in a script.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {cause}")]
#[non_exhaustive]
pub struct ScriptError {
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
    /// What is wrong.
    pub cause: String,
}

/// A parsed script.
#[derive(Clone, Debug)]
pub struct Script {
    pub(crate) steps: Vec<Step>,
    /// The number and the source of each line that has a step, without its comment.
    lines: Vec<(usize, Box<str>)>,
    rom: Option<&'static Rom>,
    geometry: Option<Geometry>,
}

impl Script {
    /// The largest script, in bytes.
    pub const MAX_SIZE: usize = 64 << 20;

    /// Reads a script. Its strings are in the ROM that it names, or else in `rom`, or else in A00.
    pub fn parse(text: &str, rom: Option<&'static Rom>) -> Result<Self, ScriptError> {
        parse::script(text, rom)
    }

    /// [`Self::parse`] for a file's bytes: UTF-8, UTF-16 or Windows-1252.
    pub fn from_bytes(bytes: &[u8], rom: Option<&'static Rom>) -> Result<Self, ScriptError> {
        let error = |line, cause: &str| ScriptError { line, column: 1, cause: cause.into() };
        if bytes.len() > Self::MAX_SIZE {
            return Err(error(1, "the script is larger than the limit of 64 MiB"));
        }
        let text = crate::capture::decode_text(bytes)
            .map_err(|line| error(line, "this line is not UTF-8: save the script as UTF-8"))?;
        Self::parse(&text, rom)
    }

    /// The source of a step's line, for messages.
    pub(crate) fn line(&self, number: usize) -> &str {
        self.lines.binary_search_by_key(&number, |line| line.0).map_or("", |at| &self.lines[at].1)
    }

    /// Whether it ends with `...`, and so can pass before the capture ends.
    #[doc(hidden)]
    pub fn ends_openly(&self) -> bool {
        program::ends_openly(&self.steps)
    }

    /// The ROM that the script names.
    pub fn rom(&self) -> Option<&'static Rom> {
        self.rom
    }

    /// The geometry that the script names.
    pub fn geometry(&self) -> Option<Geometry> {
        self.geometry
    }
}
