//! The bytes of a live stream, read by a dedicated thread.

use super::{StartDecoding, Stop};
use crate::{
    parse::{ReadOptions, input, samples},
    printable::is_binary,
};
use std::{
    io::{self, Read, Write},
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        mpsc::{self, Receiver, RecvTimeoutError, SyncSender},
    },
    thread,
    time::{Duration, Instant},
};

const CHUNK: usize = 64 * 1024;
/// With the analyzer's own buffers, a second of samples at 24 MHz.
const CHUNKS_AHEAD: usize = 256;
/// Recognising the format is retried on a longer start of the stream only up to this length.
const LONGEST_START: usize = 4 << 20;
/// How often the reader is interrupted so that it can pass on what it has.
const TICK: Duration = Duration::from_millis(10);

/// How long to wait for more bytes before recognising the format from those that have arrived.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Timeouts {
    pub silence: Duration,
    pub at_most: Duration,
}

/// Where in the stream a reader may be paused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Framing {
    /// After a whole line, so that stopping never cuts one.
    Lines,
    Bytes,
    /// Nowhere: the stream is compressed, or in UTF-16.
    Whole,
}

enum Phase {
    /// All bytes are kept, to be read again.
    Opening {
        timeouts: Option<Timeouts>,
        was_cut: bool,
    },
    /// The start has become too long to keep.
    Committed,
    Running {
        next_tick: Instant,
    },
}

pub(crate) struct Feed {
    chunks: Receiver<io::Result<Vec<u8>>>,
    buffer: Vec<u8>,
    /// How much of the buffer has been read, and how much may be.
    read: usize,
    whole: usize,
    phase: Phase,
    /// `None` before the first bytes.
    framing: Option<Framing>,
    options: ReadOptions,
    /// Receives a copy of the bytes, once the attempts to open the stream are over.
    pub(super) record: Option<Box<dyn Write + Send>>,
    /// When the first bytes came, and the last.
    arrivals: Option<(Instant, Instant)>,
    /// Why there are no more bytes.
    end: Option<End>,
    stop: Stop,
    pub start: StartDecoding,
}

enum End {
    Closed,
    Stopped,
    Failed(io::Error),
}

/// A feed shared by the reader and by the capture, which asks it about silence and stopping.
#[derive(Clone)]
pub(crate) struct Shared(Arc<Mutex<Feed>>);

impl Shared {
    pub fn lock(&self) -> MutexGuard<'_, Feed> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Read for Shared {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.lock().read(out)
    }
}

fn pump(mut stream: impl Read, chunks: &SyncSender<io::Result<Vec<u8>>>, stop: &Stop) {
    let mut buffer = vec![0; CHUNK];
    while !stop.is_requested() {
        let chunk = match stream.read(&mut buffer) {
            Ok(0) => return,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            read => read.map(|length| buffer[..length].to_vec()),
        };
        let has_failed = chunk.is_err();
        if chunks.send(chunk).is_err() || has_failed {
            return;
        }
    }
}

impl Feed {
    pub(super) fn spawn(
        stream: impl Read + Send + 'static,
        stop: Stop,
        start: StartDecoding,
        options: &ReadOptions,
    ) -> io::Result<Shared> {
        let ((sender, chunks), stopping) = (mpsc::sync_channel(CHUNKS_AHEAD), stop.clone());
        thread::Builder::new()
            .name("live input".into())
            .spawn(move || pump(stream, &sender, &stopping))?;
        Ok(Shared(Arc::new(Mutex::new(Self {
            chunks,
            buffer: Vec::new(),
            read: 0,
            whole: 0,
            phase: Phase::Opening { timeouts: None, was_cut: false },
            framing: None,
            options: options.clone(),
            record: None,
            arrivals: None,
            end: None,
            stop,
            start,
        }))))
    }

    /// For how long no byte has come.
    pub fn silence(&self) -> Duration {
        self.arrivals.map_or(Duration::ZERO, |(_, last)| last.elapsed())
    }

    pub(super) fn has_received_nothing(&self) -> bool {
        self.arrivals.is_none()
    }

    /// Whether the stream was ended on request.
    pub fn was_stopped(&self) -> bool {
        matches!(self.end, Some(End::Stopped)) && self.read == self.whole
    }

    /// Starts an attempt to open the stream from its beginning.
    pub(super) fn rewind(&mut self, timeouts: Option<Timeouts>) {
        (self.read, self.phase) = (0, Phase::Opening { timeouts, was_cut: false });
    }

    /// Whether the attempt timed out, and so was shown an end of file that is not real.
    pub(super) fn was_cut(&self) -> bool {
        matches!(self.phase, Phase::Opening { was_cut: true, .. })
    }

    /// Whether no more bytes could make it a capture.
    pub(super) fn is_hopeless(&self) -> bool {
        self.options.sample_rate.is_none() && is_binary(&self.buffer)
    }

