//! The stages between edges and the glass. Each is a state machine that can be used alone.
//!
//! ```text
//! Change ─ GlitchFilter ─┬─────────────────────────────────┬─ StrobeDecoder ─┬─ Module
//!                        ├─ SpiDecoder ────────────────────┤                 │
//!                        └─ I2cDecoder ─┬─ ExpanderDecoder ┘                 │
//!                                       └─ NativeDecoder ────────────────────┘
//! ```

pub(crate) mod chips;
mod event;
mod expander;
mod glitch;
mod i2c;
mod module;
mod native;
mod rgb;
pub(crate) mod sent;
pub(crate) mod spare;
mod spi;
pub(crate) mod strobe;
pub(crate) mod variant;
pub(crate) mod workload;

pub use event::{Event, Executed, Hold, Readback, Strobe};
pub use expander::{ExpanderDecoder, Port};
pub use glitch::GlitchFilter;
pub use i2c::{Device, I2cDecoder, I2cEvent, I2cKind};
pub use module::Module;
pub use native::NativeDecoder;
#[doc(hidden)]
pub use rgb::RgbDecoder;
pub use spi::{SpiDecoder, SpiLines};
pub use strobe::StrobeDecoder;
#[doc(hidden)]
pub use workload::Speed;
