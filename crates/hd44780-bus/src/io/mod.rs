//! The code that waits for hardware. It is compiled twice: `Transport`, `Sink`, `I2c`, `SpiDevice`
//! and `DelayNs` are the blocking traits in one copy and the async traits in the other.

mod backpack;
mod borrowed;
mod engine;
mod lcd;
mod native;
mod parallel;
mod probe;
mod spi;

pub use lcd::Lcd;
pub use probe::{probe_wiring, scan};

use super::{DelayNs, I2c, Sink, SpiDevice, Transport, bisync, only_async, only_sync};

/// The result of a call on the transport `T`.
type Outcome<T, V = ()> = Result<V, crate::Error<<T as crate::TransportInfo>::Error>>;