    pub(super) fn wait_for_more(&mut self) {
        let length = self.whole;
        while self.whole == length && self.end.is_none() {
            self.receive(TICK);
        }
    }

    /// Ends the attempts, and records all that has come.
    fn commit(&mut self) {
        if matches!(std::mem::replace(&mut self.phase, Phase::Committed), Phase::Opening { .. }) {
            self.whole = 0;
            self.take_whole();
        }
    }

    /// From now on, the reader is told of pauses.
    pub(super) fn run(&mut self, framing: Option<Framing>) {
        self.framing = framing.or(self.framing);
        self.commit();
        self.phase = Phase::Running { next_tick: Instant::now() };
    }

    /// Waits for a chunk, and notes the end.
    fn receive(&mut self, time: Duration) {
        let is_stopping = self.stop.is_requested();
        match self.chunks.recv_timeout(if is_stopping { Duration::ZERO } else { time }) {
            Ok(Ok(chunk)) => {
                let now = Instant::now();
                self.arrivals = Some((self.arrivals.map_or(now, |(first, _)| first), now));
                self.buffer.extend_from_slice(&chunk);
            }
            Ok(Err(error)) => self.end = Some(End::Failed(error)),
            Err(_) if self.stop.is_requested() => self.end = is_stopping.then_some(End::Stopped),
            Err(RecvTimeoutError::Disconnected) => self.end = Some(End::Closed),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if matches!(self.phase, Phase::Opening { .. })
            && self.buffer.len() >= 4
            && self.framing != Some(Framing::Whole)
        {
            let start = &self.buffer[..self.buffer.len().min(CHUNK)];
            self.framing = Some(match start {
                _ if samples::are_certain(start, &self.options) => Framing::Bytes,
                _ if input::is_wrapped(start) => Framing::Whole,
                _ if is_binary(start) || samples::are_possible(start, &self.options) => {
                    Framing::Bytes
                }
                _ => Framing::Lines,
            });
        }
        self.take_whole();
    }

    /// Makes the complete lines or bytes readable, and records them.
    fn take_whole(&mut self) {
        let (new, is_opening) =
            (&self.buffer[self.whole..], matches!(self.phase, Phase::Opening { .. }));
        let is_all = matches!(self.end, Some(End::Closed | End::Failed(_)))
            || matches!(self.framing, Some(Framing::Bytes | Framing::Whole))
            || new.len() > 2 * CHUNK;
        let length = if is_all {
            new.len()
        } else {
            memchr::memrchr2(b'\n', b'\r', new).map_or(0, |at| at + 1)
        };
        if let Some(Err(error)) = self
            .record
            .as_mut()
            .filter(|_| !is_opening)
            .map(|record| record.write_all(&new[..length]))
        {
            self.end = Some(End::Failed(io::Error::other(format!(
                "the recording cannot be written: {error}"
            ))));
        }
        self.whole += length;
    }

    /// Whether an attempt has waited long enough for more.
    fn has_timed_out(&self, timeouts: Option<Timeouts>) -> bool {
        let waited = |(timeouts, (first, last)): (Timeouts, (Instant, Instant))| {
            last.elapsed() >= timeouts.silence
                || first.elapsed() >= timeouts.at_most && self.is_slower_than_reader()
        };
        self.whole > 0
            && self.framing != Some(Framing::Whole)
            && timeouts.zip(self.arrivals).is_some_and(waited)
    }

    /// Whether the stream is slower than its reader, as a piped file is not.
    fn is_slower_than_reader(&self) -> bool {
        self.silence() >= Duration::from_millis(1)
    }

    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if self.read < self.whole {
                let length = out.len().min(self.whole - self.read);
                out[..length].copy_from_slice(&self.buffer[self.read..][..length]);
                self.read += length;
                return Ok(length);
            }
            match &self.end {
                _ if self.was_cut() => return Ok(0),
                Some(End::Failed(error)) => {
                    return Err(io::Error::new(error.kind(), error.to_string()));
                }
                Some(_) => return Ok(0),
                None => {}
            }
            match self.phase {
                Phase::Opening { timeouts, .. } if self.whole <= LONGEST_START => {
                    self.receive(Duration::from_millis(2));
                    if self.read == self.whole && self.end.is_none() && self.has_timed_out(timeouts)
                    {
                        self.phase = Phase::Opening { timeouts, was_cut: true };
                    }
                }
                Phase::Opening { .. } | Phase::Committed => {
                    self.commit();
                    self.make_room();
                    self.receive(TICK);
                }
                Phase::Running { next_tick } => {
                    self.make_room();
                    self.receive(next_tick.saturating_duration_since(Instant::now()));
                    if Instant::now() >= next_tick && self.framing != Some(Framing::Whole) {
                        self.phase = Phase::Running { next_tick: Instant::now() + TICK };
                        return Err(io::ErrorKind::WouldBlock.into());
                    }
                }
            }
        }
    }

    fn make_room(&mut self) {
        self.buffer.drain(..self.read);
        (self.read, self.whole) = (0, 0);
    }
}
