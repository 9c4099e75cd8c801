#![doc = include_str!("../README.md")]
#![no_std]

mod charset;
mod dots;
mod font;
mod glass;
mod glyph;
mod region;
mod rom;
mod screen;
mod symbol;
mod unicode;

pub use glass::{Blink, Glass};
pub use glyph::Glyph;
pub use hd44780_proto::{self as proto, AsyncSink, Budget, Geometry, Nanos, Sink};
pub use region::{Align, Appender, Marquee, Overflow, Region, Wrap};
pub use rom::Rom;
pub use screen::{Appearance, Flushed, Health, Progress, Screen, ScreenError};
pub use unicode::cells;
