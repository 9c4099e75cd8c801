//! Runs a script's steps over a capture's, following every way through the script at once.

use super::steps::{Seen, is_undefined};
use crate::{
    script::program::{Bounds, Cell, Op, Step},
    stage::{Event, Executed, Module},
};
use hd44780_proto::{Access, DdramAddress, Instruction, Time};

/// A position in the script, and when the last step that it matched ended.
#[derive(Clone, Copy)]
struct Thread {
    at: usize,
    since: Option<Time>,
}

/// What is known just before a step of the capture.
pub(super) struct Moment<'a> {
    pub module: &'a Module,
    pub shows: &'a dyn Fn(&[Vec<Cell>]) -> bool,
    /// `None` at the end of the capture.
    pub next: Option<Seen>,
    /// The time of that end.
    pub end: Option<Time>,
}

/// The furthest position at which a way through the script ended, and the time that it had waited.
pub(super) type Failure = Option<(usize, Option<Time>)>;

pub(super) struct Automaton<'a> {
    steps: &'a [Step],
    threads: Vec<Thread>,
    stack: Vec<Thread>,
    /// The round in which each position was last visited.
    visited: Vec<u64>,
    round: u64,
    /// The furthest barrier reached.
    barrier: usize,
}

fn is_setting(executed: &Executed) -> bool {
    use Instruction::*;
    matches!(
        executed.transfer.decode(),
        Nop | Clear
            | Home
            | EntryMode(_)
            | DisplayControl(_)
            | FunctionSet(_)
            | ReadStatus
            | SetDdramAddress(DdramAddress::ZERO)
    )
}

/// Whether a position can stay where it is on an event, and whether it can move on.
fn accepts(op: &Op, event: &Event, module: &Module) -> (bool, bool) {
    match (op, event) {
        (Op::Gap { .. }, _) | (Op::Startup | Op::Settings, Event::Backlight { .. }) => {
            (true, false)
        }
        (Op::Any, _) => (false, true),
        // Start-up puts the module right, whatever a design sent it before its reset.
        (Op::Startup, _) if is_undefined(event) => (true, false),
        (Op::Settings, _) if is_undefined(event) => (false, false),
        (Op::Backlight { on: wanted, .. }, Event::Backlight { on, .. }) => (false, wanted == on),
        (&Op::Transfer { controller, transfer, mask, .. }, Event::Executed(seen)) => {
            let same_kind = (seen.controller, seen.transfer.register, seen.transfer.access)
                == (controller, transfer.register, transfer.access);
            let shown = match transfer.access {
                _ if is_undefined(event) => mask == 0 && !seen.is_of_unknown_kind(),
                Access::Write => true,
                Access::Read => seen.known & mask == mask,
            };
            (false, same_kind && shown && (seen.transfer.byte ^ transfer.byte) & mask == 0)
        }
        (Op::Text(controller), Event::Executed(seen)) => (
            seen.controller == *controller
                && matches!(seen.transfer.decode(), Instruction::WriteData(_)),
            false,
        ),
        (Op::Startup, Event::Executed(seen)) => match seen.transfer.decode() {
            // Lines that are pulled up make a stray write of all ones.
            Instruction::WriteData(byte) => (seen.lone_nibble || seen.torn || byte == 0xFF, false),
            Instruction::FunctionSet(set) => {
                (true, !seen.lone_nibble && set.width == module.wiring())
            }
            _ => (true, false),
        },
        (Op::Settings, Event::Executed(seen)) => (is_setting(seen), false),
        _ => (false, false),
    }
}

impl<'a> Automaton<'a> {
    pub fn new(steps: &'a [Step]) -> Self {
        Self {
            steps,
            threads: vec![Thread { at: 0, since: None }],
            stack: Vec::new(),
            visited: vec![0; steps.len() + 1],
            round: 0,
            barrier: 0,
        }
    }

    pub fn is_stuck(&self) -> bool {
        self.threads.is_empty()
    }

    /// Takes the next step or the end. Returns whether the script can end here, and what failed.
    pub fn advance(&mut self, moment: &Moment<'_>) -> (bool, Failure) {
        self.round += 1;
        // Among threads at one position, the one that has waited longest is taken first.
        self.stack.extend(self.threads.drain(..).rev());
        let (mut complete, mut failure): (bool, Failure) = (false, None);
        let now = moment.next.map(|seen| seen.event.time());
        while let Some(thread @ Thread { at, since }) = self.stack.pop() {
            let op = self.steps.get(at).map(|step| &step.op);
            // A gap with an upper bound keeps one thread for each time at which it was entered.
            let bounded =
                matches!(op, Some(Op::Gap { bounds: Some(bounds), .. }) if bounds.most.is_some());
            let repeated = std::mem::replace(&mut self.visited[at], self.round) == self.round;
            if at < self.barrier
                || (repeated
                    && (!bounded
                        || self
                            .threads
                            .iter()
                            .rev()
                            .any(|kept| (kept.at, kept.since) == (at, since))
                        || now.is_none()))
            {
                continue;
            }
            let until = moment.next.map(|seen| seen.began).or(moment.end);
            let waited = until.zip(since).map(|(until, since)| until - since);
            // The end of the capture can show that a wait was long enough, but not that it ended.
            let in_bounds = |bounds: Bounds| {
                waited.map_or(since.is_none(), |waited| {
                    bounds.contain(waited) && (now.is_some() || bounds.most.is_none())
                })
            };
            let onward = |distance| Thread { at: at + distance, ..thread };
            let passes = match op {
                None => {
                    complete = true;
                    false
                }
                Some(&Op::Skip(distance)) => {
                    self.stack.push(onward(distance));
                    true
                }
                Some(&Op::Back(distance)) => {
                    self.stack.push(Thread { at: at - distance, ..thread });
                    continue;
                }
                Some(&Op::Gap { bounds, barrier }) => {
                    self.barrier = if barrier { at } else { self.barrier };
                    bounds.is_none_or(in_bounds)
                }
                Some(Op::Text(_) | Op::Settings) => true,
                Some(&Op::Wait(bounds)) => in_bounds(bounds),
                Some(Op::Screen(rows)) => (moment.shows)(rows),
                Some(&Op::Backlight { on, lenient }) => {
                    lenient && moment.module.backlight() == Some(on)
                }
                Some(Op::Transfer { .. } | Op::Any | Op::Startup) => false,
            };
            self.stack.extend(passes.then(|| onward(1)));

            let (mut stays, moves) = op
                .zip(moment.next)
                .map_or((false, false), |(op, seen)| accepts(op, &seen.event, moment.module));
            let mut kept = now;
            if let Some(Op::Gap { bounds: Some(bounds), .. }) = op {
                (stays, kept) = (
                    stays && waited.zip(bounds.most).is_none_or(|(waited, most)| waited <= most),
                    since,
                );
            }
            self.threads.extend(stays.then_some(Thread { at, since: kept }));
            self.threads.extend(moves.then_some(Thread { at: at + 1, since: now }));
            if !(passes || stays || moves) && failure.is_none_or(|(furthest, _)| at > furthest) {
                failure = Some((at, waited));
            }
        }
        if self.threads.len() > 1 {
            self.threads.sort_by_key(|thread| thread.since);
        }
        (complete, failure)
    }
}
