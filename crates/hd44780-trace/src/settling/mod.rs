//! Which screens a person could have read. Every command that lists, draws or compares screens
//! takes them from here.
//!
//! A display changes one cell at a time, so most of its states are half-drawn. A state counts as a settled
//! screen:
//!
//! - when the bus rests after it, for 20 ms and three times its usual gap between bytes;
//! - in a loop that never rests, at the end of each round, just before the firmware draws over it;
//! - when the capture ends on it.
//!
//! In a loop with rounds of under 20 ms, a cell is readable only once it has kept its character for
//! 20 ms. In any other traffic that does not rest, a cell must keep it for 100 ms.
//!
//! A simulated design often has shortened delays, and some logs have no times. There, every screen
//! that the firmware finishes counts as readable, however briefly it stands.

mod pace;
mod rounds;
mod settler;
mod snapshot;

pub use settler::Settler;
pub use snapshot::Snapshot;
