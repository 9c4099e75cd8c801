#![doc = include_str!("../README.md")]
#![no_std]

mod address;
mod geometry;
mod instruction;
pub mod model;
mod notation;
mod pin_map;
mod profile;
mod sink;
mod transfer;
mod units;
mod wiring;

pub use address::{CgramAddress, DdramAddress, Location};
pub use geometry::{Cell, ControllerId, Geometry, GeometryError};
pub use instruction::{
    Direction, DisplayControl, EntryMode, Font, FunctionSet, Instruction, Lines, Width,
};
#[cfg(feature = "notation")]
pub use notation::NotationError;
pub use pin_map::{Line, PinMap, PinMapError};
pub use profile::{Profile, Work};
pub use sink::{AsyncSink, Budget, Costs, Paint, Revision, Sink, SinkState};
pub use transfer::{Access, Register, Status, Transfer};
pub use units::{Hertz, Nanos, Time};
pub use wiring::{Board, Expander, Wiring};
