//! Output of the screens only.

use super::{
    TextOptions,
    output::{BOLD, Output},
};
use crate::{
    Error, notes,
    screen::{self, ScreenList},
    updates::{each_event, each_update},
};
use hd44780_text::Glass;
use hd44780_trace::{Decoder, live::Update, settling::Snapshot};
use std::io::Write;

/// Decodes a capture, and writes the rows of its last screen.
pub fn last_screen(mut out: impl Write, decoder: &mut Decoder) -> Result<(), Error> {
    let damage = each_event(decoder, |_, _| {});
    screen::rows(&decoder.glass()).iter().try_for_each(|row| writeln!(out, "{row}"))?;
    Ok(damage?)
}

/// Decodes a capture, and lists each screen that a person could have read, with its time.
pub fn screens(
    mut out: impl Write,
    decoder: &mut Decoder,
    options: &TextOptions,
) -> Result<(), Error> {
    let out = &mut Output::new(&mut out, options);
    let (mut list, mut listed) = (ScreenList::new(decoder), None);
    let mut write = |Snapshot { time, module, .. }, decoder: &Decoder, out: &mut Output<'_>| {
        let glass = Glass::new(module.controllers(), decoder.geometry(), decoder.options().rom);
        let shown = (screen::state(&glass, module.backlight()), screen::rows(&glass));
        if listed.replace(shown.clone()).as_ref() == Some(&shown) {
            return Ok(());
        }
        let stamp = |time| screen::stamp(Some(time), decoder).trim_start().to_owned();
        let time = decoder.real_time(time).map_or("Screen".into(), stamp);
        writeln!(out, "{}{}", out.paint(BOLD, time), shown.0)?;
        out.lines(screen::frame(&shown.1))
    };
    let damage = each_update(decoder, |update, decoder| {
        list.take(&update, decoder).map_or(Ok(()), |screen| write(screen, decoder, out))?;
        match update {
            Update::Idle(_) => out.flush(),
            Update::Restart => out.notes([notes::restart_note(decoder)]),
            _ => Ok(()),
        }
    })?;
    list.unsettled().map_or(Ok(()), |last| write(last, decoder, out))?;
    Ok(damage?)
}
