//! Runs the stages in order: parse, detect, decode, check and diagnose.

mod decoder;
mod polling;
mod search;
mod source;
mod stages;
mod update;

pub use decoder::Decoder;
pub use update::{Idle, Update};
