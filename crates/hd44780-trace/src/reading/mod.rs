//! The reading: which signal reaches which pin of the module. Options come first, then labels, and
//! inference fills what they leave open. It never repairs anything; that is for the diagnosis.
//!
//! It looks at a window from the start of the capture, which grows until a display is found. The
//! decoder then replays that window and carries on with the stream.

mod backpack;
mod candidate;
mod claims;
mod controller;
mod finder;
mod i2c;
mod infer;
mod labels;
mod native;
mod opening;
mod outcome;
mod parallel;
mod refusal;
mod resolution;
mod spi;

pub(crate) use backpack::Neighbours;
pub(crate) use candidate::Trust;
pub(crate) use finder::{Detected, Finder};
pub use outcome::{Detection, Reading};
