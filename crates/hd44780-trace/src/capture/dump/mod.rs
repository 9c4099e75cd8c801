//! From the hundreds of signals of a simulated design to the channels of a capture.
//!
//! A design is often broken between a signal that looks right and the port that a module is on. So
//! names and places decide first, and the traffic only among signals that they leave equal.

mod bus;
mod channels;
mod choice;
mod control;
mod design;
mod doubts;
mod history;
mod lookup;
mod naming;
mod nets;
mod strobes;

pub(crate) use channels::Selection;
pub(super) use channels::{Channels, assign};
pub(super) use choice::Choice;
pub(super) use design::{Design, Driver};
pub(super) use history::{Histories, Value};
pub(super) use lookup::Wanted;
pub(super) use nets::Nets;
