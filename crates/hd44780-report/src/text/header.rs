//! The first and the last lines of a report.

use super::output::{BOLD, GREEN, Output, RED, YELLOW};
use crate::notes::{bus_in_words, early_notes};
use hd44780_trace::{Decoder, capture::Timing, verdict::Outcome};
use std::{
    fmt::Display,
    io::{self, Write},
};

pub fn write_header(out: &mut Output<'_>, name: &str, decoder: &Decoder) -> io::Result<()> {
    let info = decoder.info();
    let timing = match info.timing {
        Timing::Sampled(period) => format!(", resolution {period}"),
        Timing::Untimed => ", no times".into(),
        _ => String::new(),
    };
    for (label, text) in [
        ("Capture ", format!("{name} ({}{timing})", info.format)),
        ("Bus     ", bus_in_words(decoder)),
        ("Options ", decoder.detection().reading.options(info)),
    ] {
        writeln!(out, "{} {text}", out.paint(BOLD, label))?;
    }
    out.notes(early_notes(decoder))
}

/// The word that opens a verdict.
pub fn outcome_word(out: &Output<'_>, outcome: Outcome) -> impl Display + use<> {
    match outcome {
        Outcome::Pass => out.paint(GREEN, "PASS"),
        Outcome::Fail => out.paint(RED, "FAIL"),
        _ => out.paint(YELLOW, "CANNOT TELL"),
    }
}

/// The lines below a verdict.
pub fn write_doubts<'a>(
    out: &mut Output<'_>,
    doubts: impl IntoIterator<Item = &'a String>,
) -> io::Result<()> {
    out.lines(
        doubts
            .into_iter()
            .flat_map(|doubt| doubt.lines())
            .map(|line| format!("  {}", hd44780_trace::printable(line))),
    )
}
