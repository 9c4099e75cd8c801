mod listing;

pub use listing::{BURST, state};

use crate::{
    Outcome,
    capture::{self, CaptureArgs, Manner},
    input::Input,
    json,
    terminal::{self, Output},
};
use anyhow::Context;
use hd44780_proto::Time;
use hd44780_trace::{
    Decoder, Tick,
    capture::{Haste, ReadError},
    script::{Group, Grouper, ScriptWriter},
    stage::Event,
};
use std::{
    io::{self, IsTerminal, Write},
    time::{Duration, Instant},
};

/// A flush changes a script's first backlight line, which a piped file must not come to.
const SCRIPT_REST: Duration = Duration::from_millis(200);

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
  sigrok-cli -d fx2lafw --continuous -O vcd | hd44780 decode - --format screens")]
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

/// Gives `visit` all that the decoder has to tell. Damage to the file ends that, and is returned.
pub fn each_tick(
    decoder: &mut Decoder,
    mut visit: impl FnMut(Tick, &Decoder) -> io::Result<()>,
) -> io::Result<Option<ReadError>> {
    while let Some(tick) = decoder.poll() {
        match tick {
            Ok(tick) => visit(tick, decoder)?,
            Err(damage) => return Ok(Some(damage)),
        }
    }
    Ok(None)
}

/// The same for events alone.
pub fn each_event(
    decoder: &mut Decoder,
    mut visit: impl FnMut(&Event, &Decoder) -> io::Result<()>,
) -> io::Result<Option<ReadError>> {
    each_tick(
        decoder,
        |tick, decoder| if let Tick::Event(event) = tick { visit(&event, decoder) } else { Ok(()) },
    )
}

/// What a listing is made of.
enum Entry<'a> {
    Group(&'a Group),
    /// A live capture has nothing more for now.
    Pause,
    Reread,
}

fn each_entry(
    decoder: &mut Decoder,
    exact: bool,
    mut visit: impl FnMut(Entry<'_>, &Decoder) -> io::Result<()>,
) -> io::Result<Option<ReadError>> {
    let fresh = || if exact { Grouper::keeping_polls() } else { Grouper::default() };
    let (mut grouper, mut groups, mut latest) = (fresh(), Vec::new(), Time(0));
    let damage = each_tick(decoder, |tick, decoder| {
        let after = match tick {
            Tick::Event(event) => {
                latest = if is_visible(&event) { event.time() } else { latest };
                grouper.push(&event, &mut groups);
                None
            }
            Tick::Pause(pause) => {
                if pause.has_rested_since(latest) {
                    grouper.finish(&mut groups);
                }
                Some(Entry::Pause)
            }
            Tick::Reread => {
                grouper = fresh();
                Some(Entry::Reread)
            }
        };
        if !groups.is_empty() {
            groups.drain(..).try_for_each(|group| visit(Entry::Group(&group), decoder))?;
        }
        after.map_or(Ok(()), |entry| visit(entry, decoder))
    })?;
    grouper.finish(&mut groups);
    groups.iter().try_for_each(|group| visit(Entry::Group(group), decoder))?;
    Ok(damage)
}

fn as_json(decoder: &mut Decoder, out: &mut Output) -> io::Result<Option<ReadError>> {
    let mut object = json::Object::begin(out, decoder)?;
    object.begin_events()?;
    let damage = each_tick(decoder, |tick, decoder| match tick {
        Tick::Event(Event::Executed(executed)) => object.event(&executed, decoder),
        Tick::Pause(_) => object.flush(),
        _ => Ok(()),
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
    let rom = Some(decoder.options().rom)
        .filter(|&rom| args.capture.rom.is_some() || rom != hd44780_text::Rom::A00);
    out.lines(rom.map(|rom| format!("rom {}", rom.name())))?;
    let timed = args.timed && decoder.real_time(Default::default()).is_some();
    let mut writer =
        ScriptWriter::new(&mut *out, decoder.options().rom).exact(args.exact).timed(timed);
    let mut last_written = Instant::now();
    let damage = each_entry(decoder, args.exact, |entry, decoder| match entry {
        Entry::Group(group) => {
            last_written = if decoder.is_live() { Instant::now() } else { last_written };
            writer.write(group)
        }
        Entry::Pause if last_written.elapsed() >= SCRIPT_REST => writer.flush(),
        Entry::Pause | Entry::Reread => Ok(()),
    })?;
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
    // A listing for people can start again if the reading improves. One for programs cannot.
    let haste = match args.format {
        Format::Text | Format::Screens => Haste::Eager,
        Format::Json | Format::Script => Haste::Firm,
        Format::Screen => Haste::None,
    };
    let mut input = Input::default();
    let (mut decoder, bar) = args.capture.open(Manner::new(haste), &mut input)?;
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
    input.check()?;
    damage.map_or(Ok(Outcome::Passed), Err).with_context(|| args.capture.name())
}
