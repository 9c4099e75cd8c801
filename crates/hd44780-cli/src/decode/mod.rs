mod listing;

pub use listing::{BURST, state};

use crate::{
    Outcome,
    capture::{self, CaptureArgs},
    json,
    terminal::{self, Output},
};
use anyhow::Context;
use hd44780_trace::{
    Decoder,
    capture::ReadError,
    script::{Group, Grouper, ScriptWriter},
    stage::Event,
};
use std::io::{self, IsTerminal, Write};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A listing for people
    Text,
    /// Every byte, the findings and the screen
    Json,
    /// The notation that `verify` and `play` read
    Script,
    /// The rows of the last screen
    Screen,
    /// Each distinct screen with its time
    Screens,
}

/// List what was sent, and then the screen
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 decode boot.sr
  hd44780 decode boot.vcd --geometry 20x4 --format script > boot.lcd
  sigrok-cli -d fx2lafw --time 2s -O vcd | hd44780 decode - --format screens")]
pub struct Args {
    /// What to print
    #[arg(long, short, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Keep each busy poll and repeated line, and in a script the don't-care bits
    #[arg(long)]
    exact: bool,
    /// In a script, write pauses as `wait` steps
    #[arg(long)]
    timed: bool,
    #[command(flatten)]
    capture: CaptureArgs,
}

/// Whether an event can change what is seen.
pub fn is_visible(event: &Event) -> bool {
    use Event::*;
    matches!(event, Executed(_) | Backlight { .. } | PowerOn(_) | Undefined { .. })
}

/// Gives `visit` each event. Damage to the file ends the events, and is returned.
pub fn each_event(
    decoder: &mut Decoder,
    mut visit: impl FnMut(&Event, &Decoder) -> io::Result<()>,
) -> io::Result<Option<ReadError>> {
    while let Some(event) = decoder.next() {
        match event {
            Ok(event) => visit(&event, decoder)?,
            Err(damage) => return Ok(Some(damage)),
        }
    }
    Ok(None)
}

fn each_group(
    decoder: &mut Decoder,
    exact: bool,
    mut visit: impl FnMut(&Group, &Decoder) -> io::Result<()>,
) -> io::Result<Option<ReadError>> {
    let (mut grouper, mut groups) =
        (if exact { Grouper::keeping_polls() } else { Grouper::default() }, Vec::new());
    let damage = each_event(decoder, |event, decoder| {
        grouper.push(event, &mut groups);
        if groups.is_empty() {
            Ok(())
        } else {
            groups.drain(..).try_for_each(|group| visit(&group, decoder))
        }
    })?;
    grouper.finish(&mut groups);
    groups.iter().try_for_each(|group| visit(group, decoder))?;
    Ok(damage)
}

fn as_json(decoder: &mut Decoder, out: &mut Output) -> io::Result<Option<ReadError>> {
    let mut object = json::Object::begin(out, decoder)?;
    object.begin_events()?;
    let damage = each_event(decoder, |event, decoder| {
        if let Event::Executed(executed) = event { object.event(executed, decoder) } else { Ok(()) }
    })?;
    object.end_events()?;
    object.end(decoder, &decoder.report(), damage.as_ref())?;
    Ok(damage)
}

fn as_script(
    args: &Args,
    decoder: &mut Decoder,
    out: &mut Output,
) -> io::Result<Option<ReadError>> {
    writeln!(out, "# {}: {}", args.capture.name(), capture::bus_in_words(decoder))?;
    out.lines(args.capture.geometry.map(|geometry| format!("geometry {geometry}")))?;
    out.lines(args.capture.rom.map(|rom| format!("rom {}", rom.name())))?;
    let timed = args.timed && decoder.real_time(Default::default()).is_some();
    let mut writer =
        ScriptWriter::new(&mut *out, decoder.options().rom).exact(args.exact).timed(timed);
    let damage = each_group(decoder, args.exact, |group, _| writer.write(group))?;
    writer.finish()?;
    let rows = terminal::rows(&decoder.glass())
        .into_iter()
        .map(|row| row.replace('\\', "\\\\").replace('"', "\\\""));
    writeln!(
        out,
        "# screen {}",
        rows.map(|row| format!("\"{row}\"")).collect::<Vec<_>>().join(" ")
    )?;
    Ok(damage)
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Outcome> {
    let (mut decoder, bar) = args.capture.open()?;
    // Lines that appear on the terminal are progress enough.
    let bar = (args.format == Format::Screen || !io::stdout().is_terminal()).then_some(bar);
    let damage = match args.format {
        Format::Text => listing::listing(args, &mut decoder, out)?,
        Format::Json => as_json(&mut decoder, out)?,
        Format::Script => as_script(args, &mut decoder, out)?,
        Format::Screens => listing::screens(&mut decoder, out)?,
        Format::Screen => {
            let damage = each_event(&mut decoder, |_, _| Ok(()))?;
            out.lines(terminal::rows(&decoder.glass()))?;
            damage
        }
    };
    drop(bar);
    if !matches!(args.format, Format::Text | Format::Json) {
        out.flush()?;
        capture::remark_on(&decoder, &decoder.report());
    }
    damage.map_or(Ok(Outcome::Passed), Err).with_context(|| args.capture.name())
}
