use super::{
    device::DeviceArgs,
    session::{AnyScreen, Session, plain},
};
use crate::{
    status::Status,
    terminal::{GREEN, Output, RED},
    values,
};
use hd44780_bus::TransportInfo;
use hd44780_host::selftest::{self, Wires};
use hd44780_proto::Time;
use hd44780_text::{Align, Wrap};
use std::{io::Write, time::Duration};

/// Test a module: read data back if the bus can read, and show test patterns
#[derive(clap::Args)]
#[command(after_help = "Example:
  hd44780 selftest --device ft232h --geometry 20x4")]
pub struct Args {
    /// How long to show each pattern
    #[arg(long, value_name = "TIME", default_value = "2s", value_parser = values::time)]
    pause: Time,
    #[command(flatten)]
    device: DeviceArgs,
}

fn all_dots(screen: &mut AnyScreen) {
    screen.all().bar(1, 1);
}

fn row_numbers(screen: &mut AnyScreen) {
    let width = usize::from(screen.geometry().columns()).saturating_sub(3);
    (0..screen.geometry().rows())
        .for_each(|row| _ = screen.row(row).print(format_args!("<{}{:-<width$}>", row + 1, "")));
}

fn characters(screen: &mut AnyScreen) {
    screen
        .all()
        .print(('A'..='Z').chain('a'..='z').chain('0'..='9').cycle().take(160).collect::<String>());
}

fn glyphs(screen: &mut AnyScreen) {
    screen.clear();
    (0..screen.geometry().columns()).for_each(|column| {
        screen.region(column, 0, 1, 1).vertical_bar(u32::from(column % 8) + 1, 8)
    });
}

type Pattern = (fn(&mut AnyScreen), &'static str);

const PATTERNS: [Pattern; 4] = [
    (
        all_dots,
        "Every dot is dark. If all is faint or blank, turn the contrast trimmer, or set --contrast.",
    ),
    (
        row_numbers,
        "Each row has its number and reaches from edge to edge. If not, --geometry is wrong.",
    ),
    (characters, "The alphabet runs in order. Wrong letters mean a bad data line."),
    (glyphs, "The top row is a staircase of custom characters, with the backlight off."),
];

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Status> {
    let mut session = Session::new(&args.device, None, None, &[])?;
    let mut connection = session.connect()?;
    // The wire test sends bytes that mean something else in an extended instruction set.
    let wires = match (connection.capabilities().reads, session.profile().dialect) {
        (false, _) => None,
        (true, None) => Some(plain(selftest::wires(&mut connection, session.profile()))?),
        (true, Some(_)) => Some(Wires::Good),
    };
    let mut lcd = session.driver(connection);
    let fault = match wires {
        Some(Wires::Good) => {
            plain(selftest::memory(&mut lcd))?.map(|difference| difference.to_string())
        }
        other => other.map(|wires| wires.to_string()),
    };
    let verdict = match (&fault, hd44780_proto::SinkState::can_read(&lcd)) {
        (Some(fault), _) => format!("{}: {fault}", out.paint(RED, "FAIL")),
        (None, true) => format!(
            "{}: all data lines, DDRAM and CGRAM read back correctly",
            out.paint(GREEN, "PASS")
        ),
        (None, false) => "This bus cannot read, so only your eyes can judge it.".into(),
    };
    if fault.is_none() {
        let mut screen = session.screen()?;
        plain(lcd.init())?;
        for (index, (draw, hint)) in PATTERNS.into_iter().enumerate() {
            draw(&mut screen);
            plain(
                screen.flush(&mut lcd).and_then(|_| lcd.set_backlight(index + 1 < PATTERNS.len())),
            )?;
            writeln!(out, "{hint}").and_then(|()| out.flush())?;
            session.draw(out)?;
            session.pause(Duration::from_nanos(args.pause.0.max(0).unsigned_abs()));
        }
        screen.all().align(Align::Center).wrap(Wrap::Word).print("Test done");
        plain(screen.flush(&mut lcd).and_then(|_| lcd.set_backlight(true)))?;
    }
    session.save()?;
    Status::success_if(fault.is_none()).despite_closed_pipe(writeln!(out, "{verdict}"))
}
