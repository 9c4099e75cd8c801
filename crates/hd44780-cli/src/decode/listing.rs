//! The listings for people.

use super::{Args, Entry, each_entry, each_tick, is_visible};
use crate::{
    capture,
    terminal::{self, BOLD, CYAN, DIM, GREEN, Output, YELLOW, stamp},
};
use hd44780_proto::{ControllerId, Location, Time, Transfer};
use hd44780_text::Glass;
use hd44780_trace::{
    Decoder, Tick,
    capture::ReadError,
    check::Severity,
    script::{Group, Item},
    stage::Module,
};
use std::io::{self, Write};

/// Writes that follow each other within this time make one screen.
pub const BURST: Time = Time(20_000_000);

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

fn write_group(out: &mut Output, group: &Group, decoder: &Decoder) -> io::Result<()> {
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
            let dots = terminal::half_blocks(pair[0], pair[1]);
            writeln!(out, "{:indent$}    │{}│", "", out.paint(CYAN, dots))?;
        }
    }
    Ok(())
}

/// Folds long runs of the same line, as an E that is the clock makes while the design idles.
#[derive(Default)]
struct Repeats {
    /// What the last line had, but for its time and address.
    last: Option<(ControllerId, Vec<Option<u8>>, Option<Transfer>)>,
    count: u64,
}

impl Repeats {
    /// More lines alike than start-up or a scroll across a row has.
    const SHOWN: u64 = 40;

    fn folds(&mut self, group: &Group, out: &mut Output) -> io::Result<bool> {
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

    fn finish(&mut self, out: &mut Output) -> io::Result<()> {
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

/// Whatever about a screen its characters do not show.
pub fn state(glass: &Glass<'_>, backlight: Option<bool>) -> String {
    let geometry = glass.geometry();
    let unknown = (0..geometry.rows())
        .any(|row| (0..geometry.columns()).any(|column| glass.code(column, row).is_none()));
    let parts = [
        glass.darkness(),
        (backlight == Some(false)).then_some("backlight off"),
        unknown.then_some("? marks unknown cells"),
    ];
    parts.into_iter().flatten().map(|part| format!(", {part}")).collect()
}

fn write_screen(out: &mut Output, decoder: &Decoder) -> io::Result<()> {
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
    out.lines(terminal::frame(&terminal::rows(&glass)))
}

pub fn listing(
    args: &Args,
    decoder: &mut Decoder,
    out: &mut Output,
) -> io::Result<Option<ReadError>> {
    capture::write_header(out, &args.capture.name(), decoder)?;
    writeln!(out)?;
    let mut repeats = Repeats::default();
    let damage = each_entry(decoder, args.exact, |entry, decoder| match entry {
        Entry::Group(group) if !args.exact && repeats.folds(group, out)? => Ok(()),
        Entry::Group(group) => write_group(out, group, decoder),
        Entry::Pause => out.flush(),
        Entry::Reread => {
            repeats = Repeats::default();
            capture::write_notes(out, vec![capture::reread(decoder)])
        }
    })?;
    repeats.finish(out)?;
    writeln!(out)?;
    let report = decoder.report();
    let mut notes = capture::late_notes(decoder);
    let first = report.findings.iter().find(|first| first.severity > Severity::Note);
    notes.extend(capture::bench_fault(&report).or(first.map(|first| {
        let is_error = report.severity() == Some(Severity::Error);
        let doubt = if is_error { "the screen is uncertain: " } else { "" };
        format!("{doubt}`hd44780 check` has findings, first {}[{}]", first.severity, first.rule)
    })));
    capture::write_notes(out, notes)?;
    write_screen(out, decoder)?;
    Ok(damage)
}

/// Lists each screen that stood for longer than a burst, and the last.
pub fn screens(decoder: &mut Decoder, out: &mut Output) -> io::Result<Option<ReadError>> {
    let (mut pending, mut listed) = (None::<(Time, Module)>, None);
    let mut list = |(time, module): (Time, Module), decoder: &Decoder, out: &mut Output| {
        let glass = Glass::new(module.controllers(), decoder.geometry(), decoder.options().rom);
        let screen = (state(&glass, module.backlight()), terminal::rows(&glass));
        if listed.replace(screen.clone()).as_ref() == Some(&screen) {
            return Ok(());
        }
        let time = decoder
            .real_time(time)
            .map_or("At the end".into(), |time| stamp(Some(time), decoder).trim_start().to_owned());
        writeln!(out, "{}{}", out.paint(BOLD, time), screen.0)?;
        out.lines(terminal::frame(&screen.1))
    };
    let damage = each_tick(decoder, |tick, decoder| match tick {
        Tick::Event(event) if is_visible(&event) => {
            let before = pending.replace((event.time(), decoder.module().clone()));
            before
                .filter(|before| event.time() - before.0 >= BURST)
                .map_or(Ok(()), |before| list(before, decoder, out))
        }
        Tick::Event(_) => Ok(()),
        Tick::Pause(pause) => {
            let settled = pending.take_if(|last| pause.has_rested_since(last.0));
            settled.map_or(Ok(()), |last| list(last, decoder, out)).and_then(|()| out.flush())
        }
        Tick::Reread => {
            pending = None;
            capture::write_notes(out, vec![capture::reread(decoder)])
        }
    })?;
    pending.map_or(Ok(()), |last| list(last, decoder, out))?;
    Ok(damage)
}
