#[cfg(test)]
mod tests;

use super::{
    device::DeviceArgs,
    escapes,
    layout::{BEST_WRAP, Field, LayoutArgs},
    paint::{self, Shortfall, StandIns},
    session::{AnyScreen, Session, plain},
};
use crate::{
    status::Status,
    terminal::{Output, remark},
    values::{self, Fraction},
};
use anyhow::{Context, ensure};
use hd44780_proto::Geometry;
use hd44780_text::Wrap;
use std::{
    ffi::{OsStr, OsString},
    io::Read,
    num::NonZeroU8,
};

/// The most bytes read from standard input; a screen could not show more.
const LONGEST_INPUT: u64 = 64 * 1024;

/// A prefix that hides a leading `-` from clap. No real argument can contain NUL.
const ESCAPE: &str = "\0";

/// Stops text such as `-5°C` on a `print` command line from being parsed as options.
pub fn escape_negative_numbers(arguments: &mut [OsString]) {
    let is_print = arguments.get(1).is_some_and(|command| command == "print");
    for argument in arguments.iter_mut().filter(|_| is_print) {
        if matches!(argument.as_encoded_bytes(), [b'-', b'0'..=b'9', ..]) {
            *argument = [OsStr::new(ESCAPE), argument].into_iter().collect();
        }
    }
}

/// Show text on a module, replacing the whole screen or only some cells
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 print \"Grüße\" \"21°C\" --align center
  hd44780 print --device ft232h --address 0x3F --geometry 20x4 \"Hello\"
  hd44780 print --at 10,1 --width 6 --align right \"21°C\"
  hd44780 print \"Disk 73%\" --bar 73
  date +%H:%M | hd44780 print - --big
  hd44780 print --device sim --bus parallel4 --record out.vcd \"Hello\"")]
pub struct Args {
    /// The text; each argument and each newline starts a new row. Use `-` to read standard input
    #[arg(required_unless_present = "bar")]
    text: Vec<String>,
    /// Start at this cell, counted from 0,0, and leave the cells outside the text unchanged
    #[arg(long, value_name = "COLUMN,ROW", value_parser = values::position)]
    at: Option<(u8, u8)>,
    /// With --at, write a field this many columns wide, padded with blanks
    #[arg(long, value_name = "COLUMNS", requires = "at")]
    width: Option<NonZeroU8>,
    /// With --at, write a field this many rows high, padded with blanks
    #[arg(long, value_name = "ROWS", requires = "at")]
    height: Option<NonZeroU8>,
    /// Draw a bar graph in the next row, such as 73, 73% or 3/8; may be repeated
    #[arg(long, value_name = "PERCENT", value_parser = |text: &str| values::fraction(&text.replace(ESCAPE, "")))]
    bar: Vec<Fraction>,
    #[command(flatten)]
    layout: LayoutArgs,
    #[command(flatten)]
    device: DeviceArgs,
}

impl Args {
    fn reads_input(&self) -> bool {
        self.text == ["-"]
    }

    fn text(&self) -> anyhow::Result<String> {
        if !self.reads_input() {
            return Ok(escapes::strip(&self.text.join("\n").replace(ESCAPE, "")));
        }
        let mut bytes = Vec::new();
        std::io::stdin().take(LONGEST_INPUT).read_to_end(&mut bytes).context("standard input")?;
        let text = escapes::strip(&encoding_rs::UTF_8.decode(&bytes).0).replace("\r\n", "\n");
        Ok(text.strip_suffix('\n').unwrap_or(&text).to_owned())
    }

    /// The largest area that may be written.
    fn bounds(&self, geometry: Geometry) -> anyhow::Result<Field> {
        let (column, row) = self.at.unwrap_or_default();
        let (columns, rows) = (geometry.columns(), geometry.rows());
        ensure!(
            column < columns && row < rows,
            "--at {column},{row} is outside a {geometry}, whose cells are 0,0 to {},{}",
            columns - 1,
            rows - 1
        );
        let within =
            |size: Option<NonZeroU8>, room: u8| size.map_or(room, |size| size.get().min(room));
        Ok(Field {
            column,
            row,
            width: within(self.width, columns - column),
            height: within(self.height, rows - row),
        })
    }

    fn fills_bounds(&self) -> bool {
        self.at.is_none() || self.height.is_some()
    }

