//! The bytes of a capture, decompressed and converted from UTF-16.

use super::{
    Position, Progress, ReadError, ReadOptions,
    archive::Archive,
    design::ChannelChooser,
    encoding::{marked_encoding, text},
    preview::preview,
    samples,
    stream::{MAX_SPOOLED, MAX_UNPACKED, Metered, Stream, peek},
};
use std::{
    fs::File,
    io::{self, Cursor, Read, Write},
    path::{Path, PathBuf},
    sync::Arc,
};

/// How much of a file its format is recognised by.
const HEAD: u64 = 64 * 1024;
/// The length that is tried if `HEAD` is not enough, as after a long comment or boot log.
pub(super) const LONG_HEAD: u64 = 2 << 20;
/// The most that a gzipped archive in memory may unpack to.
const MAX_IN_MEMORY: u64 = 256 << 20;
const GZIP: &[u8] = &[0x1F, 0x8B];
const ZIP: &[u8] = b"PK\x03\x04";

/// Whether a file with this start must be decompressed or re-encoded before it is read.
pub(super) fn is_wrapped(head: &[u8]) -> bool {
    head.starts_with(GZIP) || head.starts_with(ZIP) || marked_encoding(head).is_some()
}

/// The part before `digital_N.bin` in a file's name, and `N`.
pub(super) fn export_channel(path: &Path) -> Option<(&str, u32)> {
    let name = path.file_name()?.to_str()?;
    let (prefix, number) =
        name.strip_suffix(".gz").unwrap_or(name).strip_suffix(".bin")?.rsplit_once("digital_")?;
    Some((prefix, number.parse().ok()?))
}

/// The first file of the Saleae binary export in a folder.
fn first_of_export(folder: &Path) -> Result<PathBuf, ReadError> {
    let files = folder.read_dir()?.flatten().map(|entry| entry.path());
    let cause = "this is a folder, and it holds no digital_N.bin of a Saleae binary export";
    let channels = files.filter(|file| file.is_file() && export_channel(file).is_some());
    channels.min().ok_or_else(|| ReadError::file(cause))
}

/// Where the bytes of a capture come from.
pub(crate) enum Origin {
    File(PathBuf),
    Memory(Arc<[u8]>),
    Stream(Stream),
}

/// An open file, ready for the reader of its format.
pub(crate) struct Input {
    /// The first bytes of `stream`.
    pub(super) head: Vec<u8>,
    pub(super) stream: Stream,
    /// The contents, if this is a ZIP file.
    pub(super) archive: Option<Archive>,
    pub(super) path: Option<PathBuf>,
    /// The whole file, if it is in memory.
    memory: Option<Arc<[u8]>>,
    pub progress: Progress,
    /// The file can only be raw samples.
    pub(super) is_raw: bool,
    /// Chooses the channels among the signals of a design.
    pub(super) chooser: &'static dyn ChannelChooser,
}

impl Input {
    pub fn new(
        origin: Origin,
        options: &ReadOptions,
        chooser: &'static dyn ChannelChooser,
    ) -> Result<Self, ReadError> {
        let (stream, size, path, memory): (Stream, _, _, _) = match origin {
            Origin::File(path) => {
                let path = if path.is_dir() { first_of_export(&path)? } else { path };
                let file = File::open(&path)?;
                let metadata = Some(file.metadata()?).filter(|metadata| metadata.is_file());
                (Box::new(file), metadata.map(|metadata| metadata.len()), Some(path), None)
            }
            Origin::Memory(bytes) => {
                (Box::new(Cursor::new(bytes.clone())), Some(bytes.len() as u64), None, Some(bytes))
            }
            Origin::Stream(stream) => (stream, None, None, None),
        };
        // A stream may run for days, so it has no size limit.
        let (limit, progress) = (size.map_or(u64::MAX, |_| MAX_UNPACKED), Progress::of_size(size));
        let (head, stream) = peek(Box::new(Metered(stream, progress.clone(), limit)), HEAD)?;
        Self { head, stream, archive: None, path, memory, progress, is_raw: false, chooser }
            .unwrapped(options)
    }

