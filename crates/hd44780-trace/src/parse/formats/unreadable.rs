//! Formats that are recognised but cannot be read, with advice on converting them.

use crate::{
    parse::{Input, ReadError, reader::Format},
    printable::is_binary,
};

pub(super) const FORMAT: Format = Format {
    recognise: |input| advice(input).is_some(),
    open: |input, _| Err(ReadError::file(advice(&input).unwrap_or_default())),
};

const LOGICDATA: &str = "a Saleae Logic 1.x .logicdata file cannot be read: open it in Logic 1.x, choose Options, Export data, and save as CSV or VCD";
const FST: &str = "an FST dump cannot be read: convert it with GTKWave's tool, as in `fst2vcd dump.fst | hd44780 decode -`";
const GHW: &str =
    "a GHW dump cannot be read: run the test bench again with `ghdl -r BENCH --vcd=dump.vcd`";

/// Formats that are recognised by extension, because their content is undocumented or has no signature.
const BY_EXTENSION: [(&str, &str); 10] = [
    (
        "kvdat",
        "a Kingst .kvdat file cannot be read: open it in KingstVIS, choose Export Data, and save as CSV",
    ),
    ("fst", FST),
    ("lxt", "an LXT dump cannot be read: convert it with GTKWave's `lxt2vcd`"),
    ("lxt2", "an LXT dump cannot be read: convert it with GTKWave's `lxt2vcd`"),
    ("wlf", "a ModelSim WLF dump cannot be read: convert it with `wlf2vcd`"),
    ("vpd", "a VPD dump cannot be read: convert it with `vpd2vcd`"),
    ("fsdb", "an FSDB dump cannot be read: convert it with `fsdb2vcd`"),
    (
        "wdb",
        "a Vivado .wdb dump cannot be read: run the test bench again with `open_vcd` and `log_vcd`",
    ),
    ("wfm", "an oscilloscope's .wfm file cannot be read: save all channels to one CSV"),
    ("isf", "an oscilloscope's .isf file cannot be read: save all channels to one CSV"),
];

/// A header block of 329 bytes, or the block that wraps a whole file in gzip.
fn is_fst(start: &[u8]) -> bool {
    start.starts_with(&[0, 0, 0, 0, 0, 0, 0, 1, 0x49])
        || (start.starts_with(&[0xFE, 0]) && start.get(17..19) == Some(&[0x1F, 0x8B]))
}

fn advice(input: &Input) -> Option<&'static str> {
    let start = &input.head[..input.head.len().min(64)];
    let extension = input.path.as_ref().and_then(|path| path.extension());
    let is_no_table = input.head.contains(&0) || is_binary(start) || start.starts_with(b"<");
    let mut named = BY_EXTENSION.iter().filter(|_| is_no_table);
    match start {
        _ if memchr::memmem::find(start, b"Data save2").is_some() => Some(LOGICDATA),
        _ if is_fst(start) => Some(FST),
        _ if start.starts_with(b"GHDLwave") => Some(GHW),
        _ => named
            .find(|own| extension.is_some_and(|found| found.eq_ignore_ascii_case(own.0)))
            .map(|own| own.1),
    }
}
