#![doc = include_str!("../README.md")]

mod change;
pub mod check;
mod enable;
pub mod stage;
mod start;
pub mod traffic;
mod vcd;

pub use change::{Change, MAX_CHANNELS};
pub use enable::{Enable, Fall};
pub use start::Start;
pub use vcd::write_vcd;
