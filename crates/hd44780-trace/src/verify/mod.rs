//! A capture against what was expected of it: a script, another capture, or a text.

mod automaton;
mod cells;
mod compare;
mod digest;
mod glass;
mod screen;
mod shows;
mod steps;
mod with_script;

pub use compare::same_instructions;
pub use glass::same_glass;
pub use shows::shows;
pub use with_script::script;

use hd44780_proto::Time;

/// The outcome of a verification.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Verdict {
    /// It is as expected. The text says what was compared.
    Match(String),
    /// It is not.
    Mismatch(Box<Mismatch>),
}

impl Verdict {
    /// Whether it is as expected.
    pub fn is_match(&self) -> bool {
        matches!(self, Self::Match(_))
    }
}

/// A match that had to hold to the end is none if a live capture was stopped before that.
fn unless_stopped(verdict: Verdict, decoder: &crate::Decoder, remedy: &str) -> Verdict {
    if !verdict.is_match() || !decoder.was_stopped() {
        return verdict;
    }
    let shown = screen::rows_of(&decoder.glass());
    Verdict::Mismatch(Box::new(Mismatch {
        expected: "the end of the capture".into(),
        found: format!("all has matched so far, but more could follow; {remedy}"),
        expected_screen: shown.clone(),
        found_screen: shown,
        ..Mismatch::default()
    }))
}

const RECORD_FIRST: &str = "to compare a fixed time, record it first";

/// Where a capture first departs from what was expected.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// When, if the capture has times.
    pub time: Option<Time>,
    /// The line of the script, from 1.
    pub line: Option<usize>,
    /// What was expected, in words.
    pub expected: String,
    /// What the capture has.
    pub found: String,
    /// The last few steps before, in the notation, with their times.
    pub context: Vec<(Option<Time>, String)>,
    /// The rows that the expected steps would give.
    pub expected_screen: Vec<String>,
    /// The rows that the capture gives.
    pub found_screen: Vec<String>,
}
