//! What the reader of each format provides.

use super::{Batch, Info, Input, ReadError, ReadOptions};

/// Whether a reader has more to give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    More,
    /// The end of one part of a file whose parts are read in parallel.
    PartDone,
    Done,
}

/// The body of a file.
pub(crate) trait Reader: Send {
    /// Fills an empty batch. After an error, the batch holds the valid data before the damage.
    /// Reading can continue after an error that is only a pause in a live capture.
    fn read(&mut self, batch: &mut Batch) -> Result<Flow, ReadError>;
}

/// A capture's header, and the reader of its body.
pub(crate) type Opened = (Info, Box<dyn Reader>);

/// A file format.
pub(super) struct Format {
    /// Whether the start of a file is in this format.
    pub recognise: fn(&Input) -> bool,
    /// Reads the header.
    pub open: fn(Input, &ReadOptions) -> Result<Opened, ReadError>,
}
