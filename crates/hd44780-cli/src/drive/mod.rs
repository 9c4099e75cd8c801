//! The commands that drive a module.

pub mod backlight;
mod device;
mod escapes;
mod glyphs;
mod layout;
mod paint;
pub mod play;
pub mod print;
mod recording;
pub mod scan;
pub mod selftest;
mod session;
pub mod stream;
mod typed;
mod verbatim;
