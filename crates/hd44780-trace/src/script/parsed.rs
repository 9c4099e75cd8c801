//! A parsed script.

use super::{
    ScriptError,
    parse::{self, Parsed},
    program::{self, Cell, Op, Step},
    token,
};
use hd44780_proto::Geometry;
use hd44780_text::Rom;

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
        let Parsed { steps, lines, rom, geometry } = parse::script(text, rom)?;
        Ok(Self { steps, lines, rom, geometry })
    }

    /// [`Self::parse`] for a file's bytes: UTF-8, UTF-16 or Windows-1252.
    pub fn from_bytes(bytes: &[u8], rom: Option<&'static Rom>) -> Result<Self, ScriptError> {
        let error = |line, cause: &str| ScriptError { line, column: 1, cause: cause.into() };
        if bytes.len() > Self::MAX_SIZE {
            return Err(error(1, "the script is larger than the limit of 64 MiB"));
        }
        let text = crate::parse::decode_text(bytes)
            .map_err(|line| error(line, "this line is not UTF-8: save the script as UTF-8"))?;
        Self::parse(&text, rom)
    }

    /// The rows of the `screen` step in this line.
    pub(crate) fn screen_rows(&self, line: usize) -> Vec<Vec<Cell>> {
        let (tokens, _) = token::split(self.line(line)).unwrap_or_default();
        parse::screen_rows(tokens.get(1..).unwrap_or_default()).unwrap_or_default()
    }

    /// Whether the script has a `screen` step.
    pub(crate) fn has_screens(&self) -> bool {
        self.steps.iter().any(|step| step.op == Op::Screen)
    }

    /// The source of a step's line. It may hold control characters.
    pub(crate) fn line(&self, number: usize) -> &str {
        self.lines.binary_search_by_key(&number, |line| line.0).map_or("", |at| &self.lines[at].1)
    }

    /// Whether the script ends with `...`, and so can match before the capture ends.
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
