//! A capture as a script.

use super::{
    TextOptions,
    entries::{Entry, each_entry},
};
use crate::{Error, notes::bus_in_words, screen};
use hd44780_text::Rom;
use hd44780_trace::{Decoder, script::ScriptWriter};
use std::{
    io::Write,
    time::{Duration, Instant},
};

/// A live capture's script is flushed only after this long without a step. Flushing changes the
/// script's first backlight line, and a piped file must give the same script as one on disk.
const FLUSH_AFTER: Duration = Duration::from_millis(200);

/// Decodes a capture, and writes it in the notation that `hd44780 verify` and `play` read.
pub fn script(
    mut out: impl Write,
    decoder: &mut Decoder,
    options: &TextOptions,
) -> Result<(), Error> {
    let (rom, is_rom_stated) = (decoder.options().rom, decoder.options().keeps_rom);
    writeln!(out, "# {}: {}", options.name, bus_in_words(decoder))?;
    decoder.options().geometry.map_or(Ok(()), |geometry| writeln!(out, "geometry {geometry}"))?;
    if is_rom_stated || rom != Rom::A00 {
        writeln!(out, "rom {}", rom.name())?;
    }
    let timed = options.timed && decoder.real_time(Default::default()).is_some();
    let mut writer = ScriptWriter::new(&mut out, rom).exact(options.exact).timed(timed);
    let mut last_written = decoder.is_live().then(Instant::now);
    let damage = each_entry(decoder, options.exact, |entry, _| match entry {
        Entry::Group(group) => {
            last_written = last_written.map(|_| Instant::now());
            writer.write(group)
        }
        Entry::Idle if last_written.is_some_and(|last| last.elapsed() >= FLUSH_AFTER) => {
            writer.flush()
        }
        Entry::Idle | Entry::Restart => Ok(()),
    })?;
    writer.finish()?;
    let quoted = |row: String| format!(" \"{}\"", row.replace('\\', "\\\\").replace('"', "\\\""));
    writeln!(
        out,
        "# screen{}",
        String::from_iter(screen::rows(&decoder.glass()).into_iter().map(quoted))
    )?;
    Ok(damage?)
}
