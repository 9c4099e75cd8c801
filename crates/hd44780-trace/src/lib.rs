#![doc = include_str!("../README.md")]

// The stages, in order. The rules of the check stage are in `hd44780-rules`.
mod parse;

mod detect;

mod decode;

mod diagnose;

pub mod verify;

pub mod capture;
mod error;
mod names;
mod options;
mod pins;
mod pipeline;
mod printable;
pub mod script;
#[doc(hidden)]
pub mod settling;
pub mod verdict;

pub use decode::Reading;
pub use detect::Detection;
pub use error::Error;
pub use hd44780_rules::Start;
pub use options::{BusKind, Options};
pub use parse::number::{parse_rate, parse_time};
pub use pins::Pins;
pub use pipeline::Decoder;
pub use printable::printable;

/// Reading a capture while it is being taken.
///
/// ```
/// use hd44780_trace::{Decoder, Options, capture::{Capture, ReadOptions}, live::*};
///
/// fn follow(stream: std::process::ChildStdout) -> Result<(), hd44780_trace::Error> {
///     let mut live = LiveOptions::default();
///     live.start = StartDecoding::AtOnce;
///     let capture = Capture::live(stream, &ReadOptions::default(), live)?;
///     let mut decoder = Decoder::new(capture, &Options::default())?;
///     while let Some(update) = decoder.poll() {
///         if let Update::Idle(_) = update? {
///             println!("{}", decoder.glass());
///         }
///     }
///     Ok(())
/// }
/// ```
pub mod live {
    pub use crate::parse::live::{LiveOptions, StartDecoding, Stop};
    pub use crate::pipeline::{Idle, Update};
}

/// The steps from signal edges to the screen. Each is a state machine that can be used alone.
///
/// ```text
/// Change ─ GlitchFilter ─┬─────────────────────────────────┬─ StrobeDecoder ─┬─ Module
///                        ├─ SpiDecoder ────────────────────┤                 │
///                        └─ I2cDecoder ─┬─ ExpanderDecoder ┘                 │
///                                       └─ NativeDecoder ────────────────────┘
/// ```
pub mod stage {
    pub use hd44780_rules::decode::{
        Device, Event, Executed, ExpanderDecoder, GlitchFilter, Hold, I2cDecoder, I2cEvent,
        I2cKind, NativeDecoder, Port, Readback, SpiDecoder, SpiLines, Strobe, StrobeDecoder,
    };
    pub use hd44780_rules::model::Module;
}

/// Checks traffic against the datasheet. The same rules apply to captures and to the simulator.
///
/// For a capture, call [`Decoder::finish`], which also diagnoses wiring faults.
pub mod check {
    pub use hd44780_rules::check::{Checker, Finding, Margin, Report, Rule, Severity};
}
