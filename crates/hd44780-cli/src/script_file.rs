//! Reads files that hold either a script or a capture to compare with.

use crate::terminal::file_name;
use anyhow::Context;
use hd44780_text::Rom;
use hd44780_trace::{
    capture::Capture,
    script::{Script, ScriptError},
};
use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

pub enum ExpectedFile {
    /// The script is kept as text, because its strings depend on a ROM that may be detected later.
    Script {
        text: Vec<u8>,
        ends_openly: bool,
    },
    Capture(Box<Capture>),
}

/// Reads enough of a file to hold any script, and also returns a reader for the rest.
fn head(path: &Path) -> io::Result<(Vec<u8>, Box<dyn Read + Send>)> {
    let mut stream: Box<dyn Read + Send> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    (&mut stream).take(Script::MAX_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    Ok((bytes, stream))
}

pub fn script_error(path: &Path, error: &ScriptError) -> anyhow::Error {
    anyhow::anyhow!("{}:{}:{}: {}", file_name(path), error.line, error.column, error.cause)
}

pub fn read_script(path: &Path, rom: Option<&'static Rom>) -> anyhow::Result<Script> {
    let (bytes, _) = head(path).with_context(|| file_name(path))?;
    Script::from_bytes(&bytes, rom).map_err(|error| script_error(path, &error))
}

pub fn read_expected(path: &Path, rom: Option<&'static Rom>) -> anyhow::Result<ExpectedFile> {
    // A large file is seldom a script, so try it as a capture before reading it into memory.
    let large = path.metadata().is_ok_and(|metadata| metadata.is_dir() || metadata.len() > 1 << 20);
    if let Some(opened) = large
        .then(|| Capture::open(path))
        .filter(|opened| !opened.as_ref().is_err_and(|error| error.unrecognised))
    {
        return opened.map(Box::new).map(ExpectedFile::Capture).with_context(|| file_name(path));
    }
    let (bytes, rest) = head(path).with_context(|| file_name(path))?;
    let in_any_rom = |mistake| {
        let mut others = Rom::ALL.iter().filter(|_| rom.is_none());
        others.find_map(|&other| Script::from_bytes(&bytes, Some(other)).ok()).ok_or(mistake)
    };
    let mistake = match Script::from_bytes(&bytes, rom).or_else(in_any_rom) {
        Ok(script) => {
            return Ok(ExpectedFile::Script { text: bytes, ends_openly: script.ends_openly() });
        }
        Err(mistake) => mistake,
    };
    let empty = bytes.trim_ascii().is_empty();
    match if path.is_file() {
        Capture::open(path)
    } else {
        Capture::from_reader(io::Cursor::new(bytes).chain(rest))
    } {
        Err(error) if error.unrecognised || empty => Err(script_error(path, &mistake)),
        opened => opened.map(Box::new).map(ExpectedFile::Capture).with_context(|| file_name(path)),
    }
}
