use crate::{
    Outcome,
    capture::{self, CaptureArgs},
    check::Format,
    json,
    terminal::{DIM, GREEN, Output, RED, remark, stamp},
};
use anyhow::{Context, bail};
use hd44780_text::Rom;
use hd44780_trace::{
    Decoder,
    capture::Capture,
    script::{Script, ScriptError},
    verify::{self, Mismatch, Verdict},
};
use serde_json::json;
use std::{
    fs::File,
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

/// Compare a capture with a script, another capture or a text
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 verify boot.sr boot.lcd
  hd44780 verify new-driver.sr old-driver.vcd --glass
  hd44780 verify boot.sr --shows \"21°C\"")]
pub struct Args {
    /// Pass if this text was visible at some moment
    #[arg(long, value_name = "TEXT", conflicts_with = "expected", allow_hyphen_values = true)]
    shows: Option<String>,
    /// With two captures, compare only what the glass showed
    #[arg(long, requires = "expected")]
    glass: bool,
    /// What to print
    #[arg(long, short, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    capture: CaptureArgs,
    /// A script, or another capture
    #[arg(required_unless_present = "shows")]
    expected: Option<PathBuf>,
}

enum Expected {
    Script(Script),
    Capture(Capture),
}

/// The start of a file, enough to hold any script, and the rest of it.
fn head(path: &Path) -> io::Result<(Vec<u8>, Box<dyn Read + Send>)> {
    let mut stream: Box<dyn Read + Send> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    (&mut stream).take(Script::MAX_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    Ok((bytes, stream))
}

pub fn script_error(path: &Path, error: &ScriptError) -> anyhow::Error {
    anyhow::anyhow!("{}:{}:{}: {}", capture::name(path), error.line, error.column, error.cause)
}

pub fn read_script(path: &Path, rom: Option<&'static Rom>) -> anyhow::Result<Script> {
    let (bytes, _) = head(path).with_context(|| capture::name(path))?;
    Script::from_bytes(&bytes, rom).map_err(|error| script_error(path, &error))
}

fn read_expected(path: &Path, rom: Option<&'static Rom>) -> anyhow::Result<Expected> {
    // A large file is seldom a script, and would be held in memory to find out.
    let large = path.metadata().is_ok_and(|metadata| metadata.is_dir() || metadata.len() > 1 << 20);
    if let Some(opened) = large
        .then(|| Capture::open(path))
        .filter(|opened| !opened.as_ref().is_err_and(|error| error.unrecognised))
    {
        return opened.map(Expected::Capture).with_context(|| capture::name(path));
    }
    let (bytes, rest) = head(path).with_context(|| capture::name(path))?;
    let mistake = match Script::from_bytes(&bytes, rom) {
        Ok(script) => return Ok(Expected::Script(script)),
        Err(mistake) => mistake,
    };
    let empty = bytes.trim_ascii().is_empty();
    match if path.is_file() {
        Capture::open(path)
    } else {
        Capture::from_reader(io::Cursor::new(bytes).chain(rest))
    } {
        Err(error) if error.unrecognised || empty => Err(script_error(path, &mistake)),
        opened => opened.map(Expected::Capture).with_context(|| capture::name(path)),
    }
}

fn write_mismatch(
    out: &mut Output,
    mismatch: &Mismatch,
    expected: Option<&Path>,
    decoder: &Decoder,
) -> io::Result<()> {
    let time = mismatch.time.map_or(String::new(), |time| format!(" at {time}"));
    let line = expected
        .zip(mismatch.line)
        .map_or(String::new(), |(path, line)| format!(", {} line {line}", capture::name(path)));
    writeln!(out, "{}{time}{line}", out.paint(RED, "MISMATCH"))?;
    writeln!(out, "  expected: {}\n  found:    {}", mismatch.expected, mismatch.found)?;
    if !mismatch.context.is_empty() {
        writeln!(out, "\nAfter")?;
    }
    mismatch.context.iter().try_for_each(|(time, text)| {
        writeln!(out, "{}  {text}", out.paint(DIM, stamp(*time, decoder)))
    })?;
    writeln!(out)?;
    out.side_by_side([
        ("Expected", &mismatch.expected_screen),
        ("Captured", &mismatch.found_screen),
    ])
}

fn as_json(verdict: &Verdict, inferred: bool, notes: &[String]) -> serde_json::Value {
    let mut object = match verdict {
        Verdict::Match(message) => {
            json!({ "schema": json::SCHEMA, "passed": true, "message": message })
        }
        Verdict::Mismatch(mismatch) => json!({
            "schema": json::SCHEMA,
            "passed": false,
            "time_ns": json::nanos(mismatch.time),
            "line": mismatch.line,
            "expected": mismatch.expected,
            "found": mismatch.found,
            "expected_screen": mismatch.expected_screen,
            "found_screen": mismatch.found_screen,
        }),
    };
    (object["inferred"], object["notes"]) = (inferred.into(), notes.into());
    object
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Outcome> {
    let path = args.expected.as_deref();
    if path == Some(Path::new("-")) && args.capture.capture == Path::new("-") {
        bail!("only one of the two files can be standard input");
    }
    let expected = path.map(|path| read_expected(path, args.capture.rom)).transpose()?;
    let (mut decoder, bar) = args.capture.open()?;
    let mut inferences = Vec::from_iter(capture::inference(&decoder));
    let verdict = match expected.zip(path) {
        None => verify::shows(&mut decoder, args.shows.as_deref().unwrap_or_default()),
        Some((Expected::Script(_), _)) if args.glass => {
            bail!("--glass compares two captures; in a script, use `screen` steps")
        }
        Some((Expected::Script(script), _)) => verify::script(&mut decoder, &script),
        Some((Expected::Capture(other), path)) => {
            let mut other = Decoder::new(other, &args.capture.module_options())
                .with_context(|| capture::name(path))?;
            capture::notes(&other).into_iter().for_each(|note| remark(&capture::name(path), note));
            let inferred = other.detection().inferred && inferences.is_empty();
            inferences.extend(inferred.then(|| format!("the lines of {} are inferred from its traffic, so crossed wires cannot be seen", capture::name(path))));
            let compare = if args.glass { verify::same_glass } else { verify::same_instructions };
            compare(&mut decoder, &mut other)
        }
    };
    drop(bar);
    let verdict = match verdict {
        Err(hd44780_trace::Error::Expected(error)) => {
            Err(error).context(path.map(capture::name).unwrap_or_default())
        }
        other => other.with_context(|| args.capture.name()),
    }?;
    let by_screen = args.shows.is_some() && args.capture.geometry.is_none();
    let guess = by_screen.then(|| {
        format!("the geometry {} is a guess; give it with --geometry", decoder.geometry())
    });
    let mut notes = [capture::notes(&decoder), capture::late_notes(&decoder)].concat();
    notes.extend(guess.into_iter().chain(capture::bench_fault(&decoder.report())));
    notes.iter().for_each(|note| remark("note", note));
    let written = match args.format {
        Format::Json => {
            let notes = [notes, inferences.clone()].concat();
            writeln!(out, "{}", as_json(&verdict, !inferences.is_empty(), &notes))
        }
        Format::Text => match &verdict {
            Verdict::Match(message) => writeln!(out, "{}: {message}", out.paint(GREEN, "PASS")),
            Verdict::Mismatch(mismatch) => write_mismatch(out, mismatch, path, &decoder),
        }
        .and_then(|()| out.lines(inferences.iter().map(|note| format!("  {note}")))),
    };
    Outcome::passed_if(verdict.is_match()).despite_closed_pipe(written)
}
