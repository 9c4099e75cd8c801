//! How a live capture is read and ended.

use std::{
    io::Write,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

/// How much of a live capture must arrive before it is decoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StartDecoding {
    /// As much as detection examines in a file, or the whole capture if that is shorter.
    #[default]
    AsForFile,
    /// Enough for detection to be certain. The detected settings then never change.
    WhenCertain,
    /// Enough to look like a display's traffic. If later traffic shows better settings, decoding
    /// [restarts](crate::live::Update::Restart).
    AtOnce,
}

/// A handle with which any thread can end a live capture. What has arrived is still decoded.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Ends the capture.
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::request`] has been called.
    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How to read a live capture.
#[derive(Default)]
#[non_exhaustive]
pub struct LiveOptions {
    /// When to start decoding.
    pub start: StartDecoding,
    /// Keep a clone of this to end the capture.
    pub stop: Stop,
    /// Gets a copy of the capture: text formats as they arrive, and raw samples as a VCD. Nothing is
    /// written unless the stream turns out to be a capture.
    pub record: Option<Box<dyn Write + Send>>,
}
