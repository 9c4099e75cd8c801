//! Reads the start of a stream twice, for a format that must see the signals before it can read them.

use super::{
    ReadError,
    stream::{MAX_SPOOLED, Postponed, Stream},
};
use std::{
    io::{self, Read, Seek, Write},
    sync::{Arc, Mutex, PoisonError},
};
use tempfile::SpooledTempFile;

/// More than this goes to a temporary file.
const IN_MEMORY: usize = 4 << 20;

struct Copying {
    stream: Stream,
    copy: SpooledTempFile,
    length: u64,
    error: Option<io::Error>,
}

/// Copies a stream as it is read, and reports end of file once the copy has reached its limit.
struct Tee(Arc<Mutex<Copying>>);

impl Read for Tee {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut copying = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let Copying { stream, copy, length, error } = &mut *copying;
        if *length >= MAX_SPOOLED {
            return Ok(0);
        }
        let copied =
            stream.read(buffer).and_then(|count| copy.write_all(&buffer[..count]).map(|()| count));
        *length += *copied.as_ref().unwrap_or(&0) as u64;
        copied.inspect_err(|own| {
            if own.kind() != io::ErrorKind::Interrupted {
                *error = Some(io::Error::new(own.kind(), own.to_string()));
            }
        })
    }
}

/// Lets `look` read as much as it likes, and leaves `stream` as if it had not.
pub(super) fn preview<T>(
    stream: &mut Stream,
    look: impl FnOnce(Stream) -> Result<T, ReadError>,
) -> Result<T, ReadError> {
    let nothing = || -> Stream { Box::new(io::empty()) };
    let (copy, taken) = (SpooledTempFile::new(IN_MEMORY), std::mem::replace(stream, nothing()));
    let shared = Arc::new(Mutex::new(Copying { stream: taken, copy, length: 0, error: None }));
    let seen = look(Box::new(Tee(shared.clone())))?;
    let Some(copying) = Arc::into_inner(shared) else {
        return Err(ReadError::file("the preview of the file is still in use"));
    };
    let Copying { stream: rest, mut copy, length, error } =
        copying.into_inner().unwrap_or_else(PoisonError::into_inner);
    copy.rewind()?;
    *stream = Box::new(copy.take(length).chain(Postponed(error)).chain(rest));
    Ok(seen)
}
