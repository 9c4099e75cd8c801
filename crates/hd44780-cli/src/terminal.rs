//! Standard output with optional colour, and messages on standard error.

use anstyle::{AnsiColor, Style};
use hd44780_report::text::TextOptions;
use hd44780_trace::printable;
use std::{
    fmt::Display,
    io::{self, BufWriter, Write},
    path::Path,
};

pub const DIM: Style = Style::new().dimmed();
pub const GREEN: Style = AnsiColor::Green.on_default();
pub const RED: Style = AnsiColor::Red.on_default().bold();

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

    pub fn paint(&self, style: Style, text: impl Display) -> String {
        if self.colour { format!("{style}{text}{style:#}") } else { text.to_string() }
    }

    /// The options for a text report on the capture with this name.
    pub fn text_options(&self, name: &str) -> TextOptions {
        let mut options = TextOptions::new(name);
        options.colour = self.colour;
        options
    }

    pub fn lines(&mut self, lines: impl IntoIterator<Item = impl Display>) -> io::Result<()> {
        lines.into_iter().try_for_each(|line| writeln!(self, "{line}"))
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

/// Prints a labelled message on standard error, made printable as it may quote a file or its name.
pub fn remark(label: &str, message: impl Display) {
    let lines: Vec<_> = message.to_string().split('\n').map(printable).collect();
    // If standard error fails, there is nowhere left to report that.
    let _ = writeln!(io::stderr(), "hd44780: {label}: {}", lines.join("\n  "));
}

/// What to call a file in a message.
pub fn file_name(path: &Path) -> String {
    if path == Path::new("-") {
        "standard input".into()
    } else {
        printable(&path.to_string_lossy())
    }
}
