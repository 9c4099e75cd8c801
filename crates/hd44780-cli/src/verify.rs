use crate::{
    Outcome,
    capture::{self, CaptureArgs, Manner},
    check::Format,
    input::Input,
    json,
    terminal::{self, DIM, GREEN, Output, RED, remark, stamp},
};
use anyhow::{Context, bail};
use hd44780_text::Rom;
use hd44780_trace::{
    Decoder,
    capture::{Capture, Haste},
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
  hd44780 verify boot.sr --shows \"21°C\"
  hd44780 verify --analyzer fx2lafw --shows Ready --timeout 30s")]
pub struct Args {
    /// Pass if this text was visible at some moment
    #[arg(long, value_name = "TEXT", conflicts_with = "expected", allow_hyphen_values = true)]
    shows: Option<String>,
    /// With two captures, compare only what the glass showed
    #[arg(long, conflicts_with = "shows")]
    glass: bool,
    /// What to print
    #[arg(long, short, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    capture: CaptureArgs,
    /// A script, or another capture
    #[arg(required_unless_present_any = ["shows", "analyzer"])]
    expected: Option<PathBuf>,
}

enum Expected {
    /// With its text, as its strings are in a ROM that only the capture may tell.
    Script(Script, Vec<u8>),
    Capture(Box<Capture>),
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
        return opened.map(Box::new).map(Expected::Capture).with_context(|| capture::name(path));
    }
    let (bytes, rest) = head(path).with_context(|| capture::name(path))?;
    let in_any_rom = |mistake| {
        let mut others = Rom::ALL.iter().filter(|_| rom.is_none());
        others.find_map(|&other| Script::from_bytes(&bytes, Some(other)).ok()).ok_or(mistake)
    };
    let mistake = match Script::from_bytes(&bytes, rom).or_else(in_any_rom) {
        Ok(script) => return Ok(Expected::Script(script, bytes)),
        Err(mistake) => mistake,
    };
    let empty = bytes.trim_ascii().is_empty();
    match if path.is_file() {
        Capture::open(path)
    } else {
        Capture::from_reader(io::Cursor::new(bytes).chain(rest))
    } {
        Err(error) if error.unrecognised || empty => Err(script_error(path, &mistake)),
        opened => opened.map(Box::new).map(Expected::Capture).with_context(|| capture::name(path)),
    }
}

