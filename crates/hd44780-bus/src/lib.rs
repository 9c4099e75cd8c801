#![doc = include_str!("../README.md")]
#![no_std]
#![warn(clippy::indexing_slicing, clippy::panic, clippy::unwrap_used, clippy::expect_used)]

mod backpack;
mod error;
mod native;
mod parallel;
mod phases;
#[cfg(feature = "async")]
mod piece;
mod session;
mod spi;
mod transport;

// All code that waits for hardware is in `io`, written once as async Rust. It is compiled twice, with
// different traits under the same names. In this copy `#[bisync]` removes `async` and `.await`.
#[path = "."]
mod blocking {
    use crate::Transport;
    use bisync2::synchronous::*;
    use embedded_hal::{delay::DelayNs, i2c::I2c, spi::SpiDevice};
    use hd44780_proto::Sink;
    pub mod io;
}

#[cfg(feature = "async")]
#[path = "."]
mod asynchronous {
    use crate::AsyncTransport as Transport;
    use bisync2::asynchronous::*;
    use embedded_hal_async::{delay::DelayNs, i2c::I2c, spi::SpiDevice};
    use hd44780_proto::AsyncSink as Sink;
    #[allow(clippy::duplicate_mod, reason = "that is the point")]
    pub mod io;
}

pub use backpack::{Address, Backpack, chip};
pub use blocking::io::{Lcd, probe_wiring, scan};
pub use error::Error;
pub use hd44780_proto::{
    self as proto, Colour, ControllerId, Direction, EntryMode, Font, Geometry, Hertz, Nanos,
    Profile, RgbChip, Wiring,
};
pub use native::NativeI2c;
pub use parallel::{ActiveLow, AnyError, DataBus, OpenDrain, Parallel};
pub use spi::SpiBackpack;
pub use transport::{Capabilities, Strobe, Transport, TransportInfo};
#[cfg(feature = "async")]
pub use {
    asynchronous::io::{Lcd as AsyncLcd, probe_wiring as probe_wiring_async, scan as scan_async},
    transport::AsyncTransport,
};
