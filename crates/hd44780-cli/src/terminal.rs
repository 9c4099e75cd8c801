//! Standard output with colour where it is wanted, and the frame around a screen.

use anstyle::{AnsiColor, Style};
use hd44780_proto::Time;
use hd44780_text::{Glass, Rom};
use hd44780_trace::Decoder;
use hd44780_trace::printable;
use std::{
    cell::RefCell,
    collections::HashMap,
    fmt::Display,
    io::{self, BufWriter, Write},
};

pub const DIM: Style = Style::new().dimmed();
pub const BOLD: Style = Style::new().bold();
pub const GREEN: Style = AnsiColor::Green.on_default();
pub const YELLOW: Style = AnsiColor::Yellow.on_default();
pub const RED: Style = AnsiColor::Red.on_default().bold();
pub const CYAN: Style = AnsiColor::Cyan.on_default();

pub fn has_colour() -> bool {
    anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
}

pub struct Output {
    writer: BufWriter<Box<dyn Write>>,
    colour: bool,
}

impl Output {
    pub fn stdout() -> Self {
        let colour = has_colour();
        // Without colour nothing needs stripping, so the plain stream is used: it is faster.
        let stream: Box<dyn Write> =
            if colour { Box::new(anstream::stdout()) } else { Box::new(io::stdout()) };
        Self { writer: BufWriter::with_capacity(64 * 1024, stream), colour }
    }

    pub fn paint<T: Display>(&self, style: Style, text: T) -> impl Display + use<T> {
        struct Painted<T>(Style, T);
        impl<T: Display> Display for Painted<T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}", self.0)
                    .and_then(|()| self.1.fmt(f))
                    .and_then(|()| write!(f, "{:#}", self.0))
            }
        }
        Painted(if self.colour { style } else { Style::new() }, text)
    }

    pub fn lines(&mut self, lines: impl IntoIterator<Item = impl Display>) -> io::Result<()> {
        lines.into_iter().try_for_each(|line| writeln!(self, "{line}"))
    }

    /// Two titled screens next to each other.
    pub fn side_by_side(&mut self, screens: [(&str, &[String]); 2]) -> io::Result<()> {
        let [left, right] =
            screens.map(|(title, rows)| [vec![title.to_owned()], frame(rows)].concat());
        let width = left.iter().map(|line| line.chars().count()).max().unwrap_or(0);
        let line = |lines: &[String], index: usize| lines.get(index).cloned().unwrap_or_default();
        self.lines((0..left.len().max(right.len())).map(|index| {
            format!("{:width$}  {}", line(&left, index), line(&right, index)).trim_end().to_owned()
        }))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// A labelled message on standard error. It may hold text from a file or a file's name.
pub fn remark(label: &str, message: impl Display) {
    let lines: Vec<_> = message.to_string().split('\n').map(printable).collect();
    // There is nowhere left to report a failure to.
    let _ = writeln!(io::stderr(), "hd44780: {label}: {}", lines.join("\n  "));
}

/// The font's characters by their pictures.
type Names = HashMap<[u8; 8], char>;

/// [`Glass::character`], which searches the whole font for each glyph, by way of a table.
pub fn character(glass: &Glass<'_>, column: u8, row: u8) -> char {
    thread_local!(static NAMES: RefCell<HashMap<&'static str, Names>> = RefCell::default());
    let Some(slot @ ..0x10) = glass.code(column, row) else { return glass.character(column, row) };
    let drawn = |character| Some((glass.rom().font_glyph(character)?, character));
    let all =
        || Vec::from_iter(Rom::font_characters().filter_map(drawn)).into_iter().rev().collect();
    let picture = glass.picture(column, row).filter(|rows| *rows != [0; 11]);
    let name = picture.and_then(|rows| {
        NAMES.with_borrow_mut(|names| {
            names.entry(glass.rom().name()).or_insert_with(all).get(&rows[..8]).copied()
        })
    });
    name.unwrap_or(['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇'][usize::from(slot & 7)])
}

pub fn rows(glass: &Glass<'_>) -> Vec<String> {
    let row =
        |row| (0..glass.geometry().columns()).map(|column| character(glass, column, row)).collect();
    (0..glass.geometry().rows()).map(row).collect()
}

/// Two rows of a glyph's dots as one line of half blocks.
pub fn half_blocks(upper: u8, lower: u8) -> String {
    let block =
        |bit: u8| [' ', '▀', '▄', '█'][usize::from(upper >> bit & 1 | (lower >> bit & 1) << 1)];
    (0..5).rev().map(block).collect()
}

pub fn frame(rows: &[String]) -> Vec<String> {
    let width = rows.iter().map(|row| row.chars().count()).max().unwrap_or(0);
    let rule = "─".repeat(width);
    let body = rows.iter().map(|row| format!("│{row:width$}│"));
    [format!("┌{rule}┐")].into_iter().chain(body).chain([format!("└{rule}┘")]).collect()
}

/// A time in milliseconds, in a column of fixed width.
pub fn stamp(time: Option<Time>, decoder: &Decoder) -> String {
    // A test bench with shortened delays sends many bytes in a microsecond.
    let (step, decimals) = if decoder.detection().hurried { (1, 6) } else { (1_000, 3) };
    time.map_or(" ".repeat(2), |Time(nanos)| {
        let (sign, nanos) = (if nanos < 0 { "-" } else { "" }, nanos.unsigned_abs());
        let whole = format!("{sign}{}", nanos / 1_000_000);
        format!("{whole:>7}.{:0decimals$} ms", nanos % 1_000_000 / step)
    })
}
