#![doc = include_str!("../README.md")]

mod change;
pub mod check;
pub mod decode;
pub mod model;
mod start;
pub mod traffic;
mod vcd;

pub use change::{Change, MAX_CHANNELS};
pub use start::Start;
pub use vcd::write_vcd;
