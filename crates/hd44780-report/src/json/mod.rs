//! Machine-readable JSON, as the `hd44780` command prints it. Fields are only ever added.

mod object;
mod reports;
pub(crate) mod values;

pub use reports::{check, decode, nothing_seen, verify};