    /// Decompresses gzip, and then opens a ZIP file or converts UTF-16.
    fn unwrapped(mut self, options: &ReadOptions) -> Result<Self, ReadError> {
        let is_gzipped = self.head.starts_with(GZIP);
        if is_gzipped {
            let unpacked = Box::new(flate2::read::MultiGzDecoder::new(self.stream));
            (self.head, self.stream) =
                peek(Box::new(Metered(unpacked, Progress::default(), MAX_UNPACKED)), HEAD)?;
        }
        if self.head.starts_with(ZIP) {
            self.archive = Some(self.open_archive(is_gzipped)?);
        } else if samples::are_certain(&self.head, options) {
            return Ok(Self { is_raw: true, ..self });
        } else if let Some(encoding) = marked_encoding(&self.head) {
            let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
            let decoded = decoder.encoding(Some(encoding)).build(self.stream);
            (self.head, self.stream) = peek(Box::new(decoded), HEAD)?;
        }
        if self.head.len() < HEAD as usize && self.head.trim_ascii().is_empty() {
            return Err(ReadError::new(Position::Byte(0), "the file is empty"));
        }
        Ok(self)
    }

    /// An archive is read out of order, so a stream or a gzipped one has to be copied first.
    fn open_archive(&mut self, is_gzipped: bool) -> Result<Archive, ReadError> {
        let progress = self.progress.clone();
        match (self.origin(), is_gzipped) {
            (Some(Origin::File(path)), false) => Archive::open(File::open(path)?, progress),
            (Some(Origin::Memory(bytes)), false) => Archive::open(Cursor::new(bytes), progress),
            (Some(Origin::Memory(_)), true) => {
                let copy = copied(&mut self.stream, Vec::new(), MAX_IN_MEMORY)?;
                Archive::open(Cursor::new(copy), progress)
            }
            _ => Archive::open(
                copied(&mut self.stream, tempfile::tempfile()?, MAX_SPOOLED)?,
                progress,
            ),
        }
    }

    /// Where to read the file once more from its start; `None` for a stream.
    fn origin(&self) -> Option<Origin> {
        let file = self.path.clone().filter(|_| self.progress.total().is_some());
        file.map(Origin::File).or(self.memory.clone().map(Origin::Memory))
    }

    /// The unwrapped bytes of this or another file.
    pub(super) fn stream_of(&self, origin: Origin) -> Result<Stream, ReadError> {
        Ok(Self::new(origin, &ReadOptions::default(), self.chooser)?.stream)
    }

    /// Whether its reader may start threads.
    pub(super) fn allows_threads(&self) -> bool {
        self.memory.is_none()
    }

    /// Extends the head to `LONG_HEAD`. Returns `false` if it cannot grow.
    pub(super) fn lengthen_head(&mut self) -> Result<bool, ReadError> {
        if self.head.len() as u64 != HEAD || self.archive.is_some() {
            return Ok(false);
        }
        let stream = std::mem::replace(&mut self.stream, Box::new(io::empty()));
        (self.head, self.stream) = peek(stream, LONG_HEAD)?;
        Ok(self.head.len() as u64 > HEAD)
    }

    /// Lets `look` read the stream from its start, without consuming it.
    pub(super) fn preview<T>(
        &mut self,
        look: impl FnOnce(Stream) -> Result<T, ReadError>,
    ) -> Result<T, ReadError> {
        match self.origin() {
            Some(origin) => look(self.stream_of(origin)?),
            None => preview(&mut self.stream, look),
        }
    }

    /// The head as [`text`]; empty for an archive.
    pub(super) fn text(&self) -> String {
        text(if self.archive.is_some() { &[] } else { &self.head })
    }

    pub(super) fn has_member(&self, name: &str) -> bool {
        self.archive.as_ref().is_some_and(|archive| archive.find(name).is_some())
    }

    pub(super) fn into_archive(self) -> Result<Archive, ReadError> {
        self.archive.ok_or_else(|| ReadError::file("not a ZIP archive"))
    }
}

/// Copies an archive of less than `limit` bytes.
fn copied<W: Write>(stream: &mut Stream, mut copy: W, limit: u64) -> Result<W, ReadError> {
    match io::copy(&mut stream.take(limit), &mut copy) {
        Ok(length) if length == limit => Err(ReadError::file(format!(
            "a piped or gzipped archive is limited to {} MiB: give the file itself",
            limit >> 20
        ))),
        // The archive reader salvages what it can from a short copy, and says that it is short.
        Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(error.into()),
        _ => Ok(copy),
    }
}
