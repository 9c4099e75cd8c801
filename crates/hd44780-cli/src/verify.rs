//! `verify`: a capture against what was expected.

use crate::{
    capture::{CaptureArgs, Format, Manner, PolicyArgs},
    input::Input,
    script_file::{ExpectedFile, read_expected, script_error},
    status::Status,
    terminal::{Output, file_name, remark},
};
use anyhow::{Context, bail};
use hd44780_report::{Ending, json, text, verification_notes};
use hd44780_trace::{
    Decoder, Error,
    live::StartDecoding,
    script::Script,
    verdict::{Expected, Verdict},
    verify::Comparison,
};
use std::path::{Path, PathBuf};

/// Compare a capture with a script, another capture or a text
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 verify boot.sr boot.lcd
  hd44780 verify new-driver.sr old-driver.vcd --glass
  hd44780 verify boot.sr --shows \"21°C\"
  hd44780 verify --analyzer fx2lafw --shows Ready --timeout 30s")]
pub struct Args {
    /// Pass if this text was on the screen long enough to read
    #[arg(long, value_name = "TEXT", conflicts_with = "expected", allow_hyphen_values = true)]
    shows: Option<String>,
    /// With two captures, compare only their screens
    #[arg(long, conflicts_with = "shows")]
    glass: bool,
    /// The output format
    #[arg(long, short, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    policy: PolicyArgs,
    #[command(flatten)]
    capture: CaptureArgs,
    /// The script or second capture to compare with
    #[arg(required_unless_present_any = ["shows", "analyzer"])]
    expected: Option<PathBuf>,
}

/// Why a live capture was stopped.
fn ending(args: &Args, input: &Input) -> Ending {
    let timeout = args.capture.input.timeout.filter(|_| input.has_timed_out());
    timeout.map_or(Ending::Interrupted, Ending::Timeout)
}

/// Returns the capture and the expected file. With `--analyzer`, the only file given is the expected one.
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

fn compare(
    args: &Args,
    decoder: &mut Decoder,
    file: Option<(ExpectedFile, &Path)>,
    name: &str,
) -> anyhow::Result<Verdict> {
    let (policy, path) = (args.policy.policy(), file.as_ref().map(|file| file.1));
    let verdict = match file {
        None => Verdict::verify(
            decoder,
            Expected::Text(args.shows.as_deref().unwrap_or_default()),
            &policy,
        ),
        Some((ExpectedFile::Script { .. }, _)) if args.glass => {
            bail!("--glass compares two captures; in a script, use `screen` steps")
        }
        Some((ExpectedFile::Script { text, .. }, path)) => {
            let script = Script::from_bytes(&text, Some(decoder.options().rom));
            let script = script.map_err(|error| script_error(path, &error))?;
            Verdict::verify(decoder, Expected::Script(&script), &policy)
        }
        Some((ExpectedFile::Capture(other), path)) => {
            let mut other = Decoder::new(*other, &args.capture.module_options())
                .with_context(|| file_name(path))?;
            let expected = if args.glass { Expected::Screens } else { Expected::Instructions };
            Verdict::verify(decoder, expected(&mut other), &policy).inspect(|verdict| {
                verification_notes(&other, verdict, false)
                    .iter()
                    .for_each(|note| remark(&file_name(path), note))
            })
        }
    };
    match verdict {
        Err(Error::Expected(error)) => Err(error).context(path.map(file_name).unwrap_or_default()),
        other => other.context(name.to_owned()),
    }
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Status> {
    let (source, path) = operands(args)?;
    let expected = path.as_deref().map(|path| read_expected(path, source.rom)).transpose()?;
    // A second capture cannot be read again, so the settings detected for the first have to stay.
    let (mut manner, can_pass_early) = match &expected {
        Some(ExpectedFile::Capture(other)) => (
            Manner { others: vec![other.progress()], ..Manner::new(StartDecoding::WhenCertain) },
            false,
        ),
        Some(ExpectedFile::Script { ends_openly, .. }) => {
            (Manner::new(StartDecoding::AtOnce), *ends_openly)
        }
        None => (Manner::new(StartDecoding::AtOnce), true),
    };
    manner.other_files.extend(path.clone());
    if !can_pass_early && source.input.analyzer.is_some() {
        remark(
            "note",
            "an analyzer's capture has no end, so only --shows or a script that ends with `...` can pass",
        );
    }
    let (mut input, mut options) = (Input::default(), out.text_options(&source.name()));
    options.script_name = path.as_deref().map(file_name).unwrap_or_default();
    let (mut decoder, bar) = match source.open(manner, &mut input) {
        Err(cause) if input.stop.is_requested() && input.check().is_ok() => {
            let (ending, cause) = (ending(args, &input), format!("{cause:#}"));
            return Status::Failure.despite_closed_pipe(match args.format {
                Format::Text => text::nothing_seen(out, ending, &cause, &options),
                Format::Json => json::nothing_seen(out, ending, &cause),
            });
        }
        opened => opened?,
    };
    let verdict = compare(args, &mut decoder, expected.zip(path.as_deref()), &options.name);
    drop(bar);
    let is_match =
        verdict.as_ref().is_ok_and(|own| own.comparison.as_ref().is_some_and(Comparison::is_match));
    if !(can_pass_early && is_match) {
        input.check()?;
    }
    let verdict = verdict?;
    let notes = verification_notes(&decoder, &verdict, args.shows.is_some());
    notes.iter().for_each(|note| remark("note", note));
    let ending = (decoder.was_stopped() && !is_match).then(|| ending(args, &input));
    let written = match args.format {
        Format::Text => text::verify(out, &decoder, &verdict, ending, &options),
        Format::Json => json::verify(out, &decoder, &verdict, ending, &notes),
    };
    Status::of(&verdict, &options.name, written)
}
