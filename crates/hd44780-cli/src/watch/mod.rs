//! `watch`: the screen of a running display, as its capture arrives.

mod in_place;
mod outbox;

use crate::{
    capture::{CaptureArgs, Format, Manner},
    input::Input,
    status::Status,
    terminal::{self, remark},
};
use anyhow::Context;
use hd44780_report::watch::{Message, Style, Watcher};
use hd44780_trace::live::{StartDecoding, Update};
use in_place::InPlace;
use outbox::{Item, Outbox};
use std::io::{self, IsTerminal, Write};

/// The most screens that are queued for a slow reader. A live capture drops the oldest beyond that.
const BACKLOG: usize = 2_000;

/// Show the screen of a running display, live
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 watch --analyzer fx2lafw --record heater.vcd
  hd44780 watch --analyzer fx2lafw --format json | jq -r '.screen.text[0]'
  sigrok-cli -d fx2lafw -c samplerate=24m --continuous -O binary | hd44780 watch - --sample-rate 24MHz")]
pub struct Args {
    /// The output format; JSON is one object per line
    #[arg(long, short, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    capture: CaptureArgs,
}

fn write_plainly(item: Item) -> io::Result<()> {
    match item {
        Item::Screen(text) => {
            io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush())
        }
        Item::Remark(label, text) => {
            remark(label, text);
            Ok(())
        }
        Item::Skipped(count) => {
            remark(
                "note",
                format!("{count} screens were left out, as the reader has fallen behind"),
            );
            Ok(())
        }
    }
}

pub fn run(args: &Args) -> anyhow::Result<Status> {
    let is_terminal =
        io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    let style = match args.format {
        Format::Json => Style::Json,
        Format::Text if is_terminal && terminal::has_colour() => Style::ColourDrawing,
        Format::Text if is_terminal => Style::Drawing,
        Format::Text => Style::Lines,
    };
    let is_in_place = is_terminal && args.format == Format::Text;
    if is_in_place {
        remark(
            "note",
            format!("waiting for a display's traffic from {}; Ctrl-C ends", args.capture.name()),
        );
    }
    let (manner, mut input) =
        (Manner { is_endless: true, ..Manner::new(StartDecoding::AtOnce) }, Input::default());
    let (mut decoder, _) = args.capture.open(manner, &mut input)?;
    let outbox = match is_in_place {
        true => {
            let mut terminal = InPlace::default();
            Outbox::start(1, true, move |item| terminal.write(item))
        }
        // Unlike a live capture, a file can wait for a slow reader, so no screens are dropped.
        false => Outbox::start(BACKLOG, decoder.is_live(), write_plainly),
    };
    let post = |message| match message {
        Message::Screen(text) => outbox.post(Item::Screen(text)),
        Message::Note(text) => outbox.post(Item::Remark("note", text)),
        Message::Finding(text) => outbox.post(Item::Remark("finding", text)),
        _ => Ok(()),
    };
    let mut watcher = Watcher::new(&decoder, style);
    let damage = loop {
        let Some(update) = decoder.poll() else { break None };
        let Ok(update) = update else { break update.err() };
        watcher.update(update, &decoder).try_for_each(post)?;
        if let Update::Idle(_) = update {
            outbox.check()?;
        }
    };
    watcher.finish(&decoder).into_iter().try_for_each(post)?;
    let ending = input.check();
    let (stop, name) = (input.stop.clone(), args.capture.name());
    outbox.close(|| stop.is_requested())?;
    ending?;
    damage.map_or(Ok(Status::Success), Err).context(name)
}
