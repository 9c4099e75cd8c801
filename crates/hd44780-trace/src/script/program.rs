//! A script as a flat list of steps, which is a nondeterministic automaton.

use hd44780_proto::{ControllerId, Time, Transfer};

/// Bounds on a time, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub least: Time,
    pub most: Option<Time>,
}

impl Bounds {
    pub fn contain(self, time: Time) -> bool {
        time >= self.least && self.most.is_none_or(|most| time <= most)
    }
}

/// A cell of a `screen` step or of a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cell {
    Character(char),
    Code(u8),
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    /// A transfer that equals this one in the bits of `mask`. `exact` is false for a wildcard
    /// that leaves open what to send.
    Transfer {
        controller: ControllerId,
        transfer: Transfer,
        mask: u8,
        exact: bool,
        meaning: Meaning,
    },
    /// Any number of characters.
    Text(ControllerId),
    /// Any one step.
    Any,
    /// Any number of steps. Every way through the script passes a `barrier`, so reaching one makes
    /// all earlier positions redundant; that keeps matching linear.
    Gap {
        bounds: Option<Bounds>,
        barrier: bool,
    },
    /// Anything but text, up to a Function Set for the bus's width.
    Startup,
    /// The settings that end the initialisation.
    Settings,
    /// A change of the backlight. If `lenient`, it may have happened already.
    Backlight {
        on: bool,
        lenient: bool,
    },
    Wait(Bounds),
    /// A `screen` step. Its rows take eight times the memory of their source, so they are parsed on demand.
    Screen,
    /// Goes on with the next step, or with the one `distance` ahead. It opens an optional round of a
    /// repeat, `after_first` steps after the first such round.
    Skip {
        distance: usize,
        after_first: usize,
    },
    /// Goes on with the step this far back.
    Back(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub op: Op,
    /// The line in the script, counted from 1.
    pub line: usize,
}

/// Whether the last step is a gap without bounds.
pub(crate) fn ends_openly(steps: &[Step]) -> bool {
    matches!(steps.last().map(|step| &step.op), Some(Op::Gap { bounds: None, .. }))
}

/// How a controller with extended instructions must interpret a transfer for it to match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// The HD44780's own instruction.
    Plain,
    Extended(&'static hd44780_proto::dialect::Word),
    /// The script gives a raw byte, so any meaning fits.
    AnyByte,
}
