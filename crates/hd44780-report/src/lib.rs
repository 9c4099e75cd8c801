#![doc = include_str!("../README.md")]

mod ending;
mod error;
pub mod json;
mod notes;
pub mod render;
mod screen;
pub mod text;
mod updates;
pub mod watch;

pub use ending::Ending;
pub use error::Error;
pub use notes::{decoding_notes, verification_notes};
