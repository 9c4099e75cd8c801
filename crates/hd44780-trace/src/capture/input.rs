//! The bytes of a capture, with compression and text encoding taken off.

use super::{Position, ReadError, ReadOptions, archive::Archive};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::{
    fs::File,
    io::{self, Cursor, Read},
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

/// How much of a file its format is recognised by.
const HEAD: u64 = 64 * 1024;
/// The same where that is not enough, as after a long comment or boot log.
pub(super) const LONG_HEAD: u64 = 2 << 20;
/// The most that a file may unpack to: hours at 24 MHz.
pub(super) const MAX_UNPACKED: u64 = 256 << 30;
/// The most that is copied from a pipe or out of gzip.
pub(super) const MAX_SPOOLED: u64 = 4 << 30;
const GZIP: &[u8] = &[0x1F, 0x8B];
const ZIP: &[u8] = b"PK\x03\x04";

pub(super) type Stream = Box<dyn Read + Send>;

/// How much of a capture has been read. It can be sent to another thread.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    read: Arc<AtomicU64>,
    total: Option<u64>,
}

impl Progress {
    /// Bytes read so far.
    pub fn bytes(&self) -> u64 {
        self.read.load(Ordering::Relaxed)
    }

    /// The file's size; `None` for a stream.
    pub fn total(&self) -> Option<u64> {
        self.total
    }

    pub(super) fn advance(&self, bytes: usize) {
        self.read.fetch_add(bytes as u64, Ordering::Relaxed);
    }
}

/// Counts what passes, and fails beyond a limit.
struct Metered(Stream, Progress, u64);

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.advance(count);
        if self.1.bytes() > self.2 {
            return Err(io::Error::other("the capture is larger than the limit of 256 GiB"));
        }
        Ok(count)
    }
}

/// Gives an error that was met while looking ahead, once the bytes before it have been read.
pub(super) struct Postponed(pub Option<io::Error>);

impl Read for Postponed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}

/// The first bytes of a stream, and the stream again from its start.
fn peek(mut stream: Stream, length: u64) -> Result<(Vec<u8>, Stream), ReadError> {
    let mut head = Vec::new();
    let error = match (&mut stream).take(length).read_to_end(&mut head) {
        Err(error) if head.is_empty() => return Err(ReadError::io(Position::Byte(0), &error)),
        result => result.err(),
    };
    Ok((head.clone(), Box::new(Cursor::new(head).chain(Postponed(error)).chain(stream))))
}

/// The encoding that a byte order mark, or the zeros of unmarked UTF-16, show.
fn marked_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let ascii_at = |parity: usize| {
        head.len() >= 8
            && head.chunks_exact(2).take(8).all(|pair| pair[parity] != 0 && pair[1 - parity] == 0)
    };
    let unmarked =
        || [UTF_16LE, UTF_16BE].into_iter().enumerate().find(|&(parity, _)| ascii_at(parity));
    Encoding::for_bom(head)
        .map(|(encoding, _)| encoding)
        .or_else(|| unmarked().map(|found| found.1))
}

/// Whether a file that starts so is compressed or re-encoded before it is read.
pub(super) fn is_wrapped(head: &[u8]) -> bool {
    head.starts_with(GZIP) || head.starts_with(ZIP) || marked_encoding(head).is_some()
}

/// Text that is not UTF-8 is taken as Windows-1252, unless parts of it are UTF-8.
fn is_windows_text(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
}

/// A whole text file as a string, or the number of the first line that is not valid.
pub(crate) fn decode_text(bytes: &[u8]) -> Result<String, usize> {
    let unmarked = if is_windows_text(bytes) { WINDOWS_1252 } else { UTF_8 };
    let (text, damaged) = marked_encoding(bytes).unwrap_or(unmarked).decode_with_bom_removal(bytes);
    match damaged {
        true => Err(1 + text
            .lines()
            .take_while(|line| !line.contains(char::REPLACEMENT_CHARACTER))
            .count()),
        false => Ok(text.into_owned()),
    }
}

/// The start of a file as text, with LF for each kind of line end.
pub(super) fn text(head: &[u8]) -> String {
    let encoding = if is_windows_text(head) { WINDOWS_1252 } else { UTF_8 };
    encoding.decode_without_bom_handling(head).0.replace("\r\n", "\n").replace('\r', "\n")
}

pub(super) struct Input {
    /// The first bytes of `stream`.
    pub head: Vec<u8>,
    pub stream: Stream,
    /// The contents, if this is a ZIP file.
    pub archive: Option<Archive>,
    pub path: Option<PathBuf>,
    pub progress: Progress,
    /// It can only be bare samples.
    pub is_raw: bool,
}

