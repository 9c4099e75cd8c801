mod frames;
mod terminal;

use super::{
    device::DeviceArgs,
    escapes::Parser,
    layout::{BEST_WRAP, Field, LayoutArgs},
    paint::Shortfall,
    print::remark_on,
    session::{AnyScreen, Session, plain},
};
use crate::{
    status::Status,
    terminal::{Output, remark},
    values,
};
use anyhow::{Context, ensure};
use frames::Frames;
use hd44780_bus::Lcd;
use hd44780_host::{Connection, Error};
use hd44780_proto::Time;
use hd44780_text::Flushed;
use std::{
    io::{self, Read},
    sync::{
        Once,
        mpsc::{self, Receiver, RecvTimeoutError},
    },
    time::{Duration, Instant},
};
use terminal::Terminal;

const RETRY: Duration = Duration::from_millis(500);
/// Input is collected for at most this long before the screen is updated.
const FRAME_TIME: Duration = Duration::from_millis(50);

/// Show standard input on a module, as a scrolling terminal or frame by frame
#[derive(clap::Args)]
#[command(after_help = "Examples:
  journalctl -f -o cat | hd44780 stream --device /dev/i2c-1 --geometry 20x4
  while sleep 1; do date +'%F%n%T%n'; done | hd44780 stream --frames --align center")]
pub struct Args {
    /// Replace the whole screen at each empty line, form feed or `clear`
    #[arg(long)]
    frames: bool,
    /// Reinitialise and redraw the module this often, in case it lost power; 0s disables this
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = values::time)]
    refresh: Time,
    #[command(flatten)]
    layout: LayoutArgs,
    #[command(flatten)]
    device: DeviceArgs,
}

/// Standard input as it arrives, read on a thread of its own.
fn input() -> Receiver<io::Result<String>> {
    let (sender, receiver) = mpsc::sync_channel(16);
    std::thread::spawn(move || {
        let (mut decoder, mut buffer) = (encoding_rs::UTF_8.new_decoder(), vec![0; 64 * 1024]);
        loop {
            let count = match io::stdin().read(&mut buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return drop(sender.send(Err(error))),
                Ok(count) => count,
            };
            let mut text = String::with_capacity(3 * count + 16);
            let _ = decoder.decode_to_string(&buffer[..count], &mut text, count == 0);
            if sender.send(Ok(text)).is_err() || count == 0 {
                break;
            }
        }
    });
    receiver
}

/// Turns text into the screen's content.
struct Feeder<'a> {
    args: &'a Args,
    parser: Parser,
    terminal: Terminal,
    frames: Frames,
    /// The note about a frame that does not fit has been printed.
    has_cut: bool,
}

impl Feeder<'_> {
    fn take(&mut self, text: &str, screen: &mut AnyScreen) {
        self.parser.parse(text, |order| match self.args.frames {
            true => self.frames.obey(order),
            false => self.terminal.obey(order, screen),
        });
        self.show_frame(screen);
    }

    fn finish(&mut self, screen: &mut AnyScreen) {
        self.frames.end();
        self.show_frame(screen);
    }

    fn show_frame(&mut self, screen: &mut AnyScreen) {
        if let Some(frame) = self.frames.newest.take() {
            let (layout, whole) = (&self.args.layout, Field::whole(screen.geometry()));
            let (_, fits) = layout.fill(screen, whole, &frame, BEST_WRAP);
            if !fits && !std::mem::replace(&mut self.has_cut, true) {
                remark(
                    "note",
                    format!("a frame does not fit {}, and is cut off", screen.geometry()),
                );
            }
        }
    }
}

/// Whether plugging something in, or switching it on, could fix an error.
fn is_temporary(error: &anyhow::Error) -> bool {
    error
        .downcast_ref()
        .is_some_and(|error| !matches!(error, Error::Unsupported(_) | Error::Permission(_)))
}

fn announce_wait(error: &anyhow::Error) {
    remark("warning", format!("{error:#}\nWaiting for the module."));
}

