//! Human-readable listings and reports, as the `hd44780` command prints them.
//!
//! The functions that take a mutable [`Decoder`](hd44780_trace::Decoder) write while they decode, so
//! give them a buffered writer.

mod check;
mod entries;
mod header;
mod listing;
pub(crate) mod output;
mod screens;
mod script;
mod verify;

pub use check::check;
pub use listing::listing;
pub use output::TextOptions;
pub use screens::{last_screen, screens};
pub use script::script;
pub use verify::{nothing_seen, verify};
