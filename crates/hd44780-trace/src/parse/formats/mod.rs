//! One module for each format. To add one, write a module with a [`Format`], and list it in
//! [`FORMATS`].

mod bus_pirate;
mod csv;
mod dsview;
mod esphome;
mod ftrace;
mod on_chip;
pub(super) mod raw;
mod saleae_binary;
mod saleae_i2c;
mod saleae_sal;
mod saleae_table;
mod saleae_text;
mod sigrok_analog;
mod sigrok_bits;
mod sigrok_i2c;
mod sigrok_session;
mod unreadable;
mod vcd;

use super::{
    Input, Opened, ReadError, ReadOptions, Timing, prefetch::Prefetch, reader::Format, samples,
};
use crate::printable::{is_binary, quoted};

/// The first format that recognises a file reads it, so the least strict come last.
const FORMATS: &[Format] = &[
    sigrok_session::FORMAT,
    dsview::FORMAT,
    saleae_sal::FORMAT,
    saleae_binary::FORMAT,
    unreadable::FORMAT,
    vcd::FORMAT,
    on_chip::FORMAT,
    saleae_i2c::FORMAT,
    saleae_table::FORMAT,
    saleae_text::FORMAT,
    ftrace::FORMAT,
    esphome::FORMAT,
    sigrok_bits::FORMAT,
    sigrok_i2c::FORMAT,
    bus_pirate::FORMAT,
    csv::FORMAT,
];

fn recognised(input: &Input) -> Option<&'static Format> {
    FORMATS.iter().find(|format| (format.recognise)(input))
}

fn unrecognised(input: Input) -> ReadError {
    const KNOWN: &str = "sigrok, Saleae, DSView, VCD, CSV or an I2C log";
    if let Some(archive) = input.archive {
        let cause =
            "this ZIP archive is not a sigrok, DSView or Saleae capture; save a spreadsheet as CSV";
        return archive.damage.unwrap_or_else(|| ReadError::file(cause));
    }
    let first =
        input.head.trim_ascii_start().split(|&byte| byte == b'\n').next().unwrap_or_default();
    let error = match is_binary(&input.head[..input.head.len().min(1_024)]) {
        true => ReadError::file(format!(
            "this is a binary file, and no capture in a known format: {KNOWN}; raw samples need --sample-rate"
        )),
        false => ReadError::line(
            1,
            format!("{} does not start a capture in a known format: {KNOWN}", quoted(first)),
        ),
    };
    esphome::without_transfers(&input)
        .or_else(|| csv::without_rows(&input))
        .unwrap_or(ReadError { unrecognised: true, ..error })
}

/// Recognises the format of a file, and reads its header.
pub(crate) fn open(mut input: Input, options: &ReadOptions) -> Result<Opened, ReadError> {
    let mut format = if input.is_raw { None } else { recognised(&input) };
    if input.is_raw
        || format.is_none()
            && input.archive.is_none()
            && samples::are_possible(&input.head, options)
    {
        format = Some(&raw::FORMAT);
    }
    if format.is_none() && input.lengthen_head()? {
        format = recognised(&input);
    }
    let Some(format) = format else { return Err(unrecognised(input)) };
    // Archives arrange their own threads, and a short file is not worth one.
    let long = input.archive.is_none()
        && input.allows_threads()
        && input.progress.total().is_some_and(|size| size > 1 << 20);
    let (mut info, reader) = (format.open)(input, options)?;
    if let Some(rate) = options.sample_rate.filter(|_| info.timing != Timing::Untimed) {
        info.timing = Timing::at(rate.0.into());
    }
    Ok((info, if long { Box::new(Prefetch::spawn(reader)?) } else { reader }))
}
