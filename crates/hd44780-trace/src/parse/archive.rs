//! Reads ZIP files, with several members open at once, even if the end of the file is missing.

use super::{
    Position, Progress, ReadError,
    stream::{MAX_UNPACKED, Stream},
};
use nom::{
    Parser,
    bytes::complete::{tag, take},
    number::complete::{le_u16, le_u32},
};
use std::{
    cell::Cell,
    io::{self, BufReader, Read, Seek, SeekFrom},
    sync::{Arc, Mutex, PoisonError},
};

/// The largest header or settings member.
const MAX_METADATA: u64 = 16 << 20;
/// The most lines or values in such a member. Each takes up to 700 bytes once parsed.
const MAX_ENTRIES: usize = 200_000;
/// The largest central directory, in bytes: enough for 256 GiB in chunks of 1 MiB.
const MAX_DIRECTORY: u64 = 16 << 20;
const MAX_MEMBERS: usize = 1 << 18;

/// A file on disk or in memory.
pub(super) trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub name: String,
    /// The uncompressed size.
    pub size: u64,
    start: u64,
    packed: u64,
    deflated: bool,
    crc: u32,
}

impl Member {
    fn end(&self) -> u64 {
        self.start.saturating_add(self.packed)
    }
}

#[derive(Clone)]
pub(super) struct Archive {
    file: Arc<Mutex<dyn Seekable>>,
    members: Arc<[Member]>,
    progress: Progress,
    /// Set if the central directory was missing, in which case later members may be missing too.
    pub damage: Option<ReadError>,
}

impl Archive {
    pub fn open(mut file: impl Seekable + 'static, progress: Progress) -> Result<Self, ReadError> {
        let (members, damage) = match directory(&mut file) {
            Ok(members) => (members, None),
            Err(error) => {
                let cause = format!("the archive is cut short or damaged ({error})");
                (
                    salvage(&mut file),
                    Some(ReadError::new(Position::Byte(file.seek(SeekFrom::End(0))?), cause)),
                )
            }
        };
        if members.iter().fold(0u64, |sum, member| sum.saturating_add(member.size)) > MAX_UNPACKED {
            return Err(ReadError::file("the archive unpacks to more than the limit of 256 GiB"));
        }
        Ok(Self { file: Arc::new(Mutex::new(file)), members: members.into(), progress, damage })
    }

    /// A handle to the same archive whose reads do not count as progress.
    pub fn unmetered(&self) -> Self {
        Self { progress: Progress::default(), ..self.clone() }
    }

    pub fn find(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.name == name)
    }

    /// The members called `prefix`, a number and `suffix`, in the order of their numbers.
    pub fn numbered(&self, prefix: &str, suffix: &str) -> Vec<(u64, Member)> {
        let number =
            |member: &Member| member.name.strip_prefix(prefix)?.strip_suffix(suffix)?.parse().ok();
        let mut found: Vec<_> = self
            .members
            .iter()
            .filter_map(|member| Some((number(member)?, member.clone())))
            .collect();
        found.sort_by_key(|entry| entry.0);
        found
    }

    /// The members called `prefix` and a number from `first` up, and the damage that follows them.
    pub fn sequence(&self, prefix: &str, first: u64) -> (Vec<Member>, Option<ReadError>) {
        let mut members = Vec::new();
        for ((number, member), expected) in self.numbered(prefix, "").into_iter().zip(first..) {
            if number != expected {
                return (members, Some(self.missing(&format!("{prefix}{expected}"))));
            }
            members.push(member);
        }
        let damage = if members.is_empty() {
            Some(self.missing(&format!("{prefix}{first}")))
        } else {
            self.damage.clone()
        };
        (members, damage)
    }

    pub fn missing(&self, name: &str) -> ReadError {
        self.damage
            .clone()
            .unwrap_or_else(|| ReadError::file(format!("the archive has no member `{name}`")))
    }

    pub fn read(&self, member: &Member) -> MemberReader {
        let slice = Slice {
            file: self.file.clone(),
            at: member.start,
            end: member.end(),
            progress: self.progress.clone(),
        };
        let stream: Stream = match member.deflated {
            true => Box::new(flate2::read::DeflateDecoder::new(slice)),
            false => Box::new(slice),
        };
        MemberReader { stream, member: member.clone(), crc: crc32fast::Hasher::new(), offset: 0 }
    }

    pub fn read_text(&self, name: &str) -> Result<String, ReadError> {
        let member = self.find(name).ok_or_else(|| self.missing(name))?;
        let mut reader = self.read(member);
        if member.size > MAX_METADATA {
            return Err(reader.error("larger than the limit of 16 MiB for a header"));
        }
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).map_err(|error| reader.io_error(&error))?;
        if bytes.iter().filter(|byte| b"\n,[{".contains(byte)).count() > MAX_ENTRIES {
            return Err(reader.error("more than the limit of 200,000 entries in a header"));
        }
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

