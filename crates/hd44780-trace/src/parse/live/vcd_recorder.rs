//! Keeps raw samples as a VCD, which is far smaller and states its rate.

use crate::parse::{Batch, Change, Flow, Info, ReadError, ReadOptions, Reader, write_vcd};
use std::{
    io::{self, BufWriter, Write},
    sync::mpsc::{self, SyncSender},
    thread::{self, JoinHandle},
};

const BATCHES_AHEAD: usize = 64;

type Writer = (SyncSender<Vec<Change>>, JoinHandle<io::Result<()>>);

pub(super) struct VcdRecorder {
    reader: Box<dyn Reader>,
    writer: Option<Writer>,
    /// The last levels, with the latest time at which they are known to hold.
    last: Option<Change>,
}

impl VcdRecorder {
    pub fn new(
        reader: Box<dyn Reader>,
        out: Box<dyn Write + Send>,
        info: &Info,
        options: &ReadOptions,
    ) -> io::Result<Self> {
        let name = |(number, name): (usize, &String)| match name.replace(char::is_whitespace, "_") {
            name if name.is_empty() => format!("unused{number}"),
            name => name,
        };
        let names: Vec<_> = info.channels.iter().enumerate().map(name).collect();
        // This is how sigrok states the rate.
        let (count, rate) = (names.len(), options.sample_rate.map_or(0, |rate| rate.0));
        let comment = format!("Acquisition with {count}/{count} channels at {rate} Hz");
        let (sender, batches) = mpsc::sync_channel::<Vec<Change>>(BATCHES_AHEAD);
        let write =
            move || write_vcd(BufWriter::new(out), &comment, &names, batches.iter().flatten());
        let thread = thread::Builder::new().name("recording".into()).spawn(write)?;
        Ok(Self { reader, writer: Some((sender, thread)), last: None })
    }

    /// Closes the file with the time at which the capture ends.
    fn finish(&mut self) -> Result<(), ReadError> {
        let Some((sender, thread)) = self.writer.take() else { return Ok(()) };
        // If the thread has already ended, joining it gives the reason.
        let _ = sender.send(self.last.into_iter().collect());
        drop(sender);
        let written = thread.join().unwrap_or_else(|_| Err(io::ErrorKind::Other.into()));
        written
            .map_err(|error| ReadError::file(format!("the recording cannot be written: {error}")))
    }
}

impl Reader for VcdRecorder {
    fn read(&mut self, batch: &mut Batch) -> Result<Flow, ReadError> {
        let flow = self.reader.read(batch);
        let last = batch.changes.last().copied().or(self.last);
        self.last =
            last.map(|last| Change { time: batch.last_time().unwrap_or(last.time), ..last });
        let is_sent = |writer: &(SyncSender<_>, _)| {
            batch.changes.is_empty() || writer.0.send(batch.changes.clone()).is_ok()
        };
        if !self.writer.as_ref().is_some_and(is_sent) || flow == Ok(Flow::Done) {
            self.finish()?;
        }
        flow
    }
}

impl Drop for VcdRecorder {
    fn drop(&mut self) {
        // The capture was dropped before its end, so there is no caller to report an error to.
        let _ = self.finish();
    }
}
