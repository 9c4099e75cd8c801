//! Saleae Logic 2's data table: a row for each frame of each analyzer.

use crate::{
    parse::{
        Input, Opened, ReadError, ReadOptions,
        i2c_log::{self, Log, LogParser, saleae_byte},
        number::TimeColumn,
        reader::Format,
        table::{self, Header},
    },
    printable::quoted,
    stage::I2cKind,
};

const COLUMNS: [&str; 4] = ["name", "type", "start_time", "duration"];

pub(super) const FORMAT: Format =
    Format { recognise: |input| Header::find(&input.text(), &COLUMNS).is_some(), open };

struct Table {
    header: Header,
    times: TimeColumn,
    ascii: bool,
    /// The I2C analyzers, whose order gives the bus numbers, each with its open transaction.
    analyzers: Vec<(String, Option<(u8, bool)>)>,
}

struct Row<'a>(&'a Header, Vec<String>);

impl<'a> Row<'a> {
    fn new(header: &'a Header, line: &str) -> Self {
        Self(header, table::strings(line.as_bytes(), header.delimiter))
    }

    fn get(&self, name: &str) -> &str {
        let column = self.0.names.iter().position(|found| found == name);
        column.and_then(|column| self.1.get(column)).map_or("", String::as_str)
    }

    fn flag(&self, name: &str) -> Result<bool, String> {
        match self.get(name).to_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            other => Err(format!(
                "{name} is {}, not true or false; is the file cut short?",
                quoted(other)
            )),
        }
    }
}

fn open(input: Input, _: &ReadOptions) -> Result<Opened, ReadError> {
    let text = input.text();
    let header =
        Header::find(&text, &COLUMNS).ok_or_else(|| ReadError::file("the header is missing"))?;
    let rows: Vec<_> =
        text.lines().skip(header.line as usize).map(|line| Row::new(&header, line)).collect();
    let ascii = rows
        .iter()
        .map(|row| row.get("address"))
        .filter(|field| !field.is_empty())
        .take(8)
        .any(|field| field.len() == 1 || i2c_log::is_ascii_radix(field));
    let mut names: Vec<_> = rows
        .iter()
        .map(|row| row.get("name"))
        .filter(|name| !name.is_empty())
        .map(quoted)
        .collect();
    names.sort();
    names.dedup();
    names.truncate(8);
    let (skip, table) =
        (header.line, Table { header, times: TimeColumn::new(9), ascii, analyzers: Vec::new() });
    let (mut info, reader) =
        i2c_log::open(input, "Saleae data table", i2c_log::BYTE_TIMING, skip, table)?;
    info.notes.push(format!("the table holds the output of {}", names.join(", ")));
    Ok((info, reader))
}

impl LogParser for Table {
    fn line(&mut self, line: &str, log: &mut Log) -> Result<(), String> {
        let row = Row::new(&self.header, line);
        let known = self.analyzers.iter().position(|analyzer| analyzer.0 == row.get("name"));
        // Serial analyzers have `data` rows too, but no addresses.
        let bus = match (row.get("type"), known) {
            ("address" | "data", Some(bus)) => bus,
            ("address", None)
                if self.analyzers.len() < 256 && self.header.column("read").is_some() =>
            {
                self.analyzers.push((row.get("name").to_owned(), None));
                self.analyzers.len() - 1
            }
            _ => return Ok(()),
        };
        let stamp = row.get("start_time");
        log.set_time(
            self.times
                .read(stamp.as_bytes())
                .ok_or_else(|| format!("{} is not a time", quoted(stamp)))?,
        )?;
        (log.bus, log.target) = (bus as u8, self.analyzers[bus].1);
        if !row.get("error").is_empty() {
            log.push(I2cKind::Broken);
            log.target = None;
        } else if row.get("type") == "address" {
            log.address(
                saleae_byte(row.get("address"), self.ascii)? & 0x7F,
                row.flag("read")?,
                row.flag("ack")?,
            );
        } else {
            log.byte(saleae_byte(row.get("data"), self.ascii)?, row.flag("ack")?);
        }
        self.analyzers[bus].1 = log.target;
        Ok(())
    }
}
