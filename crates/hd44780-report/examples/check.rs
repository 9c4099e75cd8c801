//! Prints what `hd44780 check` prints: `cargo run --example check -- CAPTURE [json]`.

use hd44780_report::{json, text};
use hd44780_trace::{
    Decoder, Options,
    capture::{Capture, ReadOptions},
    verdict::{Policy, Verdict},
};
use std::{error::Error, io, process::ExitCode};

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().ok_or("give the path of a capture")?;

    let capture = Capture::from_bytes(std::fs::read(&path)?, &ReadOptions::default())?;
    let mut decoder = Decoder::new(capture, &Options::default())?;
    let verdict = Verdict::check(&mut decoder, &Policy::default());

    match arguments.next().as_deref() {
        Some("json") => json::check(io::stdout(), &decoder, &verdict)?,
        _ => text::check(io::stdout(), &decoder, &verdict, &text::TextOptions::new(path))?,
    }
    Ok(verdict.exit_status().into())
}
