//! `decode`: what was sent, and the screen.

use crate::{
    capture::{CaptureArgs, Manner},
    input::Input,
    status::{Status, report_error},
    terminal::{Output, remark},
};
use hd44780_report::{Error, decoding_notes, json, text};
use hd44780_trace::live::StartDecoding;
use std::io::{self, IsTerminal, Write};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A human-readable listing
    Text,
    /// Every byte, the findings and the screen
    Json,
    /// The notation that `verify` and `play` read
    Script,
    /// The rows of the last screen
    Screen,
    /// Each screen that was shown long enough to read, with its time
    Screens,
}

/// List what was sent, and then show the screen
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 decode boot.sr
  hd44780 decode boot.vcd --geometry 20x4 --format script > boot.lcd
  sigrok-cli -d fx2lafw --continuous -O vcd | hd44780 decode - --format screens")]
pub struct Args {
    /// The output format
    #[arg(long, short, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Keep every busy poll and repeated line; in a script, also keep the don't-care bits
    #[arg(long)]
    exact: bool,
    /// In a script, write pauses as `wait` steps
    #[arg(long)]
    timed: bool,
    #[command(flatten)]
    capture: CaptureArgs,
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Status> {
    // Human-readable output can restart if detection improves. Machine-readable output cannot.
    let start = match args.format {
        Format::Text | Format::Screens => StartDecoding::AtOnce,
        Format::Json | Format::Script => StartDecoding::WhenCertain,
        Format::Screen => StartDecoding::AsForFile,
    };
    let mut input = Input::default();
    let (mut decoder, bar) = args.capture.open(Manner::new(start), &mut input)?;
    // No progress bar is needed while lines appear on the terminal.
    let bar = (args.format == Format::Screen || !io::stdout().is_terminal()).then_some(bar);
    let mut options = out.text_options(&args.capture.name());
    (options.exact, options.timed) = (args.exact, args.timed);
    let written = match args.format {
        Format::Text => text::listing(&mut *out, &mut decoder, &options),
        Format::Json => json::decode(&mut *out, &mut decoder),
        Format::Script => text::script(&mut *out, &mut decoder, &options),
        Format::Screens => text::screens(&mut *out, &mut decoder, &options),
        Format::Screen => text::last_screen(&mut *out, &mut decoder),
    };
    drop(bar);
    if !matches!(written, Err(Error::Write(_))) {
        if !matches!(args.format, Format::Text | Format::Json) {
            out.flush()?;
            decoding_notes(&decoder).iter().for_each(|note| remark("note", note));
        }
        input.check()?;
    }
    written.map(|()| Status::Success).map_err(|error| report_error(error, &options.name))
}