    /// Whether each line overwrites only the cells of its own characters.
    fn is_bare(&self) -> bool {
        let shapes_lines =
            self.layout.is_aligned() || self.layout.is_big() || self.layout.wrap().is_some();
        !self.fills_bounds() && self.width.is_none() && !shapes_lines
    }

    /// Returns the fields that the text occupies, from the top down, and whether all of it fits.
    fn lay_out_text(&self, screen: &mut AnyScreen, room: Field, text: &str) -> (Vec<Field>, bool) {
        if !self.is_bare() {
            let wraps = if self.fills_bounds() { BEST_WRAP } else { &[Wrap::None] };
            let (height, is_whole) = self.layout.fill(screen, room, text, wraps);
            return (vec![Field { height, ..room }], is_whole);
        }
        let text = text.replace('\t', " ").replace(['\r', '\u{8}', '\u{C}'], "");
        let (mut lines, mut fields, mut is_whole) = (text.split('\n'), Vec::new(), true);
        for (nth, line) in (0..room.height).zip(&mut lines) {
            let width = hd44780_text::cells(line).take(room.width.into()).count() as u8;
            let field = Field { width, ..room.line(nth) };
            is_whole &= field.on(screen).print(line);
            fields.push(field);
        }
        (fields, is_whole && lines.all(|line| line.trim().is_empty()))
    }

    /// Draws text and bars, and returns the fields to write.
    fn lay_out(&self, screen: &mut AnyScreen, text: &str) -> anyhow::Result<Vec<Field>> {
        let (geometry, has_text) = (screen.geometry(), !self.text.is_empty());
        let bounds = self.bounds(geometry)?;
        let least =
            self.bar.len() + usize::from(has_text) * if self.layout.is_big() { 2 } else { 1 };
        ensure!(
            least <= bounds.height.into(),
            "this needs {least} rows, and there is room for {} on a {geometry}",
            bounds.height
        );
        let room = Field { height: bounds.height - self.bar.len() as u8, ..bounds };
        let (mut fields, is_whole) =
            if has_text { self.lay_out_text(screen, room, text) } else { (Vec::new(), true) };
        if !is_whole && self.layout.is_big() {
            remark(
                "note",
                format!(
                    "big text has only digits, `-`, `:` and `.` in one line, and {} cells here: some of it is left out",
                    room.width
                ),
            );
        } else if !is_whole {
            remark(
                "note",
                format!("the text does not fit {}x{}, and is cut off", room.width, room.height),
            );
        }
        for (nth, bar) in (fields.iter().map(|field| field.height).sum()..).zip(&self.bar) {
            bounds.line(nth).on(screen).bar(bar.0, Fraction::FULL);
            fields.push(bounds.line(nth));
        }
        Ok(if self.fills_bounds() { vec![bounds] } else { fields })
    }
}

fn cause(shortfall: Shortfall) -> &'static str {
    match shortfall.is_blind {
        true => "this bus cannot read which custom characters other cells show, so --at loads none",
        false => "the ROM and the eight custom characters are not enough",
    }
}

pub fn remark_on(shortfall @ Shortfall { approximated, replaced, .. }: Shortfall) {
    if approximated + replaced > 0 {
        let cause = cause(shortfall);
        remark(
            "note",
            format!("{cause}: {approximated} cells show a look-alike, and {replaced} show ?"),
        );
    }
}

fn show(args: &Args, text: &str, session: &Session<'_>) -> anyhow::Result<Shortfall> {
    let mut screen = args.layout.screen(session)?;
    let fields = args.lay_out(&mut screen, text)?;
    let mut lcd = session.take_over(args.layout.backlight())?;
    let stand_ins = if args.layout.is_big() { StandIns::Refused } else { StandIns::Allowed };
    let shortfall = plain(paint::paint(&mut lcd, &screen, &fields, stand_ins))?;
    ensure!(
        stand_ins == StandIns::Allowed || shortfall.approximated == 0,
        "big digits need custom characters, and {}; print the whole screen",
        cause(shortfall)
    );
    Ok(shortfall)
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Status> {
    let text = args.text()?;
    let session = Session::new(&args.device, None, None, &args.layout.inputs())?;
    remark_on(show(args, &text, &session)?);
    session.finish(out)
}
