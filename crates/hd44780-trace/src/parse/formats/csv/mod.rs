//! Reads CSV waveforms from analyzers (Saleae, sigrok, Kingst, DSView, WaveForms) and oscilloscopes (Rigol,
//! Siglent, Tektronix, Keysight, Owon, GW Instek), even after a spreadsheet has saved them again.

mod cell;
mod clock;
mod head;
mod headings;
mod instek;
mod layout;
mod rows;
mod settings;

use crate::parse::{
    Input, Opened, ReadError, ReadOptions, analog, encoding,
    lines::Lines,
    reader::Format,
    table::{DELIMITERS, Header},
};
use head::Head;

pub(super) const FORMAT: Format =
    Format { recognise: |input| Head::find(&input.text()).is_some(), open };

/// A table whose header is followed by no values.
pub(super) fn without_rows(input: &Input) -> Option<ReadError> {
    let header = Header::find(&input.text(), &["time"])?;
    Some(ReadError::line(header.line + 1, "expected rows of a time and levels after the header"))
}

/// The number of rows needed to classify the columns.
const FEWEST_ROWS: usize = 64;

/// Whether `paste` has joined files with CRLF, which leaves a CR within each line.
fn is_pasted(head: &[u8]) -> bool {
    let first = &head[..memchr::memchr(b'\n', head).unwrap_or(0)];
    first.windows(2).any(|pair| pair[0] == b'\r' && DELIMITERS.contains(&pair[1]))
}

fn open(mut input: Input, options: &ReadOptions) -> Result<Opened, ReadError> {
    let is_pasted = is_pasted(&input.head);
    let find = |input: &Input| {
        let mut bytes = input.head.clone();
        bytes.retain(|&byte| !is_pasted || byte != b'\r');
        Head::find(&encoding::text(&bytes))
            .unwrap_or_else(|| Err(ReadError::file("this is not a table")))
    };
    let mut head = find(&input)?;
    if head.rows.len() < FEWEST_ROWS && input.lengthen_head()? {
        head = find(&input)?;
    }
    let is_short = head.rows.len() < 8;
    let (mut info, layout) = layout::arrange(head, options)?;
    info.rests_on_traffic =
        is_short || info.time_unit_is_guess || layout.digital < info.channels.len();
    let body = |stream| {
        let lines = if is_pasted { Lines::ending_at_lf(stream) } else { Lines::new(stream) };
        lines.after(layout.preamble)
    };
    let mut thresholds = Vec::new();
    if let names @ [_, ..] = &info.channels[layout.digital..] {
        let note;
        (thresholds, note) = analog::thresholds(names, options.threshold, |histograms| {
            input.preview(|stream| {
                body(stream).map(|lines| rows::survey(lines, &layout, histograms))
            })
        })?;
        info.notes.push(note);
    }
    let lines = body(input.stream)?;
    Ok((info, Box::new(rows::Rows::new(lines, layout, thresholds))))
}
