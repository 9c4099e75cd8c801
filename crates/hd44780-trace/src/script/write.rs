//! Writes each group of decoded events as a line of a script.

use super::{Group, Ignored, Item};
use crate::stage::Executed;
use hd44780_proto::{ControllerId, Instruction, Location, Time};
use hd44780_text::Rom;
use std::{
    fmt::Write as _,
    io::{self, Write},
};

/// Pauses at least this long are written out.
const NOTABLE: Time = Time(20_000_000);

fn string(bytes: impl Iterator<Item = Option<u8>>, rom: &Rom) -> String {
    let mut text = String::from('"');
    for byte in bytes {
        // A character stands for a code only if it leads back to that code.
        match (
            byte,
            byte.and_then(|byte| rom.decode(byte))
                .filter(|&character| rom.encode(character) == byte),
        ) {
            (_, Some(special @ ('"' | '\\'))) => text.extend(['\\', special]),
            (_, Some(character)) => text.push(character),
            (Some(byte), None) => _ = write!(text, "\\x{byte:02X}"),
            (None, None) => text.push_str("\\?"),
        }
    }
    text + "\""
}

/// One byte in the notation, with its don't-care bits and whatever the capture shows of a read.
pub fn describe(executed: &Executed, rom: &Rom) -> String {
    let transfer = executed.transfer;
    if let Some(word) = executed.extended {
        return word.display(transfer.byte).to_string();
    }
    match (transfer.decode(), executed.known) {
        _ if executed.is_spare() => format!("nibble {:X}", transfer.byte >> 4),
        _ if executed.is_of_unknown_kind() => "any".into(),
        (Instruction::WriteData(_), _) if executed.undefined().is_some() => "write ?".into(),
        _ if executed.undefined().is_some() => "command ?".into(),
        (Instruction::WriteData(byte), _)
            if !matches!(executed.location, Some(Location::Cgram(_))) =>
        {
            format!("write {}", string([Some(byte)].into_iter(), rom))
        }
        (Instruction::ReadStatus, 0xF0) => {
            format!("status {}", if transfer.byte & 0x80 != 0 { "busy" } else { "ready" })
        }
        (read @ (Instruction::ReadStatus | Instruction::ReadData), ..=0xFE) => read.to_string(),
        _ => transfer.to_string(),
    }
}

fn has_spare_bits(executed: &Executed) -> bool {
    executed.transfer.dont_care_mask() != 0
        && executed.undefined().is_none()
        && executed.extended.is_none()
        && !executed.is_spare()
}

impl Group {
    /// The group in the notation, without don't-care bits; `None` for what the notation leaves out.
    pub fn text(&self, rom: &Rom) -> Option<String> {
        Some(match &self.item {
            Item::Single(executed) if has_spare_bits(executed) => {
                executed.transfer.decode().to_string()
            }
            Item::Single(executed) => describe(executed, rom),
            Item::Write(Some(Location::Cgram(_)), rows) => {
                rows.iter().fold("write".into(), |text, row| format!("{text} 0x{row:02X}"))
            }
            Item::Write(_, bytes) => {
                format!("write {}", string(bytes.iter().copied().map(Some), rom))
            }
            Item::Read(bytes) => format!("read {}", string(bytes.iter().copied(), rom)),
            Item::Glyph(slot, rows) => {
                let picture =
                    rows.map(|row| format!("{row:05b}").replace('0', ".").replace('1', "#"));
                format!("glyph {slot} \"{}\"", picture.join(" "))
            }
            Item::Backlight(on) => format!("backlight {}", if *on { "on" } else { "off" }),
            Item::PowerOn | Item::Polls => return None,
        })
    }
}

/// Writes groups as a script that matches their capture, and in which every step is checked.
#[derive(Debug)]
pub struct ScriptWriter<W> {
    out: W,
    rom: &'static Rom,
    exact: bool,
    timed: bool,
    controller: ControllerId,
    last: Option<Time>,
    /// The first backlight line and all lines after it, held until a second change shows that the
    /// backlight matters. A script that never mentions the backlight fits any bus.
    held: Option<(String, Vec<u8>)>,
    changes: u8,
}

impl<W: Write> ScriptWriter<W> {
    /// The most that is held back for the sake of one backlight line.
    const MAX_HELD: usize = 1 << 20;

    /// A writer whose strings are in this ROM.
    pub fn new(out: W, rom: &'static Rom) -> Self {
        Self {
            out,
            rom,
            exact: false,
            timed: false,
            controller: ControllerId::First,
            last: None,
            held: None,
            changes: 0,
        }
    }

    /// Also writes don't-care bits.
    #[must_use]
    pub fn exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// Writes pauses as `wait` steps, a tenth short of what was measured, instead of as comments.
    #[must_use]
    pub fn timed(self, timed: bool) -> Self {
        Self { timed, ..self }
    }

    fn line(&mut self, text: &str) -> io::Result<()> {
        match &mut self.held {
            Some((_, later)) if later.len() < Self::MAX_HELD => writeln!(later, "{text}"),
            _ => self.release("").and_then(|()| writeln!(self.out, "{text}")),
        }
    }

    fn release(&mut self, prefix: &str) -> io::Result<()> {
        let Some((first, later)) = self.held.take() else { return Ok(()) };
        writeln!(self.out, "{prefix}{first}").and_then(|()| self.out.write_all(&later))
    }

    /// Writes one group.
    pub fn write(&mut self, group: &Group) -> io::Result<()> {
        let text = match &group.item {
            Item::Single(executed) if self.exact && has_spare_bits(executed) => {
                let transfer = executed.transfer;
                format!("{} spare={}", transfer.decode(), transfer.byte & transfer.dont_care_mask())
            }
            _ => match group.text(self.rom) {
                Some(text) => text,
                None => return Ok(()),
            },
        };
        let text = match (group.ignored, &group.item) {
            // The notation has no step for a spare nibble, and a module ignores it.
            (_, Item::Single(executed)) if executed.is_spare() => {
                return self.line(&format!("# a spare {text}, {}", Ignored::Whole));
            }
            (Some(ignored), _) => format!("{text}  # {ignored}"),
            (None, _) => text,
        };
        if matches!(group.item, Item::Backlight(_)) {
            self.changes = self.changes.saturating_add(1);
            if self.changes == 1 {
                self.held = Some((text, Vec::new()));
                return Ok(());
            }
            self.release("")?;
        } else if std::mem::replace(&mut self.controller, group.controller) != group.controller {
            self.line(&format!("controller {}", group.controller.index() + 1))?;
        }
        // A `wait` lasts until the next byte begins, so one cannot stand between two nibbles.
        match self.last.replace(group.end).map(|last| (group.began - last, group.time - last)) {
            Some((pause, _)) if pause >= NOTABLE && self.timed => {
                self.line(&format!("wait {}ms", pause.0 / 10 * 9 / 1_000_000))?
            }
            Some((_, pause)) if pause >= NOTABLE => self.line(&format!("# {pause} later"))?,
            _ => {}
        }
        self.line(&text)
    }

    /// Flushes all output, for a capture that is still running. A held first backlight change is
    /// then written as a step and not as a comment.
    #[doc(hidden)]
    pub fn flush(&mut self) -> io::Result<()> {
        self.release("").and_then(|()| self.out.flush())
    }

    /// Writes what was held back, and returns the destination.
    pub fn finish(mut self) -> io::Result<W> {
        self.release("# ").map(|()| self.out)
    }
}