/// A file with a limit on how many more bytes may be read.
struct LimitedReader<'a>(BufReader<&'a mut dyn Seekable>, &'a Cell<u64>);

impl Read for LimitedReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        let left = self.1.get().checked_sub(count as u64);
        self.1.set(left.ok_or_else(|| {
            io::Error::other("it has no list of members within the limit of 16 MiB")
        })?);
        Ok(count)
    }
}

impl Seek for LimitedReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

fn directory(file: &mut dyn Seekable) -> zip::result::ZipResult<Vec<Member>> {
    use zip::{CompressionMethod, result::ZipError};
    let allowance = Cell::new(MAX_DIRECTORY);
    let mut zip = zip::ZipArchive::new(LimitedReader(BufReader::new(&mut *file), &allowance))?;
    allowance.set(u64::MAX);
    let mut headers = Vec::new();
    let members = (0..zip.len())
        .map(|index| {
            let entry = zip.by_index_raw(index)?;
            let deflated = entry.compression() == CompressionMethod::DEFLATE;
            if entry.encrypted() || !deflated && entry.compression() != CompressionMethod::STORE {
                return Err(ZipError::UnsupportedArchive(
                    "only stored and deflated members can be read",
                ));
            }
            headers.push(entry.header_start());
            Ok(Member {
                name: String::from_utf8_lossy(entry.name_raw()).into_owned(),
                size: entry.size(),
                start: entry.data_start().ok_or(ZipError::FileNotFound)?,
                packed: entry.compressed_size(),
                deflated,
                crc: entry.crc32(),
            })
        })
        .collect::<Result<Vec<_>, _>>()?;
    drop(zip);
    // The directory has no checksum, and a last member that it omits would go unnoticed.
    let renamed = members.iter().zip(headers).any(|(member, at)| {
        local_header(file, at).is_some_and(|own| own.name.is_ascii() && own.name != member.name)
    });
    let end = members.iter().map(Member::end).max().unwrap_or(0);
    if renamed || local_header(file, end).is_some() {
        return Err(ZipError::InvalidArchive("its directory does not match its members".into()));
    }
    Ok(members)
}

/// The member whose own header is at this offset.
fn local_header(file: &mut dyn Seekable, at: u64) -> Option<Member> {
    let mut header = Vec::new();
    file.seek(SeekFrom::Start(at)).and_then(|_| file.take(512).read_to_end(&mut header)).ok()?;
    let mut fixed =
        (tag(&b"PK\x03\x04"[..]), le_u32, le_u16, le_u32, le_u32, le_u32, le_u32, le_u16, le_u16);
    let parsed: nom::IResult<_, _, ()> = fixed.parse(&header[..]);
    let (rest, (_, _, method, _, crc, packed, size, name_length, extra_length)) = parsed.ok()?;
    let (_, name) = take::<_, _, ()>(name_length).parse(rest).ok()?;
    matches!(method, 0 | 8).then(|| Member {
        name: String::from_utf8_lossy(name).into_owned(),
        size: size.into(),
        start: at + 30 + u64::from(name_length) + u64::from(extra_length),
        packed: packed.into(),
        deflated: method == 8,
        crc,
    })
}

/// Finds members by walking from one local header to the next.
fn salvage(file: &mut dyn Seekable) -> Vec<Member> {
    std::iter::successors(local_header(file, 0), |member| local_header(file, member.end()))
        .take(MAX_MEMBERS)
        .collect()
}

struct Slice {
    file: Arc<Mutex<dyn Seekable>>,
    at: u64,
    end: u64,
    progress: Progress,
}

impl Read for Slice {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.at))?;
        let count = (&mut *file).take(self.end - self.at).read(buffer)?;
        self.at += count as u64;
        self.progress.advance(count);
        Ok(count)
    }
}

/// A member's bytes, checked against its stated size and checksum.
pub(super) struct MemberReader {
    stream: Stream,
    member: Member,
    crc: crc32fast::Hasher,
    offset: u64,
}

impl MemberReader {
    fn position(&self) -> Position {
        Position::Member(self.member.name.clone(), self.offset)
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> ReadError {
        ReadError::new(self.position(), cause)
    }

    pub fn io_error(&self, error: &io::Error) -> ReadError {
        ReadError::io(self.position(), error)
    }
}

impl Read for MemberReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.crc.update(&buffer[..count]);
        self.offset += count as u64;
        match (count, self.offset.cmp(&self.member.size)) {
            (_, std::cmp::Ordering::Greater) => {
                Err(io::Error::other("the member is longer than its stated size"))
            }
            (0, std::cmp::Ordering::Less) if !buffer.is_empty() => {
                Err(io::ErrorKind::UnexpectedEof.into())
            }
            (0, std::cmp::Ordering::Equal) if self.crc.clone().finalize() != self.member.crc => {
                Err(io::Error::other("the checksum is wrong, so this member is damaged"))
            }
            _ => Ok(count),
        }
    }
}
