//! The third stage: turns level changes or I2C bytes into the events at the module's pins.
//!
//! Each kind of bus is one file in `bus/`, and is built from the decoders in `hd44780-rules`.

mod bus;
pub(crate) mod pulses;
mod reading;
mod router;

pub(crate) use bus::{DEVICE_SAMPLE, Observations};
pub use reading::Reading;
pub(crate) use router::Router;
