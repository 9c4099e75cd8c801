//! `watch`: a running display's glass, as its capture arrives.

mod findings;
mod in_place;
mod outbox;
mod screen;
mod settling;

use crate::{
    Outcome,
    capture::{self, CaptureArgs, Manner},
    check::Format,
    decode::each_tick,
    input::Input,
    terminal::{self, remark},
};
use anyhow::Context;
use findings::Findings;
use hd44780_proto::Time;
use hd44780_trace::{
    Decoder, Tick,
    capture::Haste,
    check::{Finding, Severity},
};
use in_place::InPlace;
use outbox::{Item, Outbox};
use screen::Screen;
use settling::Settling;
use std::{
    io::{self, IsTerminal, Write},
    time::{Duration, Instant},
};

/// On a terminal, a screen that has not settled is drawn this often.
const FRAME: Duration = Duration::from_millis(50);
/// Screens that wait for a slow reader, beyond which the oldest are left out.
const BACKLOG: usize = 2_000;

/// Show a running display's glass, live
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 watch --analyzer fx2lafw --record heater.vcd
  hd44780 watch --analyzer fx2lafw --format json | jq -r '.screen.text[0]'
  sigrok-cli -d fx2lafw -c samplerate=24m --continuous -O binary | hd44780 watch - --sample-rate 24MHz")]
pub struct Args {
    /// What to print; JSON has one object a line
    #[arg(long, short, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    capture: CaptureArgs,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    InPlace,
    List,
    Json,
}

struct Watch {
    style: Style,
    outbox: Outbox,
    settling: Settling,
    findings: Findings,
    /// Those that no line of JSON has had yet.
    untold: Vec<Finding>,
    /// The time of the last event.
    latest: Time,
    /// The notes that were given.
    noted: Vec<String>,
    /// What tells the last screen from others, and when it was shown.
    shown: Option<(String, Instant)>,
}

impl Watch {
    fn remark(&self, label: &'static str, text: String) -> io::Result<()> {
        self.outbox.post(Item::Remark(label, text))
    }

    /// Gives the notes on the reading that are new.
    fn note_reading(&mut self, decoder: &Decoder) -> io::Result<()> {
        let reading = format!(
            "{}: {}",
            capture::bus_in_words(decoder),
            decoder.detection().reading.options(decoder.info())
        );
        for note in [reading].into_iter().chain(capture::notes(decoder)) {
            if !self.noted.contains(&note) {
                self.remark("note", note.clone())?;
                self.noted.push(note);
            }
        }
        Ok(())
    }

    fn tell_findings(&mut self, decoder: &Decoder, is_last: bool) -> io::Result<()> {
        for finding in self.findings.take_new(decoder, is_last) {
            self.remark("finding", format!("{finding}; {}", finding.fix))?;
            self.untold.extend((self.style == Style::Json).then_some(finding));
        }
        Ok(())
    }

    /// Whether an error has yet to be told in JSON. Lesser findings wait for the next screen.
    fn has_news(&self) -> bool {
        self.untold.iter().any(|finding| finding.severity == Severity::Error)
    }

    fn show(&mut self, screen: &Screen, decoder: &Decoder) -> io::Result<()> {
        let has_news = self.has_news();
        // Start-up and a first address say nothing yet.
        if self.shown.is_none() && self.style != Style::InPlace && !screen.has_ink() && !has_news {
            return Ok(());
        }
        let identity = match self.style {
            Style::InPlace => in_place::draw(screen, decoder, terminal::has_colour()),
            Style::List => screen.framed(),
            Style::Json => screen.json(decoder).to_string(),
        };
        if self.shown.as_ref().is_some_and(|shown| shown.0 == identity) && !has_news {
            return Ok(());
        }
        let text = match self.style {
            Style::InPlace => identity.clone(),
            Style::List => format!("{}{identity}", screen.stamp(decoder)),
            Style::Json => {
                self.tell_findings(decoder, false)?;
                format!("{}\n", screen.json_line(decoder, &std::mem::take(&mut self.untold)))
            }
        };
        self.shown = Some((identity, Instant::now()));
        self.outbox.post(Item::Screen(text))
    }

    fn take(&mut self, tick: Tick, decoder: &Decoder) -> io::Result<()> {
        let settled = match tick {
            Tick::Event(event) => {
                self.findings.observe(&event);
                self.latest = event.time();
                self.settling.observe(&event, decoder)
            }
            Tick::Pause(pause) => {
                let is_due = self.style == Style::InPlace
                    && self.shown.as_ref().is_none_or(|shown| shown.1.elapsed() >= FRAME);
                self.settling
                    .pause(pause, decoder)
                    .or_else(|| self.settling.unsettled(decoder).filter(|_| is_due))
            }
            Tick::Reread => {
                (self.settling, self.findings) = (Settling::default(), Findings::default());
                return self.remark("note", capture::reread(decoder));
            }
        };
        if let Some(screen) = settled {
            self.show(&screen, decoder)?;
        }
        if let Tick::Pause(_) = tick {
            self.note_reading(decoder)?;
            self.tell_findings(decoder, false)?;
            self.show_for_findings(decoder)?;
            self.outbox.check()?;
        }
        Ok(())
    }

    fn finish(&mut self, decoder: &Decoder) -> io::Result<()> {
        self.note_reading(decoder)?;
        self.tell_findings(decoder, true)?;
        self.settling.unsettled(decoder).map_or(Ok(()), |screen| self.show(&screen, decoder))?;
        self.show_for_findings(decoder)
    }

    /// An error that no screen is coming for gets a line of its own.
    fn show_for_findings(&mut self, decoder: &Decoder) -> io::Result<()> {
        match !self.has_news() || self.settling.unsettled(decoder).is_some() {
            true => Ok(()),
            false => self.show(&Screen::of(decoder, self.latest), decoder),
        }
    }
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

pub fn run(args: &Args) -> anyhow::Result<Outcome> {
    let is_terminal =
        io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    let style = match args.format {
        Format::Json => Style::Json,
        Format::Text if is_terminal => Style::InPlace,
        Format::Text => Style::List,
    };
    if style == Style::InPlace {
        remark(
            "note",
            format!("waiting for a display's traffic from {}; Ctrl-C ends", args.capture.name()),
        );
    }
    let (manner, mut input) =
        (Manner { is_endless: true, ..Manner::new(Haste::Eager) }, Input::default());
    let (mut decoder, _) = args.capture.open(manner, &mut input)?;
    let outbox = match style {
        Style::InPlace => {
            let mut terminal = InPlace::default();
            Outbox::start(1, true, move |item| terminal.write(item))
        }
        // A file can wait for its reader.
        _ => Outbox::start(BACKLOG, decoder.is_live(), write_plainly),
    };
    let (settling, findings) = Default::default();
    let mut watch = Watch {
        style,
        outbox,
        settling,
        findings,
        untold: Vec::new(),
        latest: Time(0),
        noted: Vec::new(),
        shown: None,
    };
    watch.note_reading(&decoder)?;
    let damage = each_tick(&mut decoder, |tick, decoder| watch.take(tick, decoder))?;
    watch.finish(&decoder)?;
    let ending = input.check();
    let (stop, name) = (input.stop.clone(), args.capture.name());
    watch.outbox.close(|| stop.is_requested())?;
    ending?;
    damage.map_or(Ok(Outcome::Passed), Err).context(name)
}
