#![doc = include_str!("../README.md")]

mod bus;
mod connection;
mod error;
mod forward;
pub mod ft232h;
#[cfg(target_os = "linux")]
pub mod linux;
mod pins;
mod probe;
pub mod selftest;

pub use bus::{BackpackBus, Bus, NativeBus, SpiBus};
pub use connection::{Connection, SendConnection};
pub use error::Error;
pub use probe::probe_backpack;
