//! Runs a reader on a thread of its own, a few batches ahead of the decoder.

use super::{Batch, Flow, ReadError, Reader};
use std::{
    sync::mpsc::{self, Receiver, Sender},
    thread,
};

/// Enough batches to keep the reader busy while detection looks at the first.
const AHEAD: usize = 8;

pub(super) struct Prefetch {
    filled: Receiver<(Batch, Result<Flow, ReadError>)>,
    /// Batches go back to be filled again, so that nothing is allocated in the long run.
    spent: Sender<Batch>,
}

impl Prefetch {
    /// Starts the thread. It ends with the file, or at its next batch once the `Prefetch` is dropped.
    pub fn spawn(mut reader: Box<dyn Reader>) -> Result<Self, ReadError> {
        let (deliver, filled) = mpsc::sync_channel(AHEAD);
        let (spent, recycled) = mpsc::channel::<Batch>();
        thread::Builder::new().name("capture reader".into()).spawn(move || {
            loop {
                let mut batch = recycled.try_recv().unwrap_or_default();
                batch.clear();
                batch.changes.reserve(2 * Batch::FULL);
                let flow = reader.read(&mut batch);
                let last = matches!(flow, Err(_) | Ok(Flow::Done));
                if deliver.send((batch, flow)).is_err() || last {
                    break;
                }
            }
        })?;
        Ok(Self { filled, spent })
    }
}

impl Reader for Prefetch {
    fn read(&mut self, batch: &mut Batch) -> Result<Flow, ReadError> {
        let (filled, flow) =
            self.filled.recv().map_err(|_| ReadError::file("the reader stopped unexpectedly"))?;
        // This fails only once the thread has delivered its last batch.
        let _ = self.spent.send(std::mem::replace(batch, filled));
        flow
    }
}
