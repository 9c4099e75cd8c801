mod text;

use crate::{
    Outcome,
    capture::{CaptureArgs, Manner},
    decode::each_event,
    input::Input,
    json,
    terminal::Output,
};
use anyhow::{Context, ensure};
use hd44780_trace::{
    Decoder,
    capture::{Haste, ReadError},
    check::{Report, Rule, Severity},
};
use std::io;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
}

/// Name the fault: in the wires, the framing, the timing or what was sent
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 check boot.sr --geometry 20x4
  hd44780 check boot.sr --controller st7066u-3v --strict --allow i2c-speed
  hd44780 check --analyzer fx2lafw --timeout 10s")]
pub struct Args {
    /// What to print
    #[arg(long, short, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Leave out a rule's findings; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    allow: Vec<Rule>,
    #[command(flatten)]
    capture: CaptureArgs,
}

fn as_json(
    decoder: &Decoder,
    report: &Report,
    outcome: Option<Outcome>,
    damage: Option<&ReadError>,
    out: &mut Output,
) -> io::Result<()> {
    let mut object = json::Object::begin(out, decoder)?;
    object.field("controller", decoder.options().controller.name)?;
    object.field("passed", outcome == Some(Outcome::Passed))?;
    let margins = report.margins.iter().map(|margin| serde_json::json!({ "name": margin.name, "measured_ns": margin.measured.0, "required_ns": margin.required.0 }));
    object.field("margins", margins.collect::<Vec<_>>())?;
    object.end(decoder, report, damage)
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Outcome> {
    let (manner, mut input) =
        (Manner { takes_unanswered: true, ..Manner::new(Haste::None) }, Input::default());
    let (mut decoder, bar) = args.capture.open(manner, &mut input)?;
    let damage = each_event(&mut decoder, |_, _| Ok(()))?;
    drop(bar);
    let mut report = decoder.report();
    report.findings.retain(|finding| !args.allow.contains(&finding.rule));
    for finding in &mut report.findings {
        finding.follows.take_if(|cause| args.allow.contains(cause));
    }
    let outcome = Outcome::passed_if(
        report.severity() < Some(if args.strict { Severity::Warning } else { Severity::Error }),
    );
    let is_guess = outcome == Outcome::Passed
        && report.findings.iter().any(|finding| finding.rule == Rule::TimeUnit);
    let ending = input.check();
    let complete = (damage.is_none() && ending.is_ok() && !is_guess).then_some(outcome);
    let written = match args.format {
        Format::Text => text::write(&args.capture, &decoder, &report, complete, out),
        Format::Json => as_json(&decoder, &report, complete, damage.as_ref(), out),
    };
    ending?;
    damage.map_or(Ok(()), Err).with_context(|| args.capture.name())?;
    ensure!(
        !is_guess,
        "{}: timing cannot be judged by a guessed unit; give --time-unit",
        args.capture.name()
    );
    outcome.despite_closed_pipe(written)
}
