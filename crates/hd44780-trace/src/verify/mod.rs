//! Compares a capture with what was expected of it: a script, another capture, or a text.
//!
//! These functions only compare. [`Verdict::verify`](crate::verdict::Verdict::verify) also weighs
//! the findings that make a matching screen uncertain.

mod automaton;
mod cells;
mod comparison;
mod digest;
mod glass;
mod instructions;
mod screen;
mod screen_steps;
mod shows;
mod steps;
mod with_script;

/// The name under which [`Comparison`] was released.
pub use comparison::Comparison as Verdict;
pub use comparison::{Comparison, Mismatch};
pub use glass::same_glass;
pub use instructions::same_instructions;
pub(crate) use shows::find_text;
pub use shows::shows;
pub use with_script::script;
