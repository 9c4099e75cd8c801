#![doc = include_str!("../README.md")]

pub mod capture;
mod decoder;
mod diagnosis;
mod error;
mod geometry;
mod names;
mod options;
mod pins;
mod printable;
mod pulses;
mod reading;
mod router;
pub mod script;
mod source;
pub mod verify;

pub use capture::number::{parse_rate, parse_time};
pub use decoder::Decoder;
#[doc(hidden)]
pub use decoder::{Pause, Tick};
pub use error::Error;
pub use hd44780_rules::{Start, stage};
pub use options::{BusKind, Options};
pub use pins::Pins;
pub use printable::printable;
pub use reading::{Detection, Reading};

/// Traffic against the datasheet. Captures and the simulator are judged by these same rules.
///
/// For a capture, call [`Decoder::finish`], which also diagnoses the bench.
pub mod check {
    pub use hd44780_rules::check::{Checker, Finding, Margin, Report, Rule, Severity};
}
