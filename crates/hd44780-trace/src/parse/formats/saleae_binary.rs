//! Saleae Logic 2's binary export: one `digital_N.bin` of edge times for each channel.

use crate::parse::{
    Info, Input, MAX_CHANNELS, Opened, Origin, Position, ReadError, ReadOptions, Timing,
    input::export_channel,
    merge::{Channel, Merge},
    number::MAX_TIME,
    reader::Format,
    stream::Stream,
};
use hd44780_proto::Time;
use std::{
    io::{BufReader, Read},
    path::Path,
};

pub(super) const FORMAT: Format =
    Format { recognise: |input| input.head.starts_with(b"<SALEAE>"), open };

fn open(input: Input, _: &ReadOptions) -> Result<Opened, ReadError> {
    let (mut names, mut channels) = (Vec::new(), Vec::new());
    if let Some((path, (prefix, _))) =
        input.path.as_deref().and_then(|path| Some((path, export_channel(path)?)))
    {
        // One channel alone is of no use, so the export's other files are opened too.
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let files =
            folder.read_dir()?.flatten().map(|entry| entry.path()).filter(|file| file.is_file());
        let mut files: Vec<_> = files
            .filter_map(|file| {
                Some((export_channel(&file).filter(|found| found.0 == prefix)?.1, file))
            })
            .collect();
        files.sort();
        files.dedup_by_key(|file| file.0);
        if files.len() > MAX_CHANNELS {
            return Err(ReadError::file("more than the limit of 64 channels"));
        }
        for (number, file) in files {
            let name = format!("{prefix}digital_{number}.bin");
            let sibling = input
                .stream_of(Origin::File(file))
                .map_err(|error| ReadError::new(Position::Member(name.clone(), 0), error.cause))?;
            channels.push(Edges::open(name, sibling)?);
            names.push(format!("Channel {number}"));
        }
    } else {
        channels.push(Edges::open("channel".into(), input.stream)?);
        names.push("Channel 0".into());
    }
    let mut info = Info::new("Saleae binary export", names, Timing::Unstated);
    info.notes.push(format!("read {} digital_N.bin files as one capture", channels.len()));
    Ok((info, Box::new(Merge::new(channels, None))))
}

struct Edges {
    name: String,
    reader: BufReader<Stream>,
    offset: u64,
    /// Version 1 has chunks, each with a sample rate.
    chunked: bool,
    chunks_left: u64,
    edges_left: u64,
    level: bool,
    last: Time,
}

impl Edges {
    fn open(name: String, stream: Stream) -> Result<Self, ReadError> {
        let reader = BufReader::new(stream);
        let mut this = Self {
            name,
            reader,
            offset: 0,
            chunked: false,
            chunks_left: 1,
            edges_left: 0,
            level: false,
            last: Time(i64::MIN),
        };
        let header =
            (this.bytes()?, i32::from_le_bytes(this.bytes()?), i32::from_le_bytes(this.bytes()?));
        match (&header.0, header.1, header.2) {
            (b"<SALEAE>", 0, 0) => {}
            (b"<SALEAE>", 1, 0) => {
                (this.chunked, this.chunks_left) = (true, u64::from_le_bytes(this.bytes()?))
            }
            (_, _, 1) => {
                return Err(this.error("this is an analog channel: export the digital ones"));
            }
            (_, version, kind) => {
                return Err(this
                    .error(&format!("version {version}, type {kind} is unknown: export as CSV")));
            }
        }
        Ok(this)
    }

    fn position(&self) -> Position {
        Position::Member(self.name.clone(), self.offset)
    }

    fn error(&self, cause: &str) -> ReadError {
        ReadError::new(self.position(), cause)
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], ReadError> {
        let mut bytes = [0; N];
        self.reader
            .read_exact(&mut bytes)
            .map_err(|error| ReadError::io(self.position(), &error))?;
        self.offset += N as u64;
        Ok(bytes)
    }

    fn time(&mut self) -> Result<Time, ReadError> {
        let nanos = (f64::from_le_bytes(self.bytes()?) * 1e9).round();
        if nanos.is_nan() || nanos.abs() >= MAX_TIME as f64 {
            return Err(self.error("a time is out of range"));
        }
        let last = std::mem::replace(&mut self.last, Time(nanos as i64));
        if self.last < last { Err(self.error("time runs backwards")) } else { Ok(self.last) }
    }
}

impl Channel for Edges {
    fn next(&mut self) -> Result<Option<(Time, bool)>, ReadError> {
        if self.edges_left > 0 {
            (self.edges_left, self.level) = (self.edges_left - 1, !self.level);
            return Ok(Some((self.time()?, self.level)));
        }
        if self.chunks_left == 0 {
            return Ok(None);
        }
        self.chunks_left -= 1;
        self.level = self.bytes::<4>()? != [0; 4];
        if self.chunked {
            self.bytes::<8>()?;
        }
        let (begin, _end) = (self.time()?, self.bytes::<8>()?);
        self.edges_left = u64::from_le_bytes(self.bytes()?);
        Ok(Some((begin, self.level)))
    }
}
