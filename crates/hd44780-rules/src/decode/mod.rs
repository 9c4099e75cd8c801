//! The bus decoders, which turn signal changes into strobes. Each is a state machine without I/O.

mod enable;
mod event;
mod expander;
mod glitch;
mod i2c;
pub(crate) mod lines;
mod native;
mod rgb;
mod spi;
mod strobe;

pub use enable::{Enable, Fall};
pub use event::{Event, Executed, Hold, Readback, Strobe};
pub use expander::{ExpanderAccess, ExpanderDecoder, Port};
pub use glitch::GlitchFilter;
pub use i2c::{Device, I2cDecoder, I2cEvent, I2cKind};
pub use native::NativeDecoder;
pub use rgb::RgbDecoder;
pub use spi::{SpiDecoder, SpiLines};
pub use strobe::StrobeDecoder;