impl Input {
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self, ReadError> {
        if path.is_dir() {
            let mut files: Vec<_> = path.read_dir()?.flatten().map(|entry| entry.path()).collect();
            files.sort();
            let channel =
                |file: &&PathBuf| file.is_file() && super::formats::export_channel(file).is_some();
            let cause = "this is a folder, and it holds no digital_N.bin of a Saleae binary export";
            return Self::open(
                files.iter().find(channel).ok_or_else(|| ReadError::file(cause))?,
                options,
            );
        }
        let file = File::open(path)?;
        let size = Some(file.metadata()?)
            .filter(|metadata| metadata.is_file())
            .map(|metadata| metadata.len());
        let seekable = size.map(|_| file.try_clone()).transpose()?;
        let input = Self::unwrap(
            Box::new(file),
            seekable,
            Progress { total: size, ..Progress::default() },
            options,
        )?;
        Ok(Self { path: Some(path.to_owned()), ..input })
    }

    pub fn from_reader(stream: Stream, options: &ReadOptions) -> Result<Self, ReadError> {
        Self::unwrap(stream, None, Progress::default(), options)
    }

    fn unwrap(
        stream: Stream,
        mut file: Option<File>,
        progress: Progress,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        // A stream may run for days.
        let limit = if file.is_some() { MAX_UNPACKED } else { u64::MAX };
        let (mut head, mut stream) =
            peek(Box::new(Metered(stream, progress.clone(), limit)), HEAD)?;
        if head.starts_with(GZIP) {
            let unpacked = Box::new(flate2::read::MultiGzDecoder::new(stream));
            (head, stream) =
                peek(Box::new(Metered(unpacked, Progress::default(), MAX_UNPACKED)), HEAD)?;
            file = None;
        }
        let mut archive = None;
        if head.starts_with(ZIP) {
            let file = file.map_or_else(|| spool(&mut stream), Ok)?;
            archive = Some(Archive::open(file, progress.clone())?);
        } else if super::formats::raw::is_sure(&head, options) {
            return Ok(Self { head, stream, archive, path: None, progress, is_raw: true });
        } else if let Some(encoding) = marked_encoding(&head) {
            let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
            (head, stream) = peek(Box::new(decoder.encoding(Some(encoding)).build(stream)), HEAD)?;
        }
        if head.len() < HEAD as usize && head.trim_ascii().is_empty() {
            return Err(ReadError::new(Position::Byte(0), "the file is empty"));
        }
        Ok(Self { head, stream, archive, path: None, progress, is_raw: false })
    }

    /// Makes the head longer; `false` if it has all that it can have.
    pub fn lengthen_head(&mut self) -> Result<bool, ReadError> {
        if self.head.len() as u64 != HEAD || self.archive.is_some() {
            return Ok(false);
        }
        let stream = std::mem::replace(&mut self.stream, Box::new(io::empty()));
        (self.head, self.stream) = peek(stream, LONG_HEAD)?;
        Ok(self.head.len() as u64 > HEAD)
    }

    /// Lets `look` read the stream from its start, which then is still to be read.
    pub fn preview<T>(
        &mut self,
        look: impl FnOnce(Stream) -> Result<T, ReadError>,
    ) -> Result<T, ReadError> {
        match self.path.as_ref().filter(|_| self.progress.total.is_some()) {
            Some(file) => look(Self::open(file, &ReadOptions::default())?.stream),
            None => super::preview::preview(&mut self.stream, look),
        }
    }

    /// The head as [`text`]; empty for an archive.
    pub fn text(&self) -> String {
        text(if self.archive.is_some() { &[] } else { &self.head })
    }

    pub fn has_member(&self, name: &str) -> bool {
        self.archive.as_ref().is_some_and(|archive| archive.find(name).is_some())
    }

    pub fn into_archive(self) -> Result<Archive, ReadError> {
        self.archive.ok_or_else(|| ReadError::file("not a ZIP archive"))
    }
}

fn spool(stream: &mut Stream) -> Result<File, ReadError> {
    let mut file = tempfile::tempfile()?;
    match io::copy(&mut stream.take(MAX_SPOOLED), &mut file) {
        Ok(MAX_SPOOLED) => Err(ReadError::file(
            "a piped or gzipped archive is limited to 4 GiB: give the file itself",
        )),
        // The archive reader salvages what it can from a short copy, and says that it is short.
        Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(error.into()),
        _ => Ok(file),
    }
}