fn write_mismatch(
    out: &mut Output,
    mismatch: &Mismatch,
    expected: Option<&Path>,
    decoder: &Decoder,
    ending: Option<String>,
) -> io::Result<()> {
    let time = mismatch.time.map_or(String::new(), |time| format!(" at {time}"));
    let line = expected
        .zip(mismatch.line)
        .map_or(String::new(), |(path, line)| format!(", {} line {line}", capture::name(path)));
    match &ending {
        Some(ending) => writeln!(out, "{}{line}", out.paint(RED, ending))?,
        None => writeln!(out, "{}{time}{line}", out.paint(RED, "MISMATCH"))?,
    }
    writeln!(out, "  expected: {}\n  found:    {}", mismatch.expected, mismatch.found)?;
    if !mismatch.context.is_empty() {
        writeln!(out, "\nAfter")?;
    }
    mismatch.context.iter().try_for_each(|(time, text)| {
        writeln!(out, "{}  {text}", out.paint(DIM, stamp(*time, decoder)))
    })?;
    writeln!(out)?;
    if ending.is_some() {
        let (glass, backlight) = (decoder.glass(), decoder.module().backlight());
        writeln!(out, "The last screen{}", crate::decode::state(&glass, backlight))?;
        return out.lines(terminal::frame(&terminal::rows(&glass)));
    }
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

/// How a live capture was ended before its verdict was certain.
fn ending(args: &Args, input: &Input) -> String {
    match args.capture.input.timeout.filter(|_| input.has_timed_out()) {
        Some(time) => format!("TIMEOUT after {time}"),
        None => "INTERRUPTED".into(),
    }
}

/// For a live capture that was ended before it showed a display.
fn write_nothing_seen(
    args: &Args,
    input: &Input,
    cause: &anyhow::Error,
    out: &mut Output,
) -> io::Result<()> {
    let mut mismatch = Mismatch::default();
    (mismatch.expected, mismatch.found) = ("a display's traffic".into(), format!("{cause:#}"));
    match args.format {
        Format::Json => {
            let mut object = as_json(&Verdict::Mismatch(Box::new(mismatch)), false, &[]);
            (object["timed_out"], object["screen"]) =
                (input.has_timed_out().into(), serde_json::Value::Null);
            writeln!(out, "{object}")
        }
        Format::Text => {
            writeln!(out, "{}, with no screen seen", out.paint(RED, ending(args, input)))?;
            out.lines(
                mismatch.found.lines().map(|line| format!("  {}", hd44780_trace::printable(line))),
            )
        }
    }
}

/// The capture and what is expected. With an analyzer, the only file is the latter.
fn operands(args: &Args) -> anyhow::Result<(CaptureArgs, Option<PathBuf>)> {
    let (mut capture, mut expected) = (args.capture.clone(), args.expected.clone());
    if capture.input.analyzer.is_some() && expected.is_none() && args.shows.is_none() {
        expected = Some(
            capture
                .input
                .capture
                .take()
                .context("give a script, a capture or --shows to compare with")?,
        );
    }
    if [&expected, &capture.input.capture]
        .iter()
        .all(|path| path.as_deref() == Some(Path::new("-")))
    {
        bail!("only one of the two files can be standard input");
    }
    Ok((capture, expected))
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Outcome> {
    let (source, path) = operands(args)?;
    let path = path.as_deref();
    let expected = path.map(|path| read_expected(path, source.rom)).transpose()?;
    // A second capture cannot be read again, so its partner's reading has to stay.
    let (manner, can_pass_early) = match &expected {
        Some(Expected::Capture(other)) => {
            (Manner { others: vec![other.progress()], ..Manner::new(Haste::Firm) }, false)
        }
        Some(Expected::Script(script, _)) => (Manner::new(Haste::Eager), script.ends_openly()),
        None => (Manner::new(Haste::Eager), true),
    };
    if !can_pass_early && source.input.analyzer.is_some() {
        remark(
            "note",
            "an analyzer's capture has no end, so only --shows or a script that ends with `...` can pass",
        );
    }
    let mut input = Input::default();
    let (mut decoder, bar) = match source.open(manner, &mut input) {
        Err(cause) if input.stop.is_requested() && input.check().is_ok() => {
            return Outcome::Failed
                .despite_closed_pipe(write_nothing_seen(args, &input, &cause, out));
        }
        opened => opened?,
    };
    let mut inferences = Vec::from_iter(capture::inference(&decoder));
    let verdict = match expected.zip(path) {
        None => verify::shows(&mut decoder, args.shows.as_deref().unwrap_or_default()),
        Some((Expected::Script(..), _)) if args.glass => {
            bail!("--glass compares two captures; in a script, use `screen` steps")
        }
        Some((Expected::Script(_, text), path)) => {
            let script = Script::from_bytes(&text, Some(decoder.options().rom));
            verify::script(&mut decoder, &script.map_err(|error| script_error(path, &error))?)
        }
        Some((Expected::Capture(other), path)) => {
            let mut other = Decoder::new(*other, &args.capture.module_options())
                .with_context(|| capture::name(path))?;
            capture::notes(&other).into_iter().for_each(|note| remark(&capture::name(path), note));
            let inferred = other.detection().inferred && inferences.is_empty();
            inferences.extend(inferred.then(|| format!("the lines of {} are inferred from its traffic, so crossed wires cannot be seen", capture::name(path))));
            let compare = if args.glass { verify::same_glass } else { verify::same_instructions };
            compare(&mut decoder, &mut other)
        }
    };
    drop(bar);
    if !(can_pass_early && verdict.as_ref().is_ok_and(Verdict::is_match)) {
        input.check()?;
    }
    let verdict = match verdict {
        Err(hd44780_trace::Error::Expected(error)) => {
            Err(error).context(path.map(capture::name).unwrap_or_default())
        }
        other => other.with_context(|| source.name()),
    }?;
    let by_screen = args.shows.is_some() && args.capture.geometry.is_none();
    let guess = by_screen.then(|| {
        format!("the geometry {} is a guess; give it with --geometry", decoder.geometry())
    });
    let mut notes = [capture::notes(&decoder), capture::late_notes(&decoder)].concat();
    notes.extend(guess.into_iter().chain(capture::bench_fault(&decoder.report())));
    notes.iter().for_each(|note| remark("note", note));
    let is_cut_off = decoder.was_stopped() && !verdict.is_match();
    let written = match args.format {
        Format::Json => {
            let notes = [notes, inferences.clone()].concat();
            let mut object = as_json(&verdict, !inferences.is_empty(), &notes);
            if is_cut_off {
                object["timed_out"] = input.has_timed_out().into();
                object["screen"] = json::screen(&decoder.glass());
                object["screen"]["backlight"] = decoder.module().backlight().into();
            }
            writeln!(out, "{object}")
        }
        Format::Text => match &verdict {
            Verdict::Match(message) => writeln!(out, "{}: {message}", out.paint(GREEN, "PASS")),
            Verdict::Mismatch(mismatch) => write_mismatch(
                out,
                mismatch,
                path,
                &decoder,
                is_cut_off.then(|| ending(args, &input)),
            ),
        }
        .and_then(|()| out.lines(inferences.iter().map(|note| format!("  {note}")))),
    };
    Outcome::passed_if(verdict.is_match()).despite_closed_pipe(written)
}
