//! What was sent, a line for each instruction or string, and then the screen.

use super::{
    TextOptions,
    entries::{Entry, each_entry},
    header::write_header,
    output::{BOLD, CYAN, DIM, GREEN, Output, YELLOW},
};
use crate::{
    Error, notes,
    screen::{self, stamp, state},
};
use hd44780_proto::{ControllerId, Location, Transfer};
use hd44780_trace::{
    Decoder,
    check::Severity,
    script::{Group, Item},
    verdict,
};
use std::io::{self, Write};

fn remarks(group: &Group) -> Vec<String> {
    let about = match &group.item {
        Item::Single(executed) if executed.undefined().is_some() => {
            let bit = |bit: u8| match executed.known >> bit & 1 {
                0 => 'x',
                _ => char::from(b'0' + (executed.transfer.byte >> bit & 1)),
            };
            let bits: String = (0..8).rev().map(bit).collect();
            executed.undefined().map(|lines| format!("0b{bits}, {lines} undefined"))
        }
        Item::Single(executed) if executed.is_spare() => Some("spare".into()),
        Item::Single(executed) if executed.lone_nibble => {
            Some(format!("nibble {:X}", executed.transfer.byte >> 4))
        }
        Item::Single(executed) if executed.torn => {
            Some(format!("0x{:02X}, but RS or RW changed within it", executed.transfer.byte))
        }
        Item::Single(executed) => Some(format!("0x{:02X}", executed.transfer.byte)),
        Item::Write(Some(Location::Ddram(address)), _) => {
            Some(format!("at 0x{:02X}", address.get()))
        }
        Item::Write(Some(Location::Cgram(address)), _) => {
            Some(format!("into CGRAM at 0x{:02X}", address.get()))
        }
        Item::Write(None, _) => Some("at an unknown address".into()),
        _ => None,
    };
    let second = (group.controller == ControllerId::Second).then(|| "controller 2".to_owned());
    let ignored = group.ignored.map(|ignored| ignored.to_string());
    let polls = (group.polls > 0)
        .then(|| format!("{} busy poll{}", group.polls, if group.polls == 1 { "" } else { "s" }));
    second.into_iter().chain(about).chain(ignored).chain(polls).collect()
}

fn write_group(out: &mut Output<'_>, group: &Group, decoder: &Decoder) -> io::Result<()> {
    let (style, text) = match &group.item {
        Item::Glyph(slot, _) => (CYAN, format!("glyph {slot}")),
        Item::PowerOn => (YELLOW, "power on".into()),
        Item::Polls => (DIM, "status".into()),
        Item::Write(..) => (GREEN, group.text(decoder.options().rom).unwrap_or_default()),
        _ => (anstyle::Style::new(), group.text(decoder.options().rom).unwrap_or_default()),
    };
    let (time, remarks) =
        (stamp(decoder.real_time(group.time), decoder), remarks(group).join(", "));
    let indent = time.len();
    let padding =
        if remarks.is_empty() { 0 } else { 28usize.saturating_sub(text.chars().count()) + 2 };
    writeln!(
        out,
        "{}  {}{:padding$}{}",
        out.paint(DIM, time),
        out.paint(style, text),
        "",
        out.paint(DIM, remarks)
    )?;
    if let Item::Glyph(_, rows) = group.item {
        for pair in rows.chunks(2) {
            let dots = screen::half_blocks(pair[0], pair[1]);
            writeln!(out, "{:indent$}    │{}│", "", out.paint(CYAN, dots))?;
        }
    }
    Ok(())
}

/// Folds long runs of identical lines, which an idle design produces if E is its clock.
#[derive(Default)]
struct Repeats {
    /// The content of the last line, without its time and address.
    last: Option<(ControllerId, Vec<Option<u8>>, Option<Transfer>)>,
    count: u64,
}

impl Repeats {
    /// Identical lines shown before folding: more than initialisation or a scroll across a row sends.
    const SHOWN: u64 = 40;

    fn folds(&mut self, group: &Group, out: &mut Output<'_>) -> io::Result<bool> {
        let content = match &group.item {
            Item::Single(executed) => Some((group.controller, Vec::new(), Some(executed.transfer))),
            Item::Read(bytes) => Some((group.controller, bytes.clone(), None)),
            _ => None,
        };
        if content.is_none() || content != self.last {
            self.finish(out)?;
            self.last = content;
        }
        self.count += 1;
        Ok(self.count > Self::SHOWN)
    }

    fn finish(&mut self, out: &mut Output<'_>) -> io::Result<()> {
        match std::mem::take(&mut self.count).saturating_sub(Self::SHOWN) {
            0 => Ok(()),
            more => writeln!(
                out,
                "{}",
                out.paint(DIM, format!("    and {more} more of the same; --exact lists them"))
            ),
        }
    }
}

fn write_screen(out: &mut Output<'_>, decoder: &Decoder) -> io::Result<()> {
    let glass = decoder.glass();
    let guessed = if decoder.options().geometry.is_none() {
        " (guessed; give it with --geometry)"
    } else {
        ""
    };
    writeln!(
        out,
        "{} {}{guessed}{}",
        out.paint(BOLD, "Screen  "),
        glass.geometry(),
        state(&glass, decoder.module().backlight())
    )?;
    out.lines(screen::frame(&screen::rows(&glass)))
}

/// Decodes a capture, and lists what was sent and then the screen, as `hd44780 decode` does.
pub fn listing(
    mut out: impl Write,
    decoder: &mut Decoder,
    options: &TextOptions,
) -> Result<(), Error> {
    let out = &mut Output::new(&mut out, options);
    write_header(out, &options.name, decoder)?;
    writeln!(out)?;
    let mut repeats = Repeats::default();
    let damage = each_entry(decoder, options.exact, |entry, decoder| match entry {
        Entry::Group(group) if !options.exact && repeats.folds(group, out)? => Ok(()),
        Entry::Group(group) => write_group(out, group, decoder),
        Entry::Idle => out.flush(),
        Entry::Restart => {
            repeats = Repeats::default();
            out.notes([notes::restart_note(decoder)])
        }
    })?;
    repeats.finish(out)?;
    writeln!(out)?;
    let report = decoder.report();
    let warning =
        report.findings.iter().find(|first| first.severity > Severity::Note).map(|first| {
            format!("`hd44780 check` has findings, first {}[{}]", first.severity, first.rule)
        });
    out.notes(
        notes::late_notes(decoder).into_iter().chain(verdict::on_screen(&report).or(warning)),
    )?;
    write_screen(out, decoder)?;
    Ok(damage?)
}
