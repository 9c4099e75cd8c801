//! Traffic against the datasheet. Captures and the simulator are judged by these same rules.
//!
//! Each file of `rules` watches one subject and records faults in a ledger. Only the report turns
//! those into words, and puts causes before their effects.

mod causes;
mod checker;
mod context;
mod fault;
mod finding;
mod harm;
mod ledger;
mod rules;
mod wording;

pub use checker::Checker;
pub use context::{Bench, Path};
pub use finding::{Finding, Margin, Report, Rule, Severity};
