#![doc = include_str!("../README.md")]
#![no_std]

mod address;
mod controllers;
pub mod dialect;
mod geometry;
mod instruction;
mod layout;
pub mod model;
mod modes;
mod notation;
mod pin_map;
mod pin_map_text;
mod profile;
mod rgb;
mod sink;
mod spi;
mod transfer;
mod tuning;
mod units;
mod wiring;
mod work;

pub use address::{CgramAddress, DdramAddress, Location};
pub use geometry::{Cell, ControllerId, Geometry, GeometryError};
pub use instruction::{DisplayControl, EntryMode, FunctionSet, Instruction};
pub use layout::Layout;
pub use modes::{Direction, Font, Lines, Width};
#[cfg(feature = "notation")]
pub use notation::NotationError;
pub use pin_map::{Line, PinMap, PinMapError};
pub use profile::Profile;
pub use rgb::{Colour, RgbChip};
pub use sink::{AsyncSink, Budget, Costs, Paint, Revision, Sink, SinkState};
pub use spi::SpiChip;
pub use transfer::{Access, Register, Status, Transfer};
pub use tuning::Tuning;
pub use units::{Hertz, Nanos, Time};
pub use wiring::{Board, Expander, Wiring};
pub use work::Work;
