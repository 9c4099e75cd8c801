//! The export of Saleae's and Kingst's I2C analyzers: a row for each data byte, or for each packet.

use crate::{
    parse::{
        Input, Opened, ReadError, ReadOptions,
        i2c_log::{self, Log, LogParser, saleae_byte},
        number::TimeColumn,
        reader::Format,
        table::{self, Header},
    },
    printable::quoted,
};
use hd44780_proto::{Expander, Time};

const COLUMNS: [&str; 5] = ["time", "packet id", "address", "data", "read/write"];

pub(super) const FORMAT: Format =
    Format { recognise: |input| Header::find(&input.text(), &COLUMNS).is_some(), open };

pub(super) const EIGHT_BIT_NOTE: &str =
    "the log's addresses were taken as 8-bit, and are shown halved";

/// Guesses whether addresses include the R/W bit, which no log states. Each comes with its read flag.
pub(super) fn is_eight_bit(addresses: impl Iterator<Item = (u8, bool)>) -> bool {
    let (mut too_large, mut odd_write, mut backpack_as_is, mut backpack_halved) =
        (false, false, false, false);
    for (address, read) in addresses {
        too_large |= address > 0x7F;
        odd_write |= !read && address & 1 != 0;
        backpack_as_is |= Expander::Pcf8574.answers_at(address);
        backpack_halved |= Expander::Pcf8574.answers_at(address >> 1);
    }
    too_large || (!odd_write && backpack_halved && !backpack_as_is)
}

struct Export {
    delimiter: u8,
    /// The index of each of `COLUMNS`.
    columns: [usize; 5],
    ack: Option<usize>,
    times: TimeColumn,
    ascii: bool,
    eight_bit: bool,
    packet: String,
    /// The shortest interval between two rows, which is the duration of a byte.
    byte_time: Option<Time>,
}

impl Export {
    /// Splits a row. The exporter does not quote, and in the ASCII radix a field may be a lone `"`.
    fn split(&self, line: &str) -> Vec<String> {
        match self.ascii && !line.starts_with('"') {
            true => line
                .split(char::from(self.delimiter))
                .map(|field| field.trim().to_owned())
                .collect(),
            false => table::strings(line.as_bytes(), self.delimiter),
        }
    }

    fn field<'a>(&self, row: &'a [String], column: usize) -> &'a str {
        row.get(self.columns[column]).map_or("", String::as_str)
    }

    fn target(&self, row: &[String]) -> Result<(u8, bool), String> {
        let read = match self.field(row, 4).to_lowercase().as_str() {
            "read" | "r" => true,
            "write" | "w" => false,
            other => {
                return Err(format!(
                    "{} is neither Read nor Write; is the file cut short?",
                    quoted(other)
                ));
            }
        };
        Ok((saleae_byte(self.field(row, 2), self.ascii)?, read))
    }
}

fn open(input: Input, _: &ReadOptions) -> Result<Opened, ReadError> {
    let text = input.text();
    let header =
        Header::find(&text, &COLUMNS).ok_or_else(|| ReadError::file("the header is missing"))?;
    let columns = COLUMNS.map(|name| header.column(name).unwrap_or_default());
    let times = TimeColumn::new(table::unit_of(&header.names[columns[0]]).unwrap_or(9));
    let mut export = Export {
        delimiter: header.delimiter,
        columns,
        ack: header.column("ack"),
        times,
        ascii: false,
        eight_bit: false,
        packet: String::new(),
        byte_time: None,
    };
    let lines = || text.lines().skip(header.line as usize);
    let addresses = |export: &Export| {
        lines().map(|line| export.field(&export.split(line), 2).to_owned()).collect::<Vec<_>>()
    };
    // No device answers at a one-digit address, so a single digit there is an ASCII character too.
    let mut first_addresses =
        addresses(&export).into_iter().take(8).filter(|field| !field.is_empty());
    export.ascii = first_addresses.any(|field| field.len() == 1 || i2c_log::is_ascii_radix(&field));
    export.eight_bit =
        is_eight_bit(lines().filter_map(|line| export.target(&export.split(line)).ok()));
    let stamps: Vec<_> = lines()
        .filter_map(|line| {
            export.times.clone().read(export.field(&export.split(line), 0).as_bytes())
        })
        .collect();
    export.byte_time =
        stamps.windows(2).map(|pair| pair[1] - pair[0]).filter(|gap| gap.0 > 0).min();

    let eight_bit = export.eight_bit;
    let (mut info, reader) =
        i2c_log::open(input, "I2C analyzer export", i2c_log::BYTE_TIMING, header.line, export)?;
    info.notes.extend(eight_bit.then(|| EIGHT_BIT_NOTE.into()));
    Ok((info, reader))
}

impl LogParser for Export {
    fn line(&mut self, line: &str, log: &mut Log) -> Result<(), String> {
        let row = self.split(line);
        if row.iter().all(String::is_empty) {
            return Ok(());
        }
        let stamp = self.field(&row, 0);
        let time = self
            .times
            .read(stamp.as_bytes())
            .ok_or_else(|| format!("{} is not a time", quoted(stamp)))?;
        let gap = log.time().map(|last| time - last);
        log.set_time(time)?;
        let (address, read) = self.target(&row)?;
        let address = match (self.eight_bit, address) {
            (true, _) => address >> 1,
            (false, ..0x80) => address,
            (false, _) => {
                return Err(format!(
                    "0x{address:02X} has eight bits, but the addresses before it seemed to have seven"
                ));
            }
        };
        let acked = match self
            .ack
            .map(|column| row.get(column).map_or(String::new(), |field| field.to_uppercase()))
            .as_deref()
        {
            None | Some("ACK") => true,
            Some("NAK" | "NACK" | "MISSING ACK/NAK") => false,
            Some(other) => {
                return Err(format!(
                    "{} is neither ACK nor NAK; is the file cut short?",
                    quoted(other)
                ));
            }
        };
        let data = self.field(&row, 3);
        if data.is_empty() {
            log.address(address, read, acked);
            log.target = None;
            return Ok(());
        }
        // Logic 2 numbers every packet 0. There, a gap with room for an address starts a new one.
        let packet = self.field(&row, 1);
        let spaced = gap.zip(self.byte_time).is_some_and(|(gap, byte)| gap.0 / 7 > byte.0 / 4);
        if log.target != Some((address, read))
            || packet != self.packet
            || self.ack.is_none()
            || (spaced && matches!(packet, "" | "0"))
        {
            log.address(address, read, true);
        }
        self.packet = packet.to_owned();
        match self.ack {
            Some(_) => log.byte(saleae_byte(data, self.ascii)?, acked),
            None => data
                .split_whitespace()
                .try_for_each(|byte| saleae_byte(byte, false).map(|byte| log.byte(byte, true)))?,
        }
        Ok(())
    }
}
