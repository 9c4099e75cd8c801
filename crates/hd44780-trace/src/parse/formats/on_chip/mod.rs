//! The CSV exports of logic analyzers inside an FPGA: Vivado's ILA and Quartus's SignalTap.
//!
//! Their probes are the signals of a design, so the display is chosen among them as in a simulation.

mod header;
mod probes;
mod radix;
mod rows;
mod survey;
mod timebase;

use crate::parse::{Info, Input, Opened, ReadError, ReadOptions, lines::Lines, reader::Format};
use header::Header;
use probes::Probes;
use survey::Outline;

pub(super) const FORMAT: Format = Format { recognise: |input| header::is_in(&input.text()), open };

fn open(mut input: Input, options: &ReadOptions) -> Result<Opened, ReadError> {
    let mut header = input.preview(|stream| Header::read(&mut Lines::new(stream)))?;
    let body = |stream, header: &Header| Lines::new(stream).after(header.lines);
    let outline = input.preview(|stream| Ok(Outline::new(body(stream, &header)?, &header)))?;
    let radix_note = outline.settle_radixes(&mut header);
    let (probes, chooser) = (Probes::new(&header.columns, options), input.chooser);
    let channels = input.preview(|stream| {
        survey::channels(body(stream, &header)?, &header, &probes, options, chooser)
    })?;
    let (clock, timing, time_note) = timebase::find(&header, &outline, options);

    let (format, lines) = (header.format, body(input.stream, &header)?);
    let rows = rows::Rows::new(lines, header, &probes, &channels, clock);
    let mut info = Info::new(format, channels.names, timing);
    info.notes.extend(time_note.into_iter().chain(radix_note).chain(channels.notes));
    (info.selection, info.rests_on_traffic) = (channels.selection, true);
    Ok((info, Box::new(rows)))
}