/// Updates the module's screen. The device is reopened after a failure, because an adapter that is
/// plugged in again is a new device.
fn update(
    link: &mut Option<Lcd<Connection>>,
    screen: &mut AnyScreen,
    mut open: impl FnMut() -> anyhow::Result<Lcd<Connection>>,
) -> anyhow::Result<()> {
    let mut lcd = link.take().map_or_else(&mut open, Ok)?;
    let Flushed { approximated, replaced, .. } = plain(screen.flush(&mut lcd))?;
    if approximated + replaced > 0 {
        let (approximated, replaced) = (approximated.into(), replaced.into());
        static ONCE: Once = Once::new();
        ONCE.call_once(|| remark_on(Shortfall { approximated, replaced, is_blind: false }));
    }
    *link = Some(lcd);
    Ok(())
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Status> {
    ensure!(
        args.frames || !(args.layout.is_aligned() || args.layout.is_big()),
        "--align and --big need --frames: a terminal shows a line before it has ended"
    );
    let mut session = Session::new(&args.device, None, None, &args.layout.inputs())?;
    ensure!(!args.layout.is_big() || session.geometry().rows() > 1, "--big needs two rows");
    let open = |session: &Session<'_>| session.take_over(args.layout.backlight());
    let mut screen = args.layout.screen(&session)?;
    screen.set_wrap(args.layout.wrap().unwrap_or_default());
    let mut link = match open(&session) {
        Ok(lcd) => Some(lcd),
        Err(error) if is_temporary(&error) => {
            announce_wait(&error);
            None
        }
        Err(error) => return Err(error),
    };
    let (parser, terminal, frames) = Default::default();
    let (input, mut feeder) = (input(), Feeder { args, parser, terminal, frames, has_cut: false });
    let refresh = if args.refresh > Time(0) {
        Duration::from_nanos(args.refresh.0.unsigned_abs())
    } else {
        Duration::from_secs(u32::MAX.into())
    };
    let mut lost = link.is_none();
    let mut due = Instant::now() + if lost { RETRY } else { refresh };
    loop {
        let first = match input.recv_timeout(due.saturating_duration_since(Instant::now())) {
            Err(RecvTimeoutError::Disconnected) => break,
            received => received.ok(),
        };
        let (deadline, typed) = (Instant::now() + FRAME_TIME, first.is_some());
        for text in first.into_iter().chain(std::iter::from_fn(|| {
            (Instant::now() < deadline).then(|| input.try_recv().ok())?
        })) {
            feeder.take(&text.context("standard input")?, &mut screen);
        }
        if Instant::now() >= due {
            let backlight = args.layout.backlight();
            link.take_if(|lcd| session.prepare_restart(lcd.transport_mut(), backlight).is_err());
            screen.invalidate();
            due = Instant::now() + refresh;
        } else if lost {
            continue;
        }
        let result = update(&mut link, &mut screen, || open(&session));
        match (&result, std::mem::replace(&mut lost, result.is_err())) {
            (Err(error), false) => announce_wait(error),
            (Ok(()), true) => remark("note", "the module is there"),
            _ => {}
        }
        due = if lost { Instant::now() + RETRY } else { due };
        if typed {
            session.draw_live(out)?;
        }
    }
    feeder.finish(&mut screen);
    update(&mut link, &mut screen, || open(&session))?;
    session.finish(out)
}

#[cfg(test)]
mod tests {
    use super::*;
    use hd44780_proto::{Expander, Geometry};
    use hd44780_sim::{Fault, Sim};
    use std::fmt::Write;

    #[test]
    fn a_module_that_comes_back_shows_the_newest_text() {
        let sim = Sim::builder(Geometry::G16X2).build();
        let open = || {
            Ok(Lcd::new(
                Connection::backpack(
                    sim.i2c(),
                    sim.delay(),
                    &hd44780_host::BackpackBus::new(Expander::Pcf8574),
                )?,
                Geometry::G16X2,
            ))
        };
        let (mut link, mut screen) =
            (None, AnyScreen::new(Geometry::G16X2, hd44780_text::Rom::A00).unwrap());
        for (text, fault, works) in [
            ("5 €", None, true),
            (" gone", Some(Fault::Unplugged), false),
            ("\nstill", None, false),
            ("!", Some(Fault::PowerCycle), true),
        ] {
            fault.into_iter().for_each(|fault| sim.inject(fault));
            screen.write_str(text).unwrap();
            assert_eq!(update(&mut link, &mut screen, open).is_ok(), works);
        }
        sim.assert_shows(&["5 € gone", "still!"]);
    }
}
