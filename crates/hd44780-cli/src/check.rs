//! `check`: what is wrong with a capture.

use crate::{
    capture::{CaptureArgs, Format, Manner, PolicyArgs},
    input::Input,
    status::Status,
    terminal::Output,
};
use hd44780_report::{json, text};
use hd44780_trace::{live::StartDecoding, verdict::Verdict};

/// Find faults in the wiring, the framing, the timing or what was sent
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 check boot.sr --geometry 20x4
  hd44780 check boot.sr --controller st7066u-3v --strict --allow i2c-speed
  hd44780 check --analyzer fx2lafw --timeout 10s")]
pub struct Args {
    /// The output format
    #[arg(long, short, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    policy: PolicyArgs,
    #[command(flatten)]
    capture: CaptureArgs,
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Status> {
    let manner = Manner { takes_unanswered: true, ..Manner::new(StartDecoding::AsForFile) };
    let mut input = Input::default();
    let (mut decoder, bar) = args.capture.open(manner, &mut input)?;
    let verdict = Verdict::check(&mut decoder, &args.policy.policy());
    drop(bar);
    let verdict = input.check().err().into_iter().fold(verdict, Verdict::with_error);
    let options = out.text_options(&args.capture.name());
    let written = match args.format {
        Format::Text => text::check(out, &decoder, &verdict, &options),
        Format::Json => json::check(out, &decoder, &verdict),
    };
    Status::of(&verdict, &options.name, written)
}
